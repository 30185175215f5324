import type { WatchStatus } from "../../model/status.js";
import { BIN_MS, Habits, TOLERANCE } from "../baseline/days.js";
import { Stateful } from "../state.js";
import type { ChannelLabel, Emit, Frame, Sensitivity, Watch } from "../watch.js";
import { drift, levelChange, missedRoutine, noiseChange } from "./findings.js";
import { NoiseTest } from "./noise-test.js";
import { type ReferenceSettings, References } from "./references.js";
import { RunLengths } from "./run-lengths.js";
import { Sensor } from "./sensor.js";

export interface ChangeSettings {
  sensitivity: Sensitivity;
  /** The prior chance of a change at each reading. */
  hazard?: number;
  /** With these, the first channel is the cheap one and the others are expensive. */
  references?: ReferenceSettings;
}

const HYPOTHESES = 16;
const WARM_UP = 64;
const EXPENSIVE_WARM_UP = 24;
const HAZARD = 1e-4;
/** The odds on a change that raise an alarm, and the evidence that a change of noise needs, in nats. */
const ODDS = { low: 1e5, normal: 100, high: 5 };
const NOISE_EVIDENCE = { low: 80, normal: 50, high: 30 };
/** A spike also looks like a new run, for a reading or two. */
const MIN_HOLD = 3;
/** Above this probability a change is suspected, and the baseline's model is left alone. */
const SUSPECTED = 0.05;
/** Standard errors by which a move must stand out from the scatter that follows it. */
const CLARITY = 3.5;
/** Changes that come within this many readings of one another are the channel's way, and teach its baseline. */
const RESTLESS = 100;
/** Ticks that an alarm waits for an expensive reading to confirm it. */
const MAX_WAIT = 12;

/** A move under this share of the noise is no news, however sure. */
const LEAST_MOVE = 0.4;

/**
 * Bayesian online change-point detection over a learned baseline (Adams and MacKay 2007), in the multi-fidelity form
 * of Gundersen et al. (2021) when it has expensive channels. All sensors share the run lengths; each keeps its own
 * level in its own units, so the watch is useful before the map between them is known. O(hypotheses + models) a reading.
 */
export class ChangeWatch extends Stateful implements Watch {
  private readonly sensors: Sensor[];
  private readonly runs: RunLengths;
  private readonly noise = new NoiseTest();
  private readonly habits = new Habits();
  private readonly references: References | undefined;
  /** Ticks since the last change, and ticks that an alarm has waited for an expensive reading. */
  private sinceChange = RESTLESS;
  private waited = 0;

  readonly #labels: readonly ChannelLabel[];
  readonly #doubt: number;
  readonly #noiseEvidence: number;

  constructor({ sensitivity, hazard = HAZARD, references }: ChangeSettings, labels: readonly ChannelLabel[]) {
    super();
    this.sensors = labels.map((_, index) => new Sensor(HYPOTHESES, index === 0 ? WARM_UP : EXPENSIVE_WARM_UP));
    this.runs = new RunLengths(HYPOTHESES, hazard, this.sensors);
    this.references = references && new References(references, this.sensors, labels);
    this.#labels = labels;
    this.#doubt = 1 / (1 + ODDS[sensitivity]);
    this.#noiseEvidence = NOISE_EVIDENCE[sensitivity];
  }

  observe(frame: Frame, emit: Emit): void {
    const { runs, references, sensors } = this;
    const isTick = !Number.isNaN(frame.values[0]);
    if (references) references.picked = -1;
    if (isTick) {
      if (sensors[0].tracking) runs.advance(frame, sensors[0].horizon);
      this.sinceChange += 1;

      this.#take(frame, 0);
      if (sensors[0].progress === 1) this.#checkNoiseAndRoutine(frame, emit);
    }
    for (let index = 1; index < sensors.length; index++) {
      if (!Number.isNaN(frame.values[index])) this.#takeExpensive(frame, index, emit);
    }
    const isSure = runs.weight[0] < this.#doubt && runs.age[runs.rival] >= MIN_HOLD;
    this.waited = isSure ? this.waited + (isTick ? 1 : 0) : 0;
    if (isSure) this.#judge(frame, emit);

    if (isTick) references?.choose(frame, runs.weight, this.waited > 0, emit);
  }

  wanted(): number {
    return this.references?.picked ?? -1;
  }

  readFailed(channel: number, emit: Emit): void {
    this.references?.failed(channel, "no valid value", emit);
  }

  status(): WatchStatus {
    const [sensor] = this.sensors;
    const { progress, baseline } = sensor;
    const level = baseline.count > 0 ? sensor.after(this.runs.best) : undefined;
    const spending = this.references?.spending();
    const calibration = this.references?.calibration();
    if (progress < 1) return { phase: "learning", progress, level, spending };
    return { phase: "watching", level, noise: baseline.noise, spending, calibration };
  }

