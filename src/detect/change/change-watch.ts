import type { Finding, Report } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { BIN_MS, Habits, TOLERANCE } from "../baseline/days.js";
import { alarmsOf, Excursion, type Shift } from "../excursion.js";
import type { ChannelLabel, Emit, Frame, SecondOpinion, Sensitivity, Watch } from "../watch.js";
import { MultiFidelityBocd } from "./bocd.js";
import {
  drift,
  levelChange,
  type Move,
  missedRoutine,
  noiseChange,
  type Outcome,
  offRoutine,
  withOutcome,
} from "./findings.js";
import { LevelSensor } from "./level-sensor.js";
import { NoiseTest, type Side } from "./noise-test.js";
import { RECENT } from "./pair-line.js";
import { RampTest } from "./ramp-test.js";
import type { ReferenceSettings, References } from "./references.js";
import type { RunLengths } from "./run-lengths.js";
import type { Sensor } from "./sensor.js";
import { refuterOf } from "./witness.js";
import { YesNoSensor } from "./yes-no-sensor.js";

export interface ChangeSettings {
  sensitivity: Sensitivity;
  /** In place of the sensitivity: the mean time wanted between false alarms. */
  quietMs?: number;
  /** The prior chance of a change at each reading. */
  hazard?: number;
  /** With these, the first channel is the cheap one and the others are expensive. */
  references?: ReferenceSettings;
  emitRoutine?: Emit;
}

/** From this much evidence, more noise is suspected. */
const LOUDER = 8;
/** A change of noise that begins within this many ticks of a change of level is part of it. */
const AFTERMATH = 16;
/** A reading this many standard deviations from its forecast is left out of the calibration. */
const SPIKE = 6;

/**
 * Tells what the multi-fidelity BOCD finds as alarms, and adds the tests that run lengths cannot make: of noise, ramps,
 * routine and a pair's calibration.
 */
export class ChangeWatch extends is.Stateful implements Watch {
  static readonly state: is.State<ChangeWatch> = {
    level: is.part,
    scatter: is.part,
    drift: is.part,
    drifted: is.number,
    followed: is.number,
    cheapHome: is.number,
    noise: is.part,
    ramp: is.part,
    habits: is.part,
  };

  readonly noise = new NoiseTest();
  readonly ramp = new RampTest();
  readonly habits = new Habits();
  /** Its three alarms. Levels are less the routine's drift, and the scatter is a logarithm. */
  readonly level = new Excursion();
  readonly scatter = new Excursion();
  readonly drift = new Excursion();
  /** How far the cheap sensor has drifted in all. */
  drifted = 0;
  /** The sensor in whose unit the level's alarm is followed, and where the cheap one was before it. */
  followed = 0;
  cheapHome = 0;

  readonly #labels: readonly ChannelLabel[];
  readonly #emitRoutine: Emit;
  readonly #bocd: MultiFidelityBocd;

  constructor(
    { sensitivity, quietMs, hazard, references, emitRoutine }: ChangeSettings,
    labels: readonly ChannelLabel[],
  ) {
    super();
    this.#bocd = new MultiFidelityBocd({ hazard, sensitivity }, { labels, references, quietMs });
    this.#labels = labels;
    this.#emitRoutine = emitRoutine ?? ((): boolean => false);
  }

  get sensors(): Sensor[] {
    return this.#bocd.sensors;
  }

  get runs(): RunLengths {
    return this.#bocd.runs;
  }

  get references(): References | undefined {
    return this.#bocd.references;
  }

  observe(frame: Frame, emit: Emit): void {
    const bocd = this.#bocd;
    const { sensors } = bocd;
    const isTick = !Number.isNaN(frame.values[0]);
    bocd.begin(frame, isTick);
    if (isTick) {
      const isSwitched = this.#isSwitched(frame);
      this.#take(frame, 0);
      if (isSwitched) this.#switched(frame, emit);
      if (sensors[0].progress === 1) this.#runOtherTests(frame, emit);
    }
    for (let index = 1; index < sensors.length; index++) {
      if (!Number.isNaN(frame.values[index])) this.#takeExpensive(frame, index, emit);
    }
    const witness = bocd.witness(isTick);
    if (witness >= 0) this.#judge(witness, frame, emit);
    this.#follow(frame, emit);
    if (isTick) bocd.choose(frame, emit);
  }

  standing(): Finding[] {
    return alarmsOf(this.level, this.scatter, this.drift).concat(this.references?.standing() ?? []);
  }

