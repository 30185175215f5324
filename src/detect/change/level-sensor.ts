import { DAY } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { type Baseline, GAP_STEPS } from "../baseline/baseline.js";
import { CORRELATION, FORECAST_VARIANCE, GAIN, WANDER } from "../baseline/models.js";
import type { Frame } from "../watch.js";
import { gaussianInformation } from "./information.js";
import { LevelReading, LevelTrack } from "./level-track.js";
import { MAX_HORIZON, Sensor } from "./sensor.js";

/** The scale of the prior on a jump, in forecast errors. */
const JUMP = 5;
/** A young estimate of the noise may be too small: it is raised as if this many readings had been twice as noisy. */
const YOUNG_READINGS = 30;
/** Errors that persist count for less, and errors that cancel, as those of a pulse count do, for a little more. */
const USUAL_PERSISTENCE = 1.2;
const LEAST_PERSISTENCE = 0.8;
/** One missed small step looks like this much wander. Taken at its word, it would hide all later ones. */
const FAINT_WANDER = 1e-4;
/** A run is kept for this many time constants of the level's own filter. */
const HORIZON = 2;
/** However sure, a move is no news under this share of the noise. */
const LEAST_MOVE = 0.4;

/** A new level this much noisier than the old brings its own noise, which counts as known from so many readings. */
const NOISIER = 1.7;
const NOISIER_READINGS = 16;

/** A channel of measurements. Each run has a level. */
export class LevelSensor extends Sensor {
  static override readonly state: is.State<LevelSensor> = {
    ...Sensor.state,
    kind: is.text,
    levels: is.part,
    reading: is.part,
  };

  readonly kind = "level";
  readonly levels: LevelTrack;
  readonly reading = new LevelReading();

  constructor(capacity: number, baseline: Baseline, warmUp: number) {
    super(baseline, warmUp);
    this.levels = new LevelTrack(capacity);
  }

  get horizon(): number {
    return Math.min(Math.ceil(HORIZON / GAIN[this.baseline.model]) + 8, MAX_HORIZON) | 0;
  }

  spawn(slot: number, parent: number): void {
    this.levels.spawn(slot, parent);
  }

  copy(from: number, to: number): void {
    this.levels.copy(from, to);
  }

  observe(frame: Frame, index: number, weight: Float64Array): void {
    const { baseline, reading } = this;
    baseline.read(frame, index);
    if (baseline.count < this.warmUp || baseline.variance === 0) {
      this.tracking = false;
      return;
    }
    const { model, steps } = baseline;
    const persistence = Math.max(baseline.persistence / USUAL_PERSISTENCE, LEAST_PERSISTENCE);
    const variance = baseline.variance * persistence * (1 + YOUNG_READINGS / Math.max(baseline.spreadCount, 10));
    const noise = variance / FORECAST_VARIANCE[model];
    const correlation = steps < 1.5 ? CORRELATION[model] : CORRELATION[model] ** Math.round(steps);
    if (!this.tracking)
      this.levels.reset(baseline.mean, baseline.noise ** 2 / (baseline.count < 2 * this.warmUp ? 16 : 100));
    this.tracking = true;
    // On its first day no long memory would find a fault that began in a gap.
    const isYoung = baseline.count * baseline.interval < DAY;
    reading.value = baseline.value;
    reading.correlation = correlation;
    reading.noise = (noise * (1 - correlation ** 2)) / (1 - CORRELATION[model] ** 2);
    reading.wander =
      noise * Math.max(WANDER[model] - FAINT_WANDER, WANDER[0]) * (isYoung ? Math.min(steps, GAP_STEPS) : steps);
    reading.jump = JUMP * JUMP * variance;
    this.levels.observe(reading, weight);
  }

  after(slot: number): number {
    return (this.tracking ? this.levels.mean[slot] : this.baseline.mean) + this.baseline.routine.drift;
  }

  /** Under correlated noise a young run's level is extrapolated, and may lie beyond anything that was read. */
  override reached(slot: number): number {
    const { baseline, levels } = this;
    const [before, after] = [this.before(slot), this.after(slot)];
    const sign = Math.sign(after - before);
    const read = sign * Math.max(sign * baseline.raw, sign * (before + levels.excursion[slot] / levels.departed[slot]));
    return sign * (after - read) > baseline.noise / 2 ? read : after;
  }

  before(slot: number): number {
    return this.levels.before[slot] + this.baseline.routine.drift;
  }

  /** Starts the baseline afresh at an accepted run. After an isolated change it forgets what the change taught it. */
  settle(slot: number, isIsolated: boolean): void {
    const { baseline, levels } = this;
    if (!this.tracking) return;
    if (isIsolated) baseline.unlearn();
    const noise = levels.noise(slot);
    const least = NOISIER * (1 + 3 / levels.departed[slot]) * Math.sqrt(baseline.spread);
    const isNoisier = slot > 0 && levels.departed[slot] > 3 && noise > least;
    if (isNoisier) this.rescale(slot, noise ** 2, NOISIER_READINGS);
    if (levels.readings[slot] > 0) baseline.relevel(levels.mean[slot], levels.readings[slot]);
  }

  /** Takes a new variance of the forecast errors. The run's level is known no better than that allows. */
  rescale(slot: number, variance: number, readings: number): void {
    const { levels } = this;
    this.baseline.rescale(variance, readings);
    levels.variance[slot] = Math.max(levels.variance[slot], variance / Math.max(levels.readings[slot], 1));
  }

  readingsOf(slot: number): number {
    return this.tracking ? this.levels.readings[slot] : 0;
  }

  /** It goes by the scatter of the run's own readings, if that is wider than usual. */
  clarity(slot: number): number {
    const move = Math.abs(this.move(slot));
    const { readings, departed, excursion, variance } = this.levels;
    if (!this.tracking || readings[slot] === 0) return 0;
    // From a few steps the noise may well come out too small.
    const noise = this.levels.noise(slot) * (1 + 2 / Math.max(departed[slot] - 1, 1));
    return Math.min(
      move / Math.sqrt(variance[slot]),
      Math.abs(excursion[slot]) / (noise * Math.sqrt(departed[slot])) || Infinity,
    );
  }

  isLargeEnough(move: number): boolean {
    const { baseline } = this;
    const size = Math.abs(move);
    // A noiseless sensor that creeps shows it as single steps of its resolution.
    const { step, isSwitch } = baseline.resolution;
    const isCreep = size < 1.5 * step && baseline.spread < (step / 4) ** 2 && !isSwitch;
    return size > LEAST_MOVE * baseline.noise && !isCreep;
  }

  isRoutine(move: number, ageMs: number): boolean {
    return this.baseline.routine.explains(move, ageMs, this.baseline.noise);
  }

  missedLevel(): number {
    return this.baseline.routine.missedLevel(4 * this.baseline.noise);
  }

  information(weight: Float64Array, means: Float64Array, variances: Float64Array): number {
    this.levels.forecast(this.reading, means, variances);
    return gaussianInformation(weight, means, variances);
  }
}