  #take(frame: Frame, index: number): void {
    const { runs } = this;
    const sensor = this.sensors[index];
    sensor.observe(frame, index, runs.weight);
    runs.normalise();
    sensor.baseline.learn(runs.weight[0] > 1 - SUSPECTED && this.noise.louder.evidence < 8);
  }

  #takeExpensive(frame: Frame, index: number, emit: Emit): void {
    const { references, sensors } = this;
    if (!references) return;
    references.answered(index, emit);
    this.#take(frame, index);
    if (sensors[0].baseline.count === 0 || this.runs.weight[0] < 0.5) return;
    const size = references.levels[index - 1].calibration.pair(sensors[0].baseline.raw, frame.values[index]);
    if (size !== 0) emit(drift(this.#labels[0], this.#labels[index], size));
  }

  #checkNoiseAndRoutine(frame: Frame, emit: Emit): void {
    const { noise } = this;
    const [sensor] = this.sensors;
    const { baseline } = sensor;
    if (baseline.routine.turned) {
      const expected = baseline.routine.missedLevel(sensor.yesNo ? 0.5 : 4 * baseline.noise);
      const onset = frame.time - (TOLERANCE + 1) * BIN_MS;
      if (!Number.isNaN(expected)) emit(missedRoutine(this.#labels[0], expected, sensor.after(this.runs.best), onset));
    }
    if (sensor.yesNo || !sensor.tracking) return;
    noise.observe(baseline, frame);
    const side = noise.louder.evidence > noise.quieter.evidence ? noise.louder : noise.quieter;
    const followsChange = this.sinceChange - side.readings < 2 * MIN_HOLD + 10;
    if (side.evidence < (followsChange ? this.#noiseEvidence / 3 : this.#noiseEvidence)) return;
    const factor = noise.factor(side);
    const isNews = !followsChange && noise.isNews(side);
    baseline.unlearn();
    const move = { before: side.noise, after: side.noise * factor, onset: side.onset };
    const isRoutine = this.habits.recurs(side === noise.louder ? 1 : -1, frame.localTime - (frame.time - side.onset));
    baseline.rescale(side.variance * factor ** 2, Math.min(side.readings, 30));
    noise.accept(side, isNews || followsChange);
    this.runs.accept(0);
    if (isNews && !isRoutine) emit(noiseChange(this.#labels[0], sensor.after(0), move));
  }

  /** The accepted run has lost. Decides whether that is news, a fault of the cheap sensor, or too soon to say. */
  #judge(frame: Frame, emit: Emit): void {
    const { runs, sensors, references } = this;
    const run = runs.rival;
    const [cheap] = sensors;
    if (cheap.progress < 1) {
      runs.accept(run);
      return;
    }
    let witness = 0;
    let isAwaited = false;
    for (let index = 1; index < sensors.length; index++) {
      const reference = references?.levels[index - 1];
      if (sensors[index].clarity(run) >= CLARITY - 1) witness = index;
      else if (sensors[index].tracking && reference && !reference.isDown) isAwaited = true;
    }
    if (witness === 0 && cheap.clarity(run) < CLARITY) return;
    if (witness === 0 && isAwaited && this.waited < MAX_WAIT) return;

    const sensor = sensors[witness];
    const move = { before: sensor.before(run), after: sensor.after(run), onset: runs.onset[run] };
    const cheapMove = cheap.after(run) - cheap.before(run);
    const refuter = witness === 0 ? this.#refuter(run) : 0;
    const isNews =
      this.#isNews(sensor, move.after - move.before) &&
      !cheap.baseline.routine.explains(cheapMove, frame.time - move.onset, cheap.yesNo ? 0 : cheap.baseline.noise);
    if (isNews && refuter > 0) emit({ ...drift(this.#labels[0], this.#labels[refuter], cheapMove), onset: move.onset });
    else if (isNews)
      emit({ ...levelChange(this.#labels[witness], move, sensor.yesNo), channels: this.#namesFrom(witness) });
    for (const { calibration } of references?.levels ?? []) {
      if (refuter > 0) calibration.shift(cheapMove);
      else calibration.interrupt();
    }
    this.#settle(run);
  }

  /** The expensive sensor, if any, that should have seen the cheap one's move and did not. */
  #refuter(run: number): number {
    const [cheap] = this.sensors;
    const move = Math.abs(cheap.after(run) - cheap.before(run));
    for (let index = this.sensors.length - 1; index > 0; index--) {
      const sensor = this.sensors[index];
      if (!sensor.tracking || sensor.yesNo || sensor.levels.readings[run] < MIN_HOLD) continue;
      // Until the gain is known, the expensive sensor is taken to be no noisier than the cheap one.
      const gain = Math.abs(
        this.references?.levels[index - 1].calibration.gain || sensor.baseline.noise / cheap.baseline.noise,
      );
      const shortfall = gain * move - Math.abs(sensor.after(run) - sensor.before(run));
      if (shortfall > Math.max((gain * move) / 2, 2 * Math.sqrt(sensor.levels.variance[run]))) return index;
    }
    return 0;
  }

  #isNews({ baseline, yesNo }: Sensor, move: number): boolean {
    const size = Math.abs(move);
    if (yesNo) return size > 0.05;
    // A noiseless sensor that creeps shows it as single steps of its resolution.
    const { step: resolution, isSwitch } = baseline.resolution;
    const { spread } = baseline;
    const isTick = size < 1.5 * resolution && spread < (resolution / 4) ** 2 && !isSwitch;
    return size > LEAST_MOVE * baseline.noise && !isTick;
  }

  #namesFrom(witness: number): string[] {
    return [this.#labels[witness], ...this.#labels.filter((_, index) => index !== witness)].map(({ name }) => name);
  }

  #settle(run: number): void {
    for (const { baseline, levels, tracking, yesNo } of this.sensors) {
      if (!tracking || yesNo) continue;
      if (this.sinceChange > RESTLESS) baseline.unlearn();
      if (levels.readings[run] > 0) baseline.relevel(levels.mean[run], levels.readings[run]);
    }
    this.runs.accept(run);
    this.noise.reset();
    this.sinceChange = 0;
    this.waited = 0;
  }
}