  away(): number {
    const { level, followed, sensors, runs, cheapHome } = this;
    if (!level.alarm) return this.#knownFault || Number.NaN;
    return followed === 0
      ? level.level - level.home
      : sensors[0].after(runs.best) - sensors[0].baseline.routine.drift - cheapHome;
  }

  accept(time: number): void {
    for (const alarm of [this.level, this.scatter, this.drift]) alarm.accept(time);
    this.references?.referee.line.accept();
  }

  resume(before: number, told: number, onset: number): void {
    const [sensor] = this.sensors;
    const [{ kind, baseline }, after] = [sensor, sensor.after(0)];
    const isAway = Math.abs(after - before) > Math.max(Math.abs(told - before) / 3, baseline.noise);
    if (this.level.alarm || this.references || !isAway) return;
    const drift = kind === "level" ? baseline.routine.drift : 0;
    const report = levelChange(this.#labels[0], { before, after, onset }, kind === "yes/no");
    this.level.tell(report, { before: before - drift, after: after - drift, noise: baseline.noise }, onset, () => true);
  }

  get secondOpinion(): SecondOpinion | undefined {
    return this.references?.referee;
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

  /** The detector's fields are saved beside the watch's own. */
  override save(): unknown {
    return Object.assign({}, super.save(), is.part.save(this.#bocd));
  }

  override restore(state: unknown): void {
    this.#bocd.load(state);
    super.restore(state);
  }

  #take(frame: Frame, index: number): void {
    this.#bocd.take(frame, index, this.noise.louder.evidence < LOUDER);
  }

  #takeExpensive(frame: Frame, index: number, emit: Emit): void {
    const { references, sensors } = this;
    if (!references) return;
    references.answered(index, emit);
    this.#take(frame, index);
    const [cheap, expensive] = [sensors[0].baseline, sensors[index].baseline];
    const { line } = references.referee;
    const isMeasured = line.isMeasuring;
    if (cheap.count > 0 && index === sensors.length - 1) {
      references.referee.pair(cheap.raw, expensive.raw, frame.time);
      if (isMeasured) this.#followFault(references, frame, emit);
    }
    const isSpike = Math.max(Math.abs(cheap.error), Math.abs(expensive.error)) > SPIKE;
    if (isMeasured || cheap.count === 0 || isSpike || this.runs.weight[0] < 0.5) return;
    const { calibration } = references.levels[index - 1];
    const size = calibration.pair(cheap.raw, expensive.raw);
    if (!(Math.abs(size) > cheap.noise / 3)) return;
    this.#tellDrift(index, size, frame, this.#settledAs("sensor", index, calibration.driftReads, emit));
    line.hold(this.#knownFault, frame.time);
  }

  /** A fault that the line can measure is followed by that, whether or not the run lengths see it grow or go. */
  #followFault({ referee: { line }, levels }: References, frame: Frame, emit: Emit): void {
    const [best, away, fault] = [levels.length, this.#knownFault, line.recentFault()];
    if (line.fault === 0) levels[best - 1].calibration.passThrough(line.cheapMean, line.expensiveMean);
    if (line.fault === 0 && away !== 0 && fault / away < 1 / 2) this.#tellDrift(best, -away, frame, emit);
    if (line.fault === 0 || away === 0 || fault / away < 2) return;
    this.#tellDrift(best, fault - away, frame, this.#settledAs("sensor", best, RECENT, emit));
    line.hold(fault, frame.time);
  }

  get #knownFault(): number {
    return this.drift.alarm ? this.drifted - this.drift.home : 0;
  }

  #follow(frame: Frame, emit: Emit): void {
    const { followed, noise } = this;
    // V8 allocates the numbers of a call, so a quiet channel makes none.
    if (this.level.isIdle && this.scatter.isIdle && (!this.references || this.drift.isIdle)) return;
    const { values, time } = frame;
    const isCalm = this.runs.weight[0] > 0.5 && noise.louder.evidence < LOUDER;
    if (!Number.isNaN(values[followed])) {
      const { kind, baseline } = this.sensors[followed];
      if (this.level.alarm && kind === "level") this.level.noise = baseline.noise;
      this.level.follow(kind === "level" ? baseline.value : baseline.raw, time, emit, isCalm);
    }
    if (Number.isNaN(values[0])) return;
    this.scatter.follow(this.scatter.alarm && noise.usual > 0 ? Math.log(noise.usual) : this.scatter.level, time, emit);
    if (this.references) this.drift.follow(this.drifted, time, emit);
  }

  /** A contact needs no statistics: it has left a value that it had long kept, or has come back to it. */
  #isSwitched(frame: Frame): boolean {
    const sensor = this.sensors[0];
    if (!(sensor instanceof YesNoSensor) || this.references) return false;
    const value = frame.values[0];
    if (value !== 1 - sensor.baseline.raw) return false;
    return this.level.alarm ? sensor.isContact && this.level.told === 1 - value : sensor.hasLongKept(frame.time);
  }

  #switched(frame: Frame, emit: Emit): void {
    const sensor = this.sensors[0] as YesNoSensor;
    const move = { before: 1 - sensor.baseline.raw, after: sensor.baseline.raw, onset: frame.time };
    this.#tellLevel(0, move, frame, emit, sensor.isRoutine(move.after - move.before, 0));
    sensor.restart();
    this.#settle(0);
  }

  /** What the run lengths cannot see: a missed routine, a ramp on a wandering channel, and a change of noise. */
  #runOtherTests(frame: Frame, emit: Emit): void {
    const { noise, ramp } = this;
    const { thresholds, sinceChange } = this.#bocd;
    const sensor = this.sensors[0];
    if (sensor.baseline.routine.turned) this.#checkRoutine(frame, emit);
    if (!(sensor instanceof LevelSensor) || !sensor.tracking) return;
    ramp.observe(sensor.baseline, frame);
    if (ramp.evidence > thresholds.ramp && this.runs.weight[0] > thresholds.doubt) this.#rampBegan(frame, emit);
    noise.observe(sensor.baseline, frame);
    const side = noise.louder.evidence > noise.quieter.evidence ? noise.louder : noise.quieter;
    const isAftermath = sinceChange - side.readings < AFTERMATH;
    if (side.evidence >= thresholds.noise / (isAftermath ? 3 : 1))
      this.#noiseChanged(sensor, side, isAftermath, frame, emit);
  }

  #checkRoutine(frame: Frame, emit: Emit): void {
    const sensor = this.sensors[0];
    const expected = sensor.missedLevel();
    if (Number.isNaN(expected)) return;
    const { raw, routine } = sensor.baseline;
    // A yes/no channel has no level between the two.
    const usual = sensor.kind === "level" ? expected : Math.round(expected);
    if (usual === raw) return;
    const report = missedRoutine(this.#labels[0], usual, raw, frame.time - (TOLERANCE + 1) * BIN_MS);
    if (routine.isOfTimetable)
      this.#tellShift(report, 0, { before: usual, after: raw }, frame, emit, this.#unconfirmed(emit));
    else emit({ ...report, step: "notice" });
  }

  #rampBegan(frame: Frame, emit: Emit): void {
    const [sensor] = this.sensors;
    const { raw, routine } = sensor.baseline;
    const move = { before: this.ramp.from + routine.drift, after: raw, onset: this.ramp.onset };
    const isRoutine = sensor.isRoutine(move.after - move.before, frame.time - move.onset);
    this.#tellLevel(0, move, frame, this.#unconfirmed(emit), isRoutine);
    this.#settle(this.runs.best);
  }

  #noiseChanged(sensor: LevelSensor, side: Side, isAftermath: boolean, frame: Frame, emit: Emit): void {
    const { noise } = this;
    const factor = noise.factor(side);
    const isNews = !isAftermath && noise.isNews(side);
    const recurs = this.habits.recurs(Math.sign(factor - 1), frame.localTime - (frame.time - side.onset));
    const move = { before: side.noise, after: side.noise * factor, onset: side.onset };
    if (isNews) {
      const report = {
        ...noiseChange(this.#labels[0], sensor.baseline.resolution.within(sensor.after(0)), move),
        alarm: "scatter",
      };
      const shift = { before: Math.log(noise.usual), after: Math.log(noise.usual * factor) };
      this.scatter.tell(report, shift, frame.time, emit, recurs ? (): boolean => false : emit);
    }
    sensor.baseline.unlearn();
    sensor.rescale(0, noise.variance(side), Math.min(side.readings, 30));
    noise.accept(side, isNews || isAftermath);
    for (const { calibration } of this.references?.levels ?? []) calibration.forgetScatter();
    this.runs.accept(0);
  }

  /** The accepted run has lost. Decides whether that is news, or a fault of the cheap sensor. */
  #judge(witness: number, frame: Frame, emit: Emit): void {
    const { runs, sensors } = this;
    const run = runs.rival;
    const [cheap] = sensors;
    const references = this.references?.levels ?? [];
    const sensor = sensors[witness];
    const onset = runs.onset[run];
    const line = this.references?.referee.line;
    const knownFault = this.#knownFault;
    const refuter = line ? refuterOf(run, witness, sensors, references, line, knownFault) : 0;
    if (sensor.isLargeEnough(sensor.move(run))) {
      const isRoutine = cheap.isRoutine(cheap.move(run), frame.time - onset);
      const move = { before: sensor.before(run), after: sensor.reached(run), onset };
      const asked = refuter || witness || sensors.length - 1;
      const outcome = refuter > 0 ? "sensor" : witness > 0 ? "quantity" : "unconfirmed";
      const tell = this.#settledAs(outcome, asked, sensors[asked].readingsOf(run), emit);
      if (refuter > 0) this.#tellDrift(refuter, cheap.move(run), frame, tell, isRoutine, onset);
      else this.#tellLevel(witness, move, frame, tell, isRoutine);
    }
    if (refuter > 0) line?.hold(knownFault + cheap.move(run), frame.time);
    for (const { calibration } of references) {
      if (refuter > 0) calibration.shift(cheap.move(run));
      else calibration.interrupt();
    }
    this.#settle(run);
  }

  /** Adds to a pair's alarms what the reads of one of its expensive sensors made of them. */
  #settledAs(outcome: Outcome, index: number, reads: number, emit: Emit): Emit {
    if (!this.references) return emit;
    const isAlarm = ({ step }: Finding): boolean => step === "raise" || step === "worsen";
    return (finding) => emit(isAlarm(finding) ? withOutcome(finding, outcome, reads, this.#labels[index]) : finding);
  }

  #unconfirmed(emit: Emit): Emit {
    return this.#settledAs("unconfirmed", this.sensors.length - 1, 0, emit);
  }

  /** The event is in the unit of its witness, which comes first among its channels. */
  #tellLevel(witness: number, move: Move, frame: Frame, emit: Emit, isRoutine: boolean): void {
    const { kind, baseline } = this.sensors[witness];
    const yesNo = kind === "yes/no";
    // With the routine allowed for, a level may come out beyond all that was ever read.
    const [before, after] = [move.before, move.after].map((level) => baseline.resolution.within(level));
    if (Math.abs(after - before) < Math.abs(move.after - move.before) / 2 && !this.level.alarm) return;
    const finding = levelChange(this.#labels[witness], { ...move, before, after }, yesNo);
    const expected = yesNo ? 0 : baseline.routine.driftOver(frame.time - move.onset);
    if (expected / (move.before - move.after) > 0.5)
      finding.summary = offRoutine(this.#labels[witness], { ...move, before, after });
    finding.channels.push(...this.#labels.filter((_, index) => index !== witness).map(({ name }) => name));
    this.#tellShift(finding, witness, move, frame, emit, isRoutine ? this.#emitRoutine : emit);
  }

  /** An alarm is followed on the sensor that raised it, and on the cheap one once another has had to speak. */
  #tellShift(report: Report, witness: number, seen: Shift, frame: Frame, emit: Emit, emitNews: Emit): void {
    const { level, sensors } = this;
    const [cheap] = sensors;
    const ofCheap =
      witness === 0 ? seen : { before: cheap.before(this.runs.rival), after: cheap.after(this.runs.rival) };
    const cheapBefore = ofCheap.before - cheap.baseline.routine.drift;
    if (witness !== this.followed) {
      if (level.alarm && this.followed > 0) level.rebase(this.cheapHome, cheapBefore, cheap.baseline.noise);
      if (!level.alarm) level.formerUntil = Number.NEGATIVE_INFINITY;
      this.followed = level.alarm ? 0 : witness;
    }
    if (!level.alarm) this.cheapHome = cheapBefore;
    const { kind, baseline } = sensors[this.followed];
    const { before, after } = this.followed === witness ? seen : ofCheap;
    // A yes/no reading varies as much as its share of yes allows.
    const [drift, noise] =
      kind === "level" ? [baseline.routine.drift, baseline.noise] : [0, Math.sqrt(after * (1 - after)) || 0];
    level.tell(report, { before: before - drift, after: after - drift, noise }, frame.time, emit, emitNews);
  }

  #tellDrift(index: number, size: number, frame: Frame, emit: Emit, isRoutine: boolean = false, onset?: number): void {
    const away = this.drifted - this.drift.home;
    const isBack = this.drift.remembers(frame.time) && Math.abs(away + size) < Math.abs(away);
    const report = {
      ...drift(this.#labels[0], this.#labels[index], isBack ? size : this.#knownFault + size, isBack),
      onset,
      alarm: "drift",
    };
    const shift = { before: this.drifted, after: this.drifted + size };
    this.drifted += size;
    this.drift.tell(report, shift, frame.time, emit, isRoutine ? this.#emitRoutine : emit);
  }

  #settle(run: number): void {
    this.#bocd.settle(run);
    this.noise.reset();
    this.ramp.evidence = 0;
  }
}
