import { medianInPlace } from "../../math/order.js";
import { columns, pooled } from "../../math/pooled.js";
import * as is from "../../model/state.js";
import type { Frame } from "../watch.js";
import { CORRELATION, FORECAST_VARIANCE, GAIN, MODEL_COUNT, PLAIN_MODEL, WANDER, WANDER_RANK } from "./models.js";
import { Resolution } from "./resolution.js";
import { Routine } from "./routine.js";

/** Readings gathered for a first, spike-proof estimate of the noise. */
const SEED_READINGS = 16;
/** Forecast errors count up to this many standard deviations, so that a spike teaches little. */
const CLIP = 2.5;
/** After more clipped errors than this in a row, all to one side, the level has jumped and is learned anew. */
export const PATIENCE = 4;
/** Readings over which the size of the noise, and the choice of model, are averaged. */
const NOISE_MEMORY = 400;
const MODEL_MEMORY = 1500;
/** The model is chosen this often, on the evidence of the time before: a step is not yet suspected as it begins. */
const CHOOSE_EVERY = 16;
/** Log-likelihood given to each tenfold wander: of models that fit alike, the more cautious is taken. */
const CAUTION = 0.5;
/** A pause of this many usual intervals is a gap, after which the level is learned anew. */
export const GAP_STEPS = 20;

/** The least variance, in squared steps of the resolution: that of rounding, and far less for a switch. */
const ROUNDING = 1 / 12;
const SWITCH_ROUNDING = 1 / 400;
/** The weight of each error in the running mean from which `persistence` is measured. */
const SMOOTH = 0.25;
/** Keeps the ratio of two models' losses finite on a channel that stands still. */
const IDLE_LOSS = 0.01;

const scratch = new Float64Array(SEED_READINGS);

/**
 * What is normal for one channel: its noise, correlation, wander, resolution, pace and routine. A bank of small Kalman
 * filters forecasts each reading, and the one with the least recent error is the channel's model. Nothing in it has a
 * unit of its own. Numbers pass in and out through fields, which V8 updates without allocating.
 */
export class Baseline {
  static readonly state: is.State<Baseline> = {
    routine: is.part,
    resolution: is.part,
    count: is.number,
    raw: is.number,
    value: is.number,
    steps: is.number,
    error: is.number,
    variance: is.number,
    persistence: is.number,
    smoothedError: is.number,
    model: is.number,
    spread: is.number,
    spreadCount: is.number,
    interval: is.number,
    time: is.number,
    sinceRelevel: is.number,
    clippedInARow: is.number,
    seed: is.numbers,
    level: is.numbers,
    residual: is.numbers,
    loss: is.numbers,
    recentLoss: is.numbers,
    calmLoss: is.numbers,
    lessons: is.number,
    calmSpread: is.number,
  };

  readonly routine = new Routine();
  readonly resolution = new Resolution();
  count = 0;
  /** The last reading, as it came and with the routine's drift taken out. */
  raw = Number.NaN;
  value = Number.NaN;
  /** The time since the reading before it, in usual intervals; at least 1. */
  steps = 1;
  /** Its forecast error in standard deviations, not clipped. */
  error = 0;
  /** The variance of a forecast error, never less than the resolution allows. */
  variance = 0;
  /** How many times larger a sum of successive errors is, in variance, than if they were independent. */
  persistence = 1;
  smoothedError = 0;
  model = PLAIN_MODEL;
  /** The mean squared forecast error, and the number of readings that it rests on. */
  spread = 0;
  spreadCount = 0;
  interval = 0;
  time = Number.NaN;

  sinceRelevel = 0;
  clippedInARow = 0;
  readonly seed = pooled(Float64Array, SEED_READINGS);
  readonly level: Float64Array;
  readonly residual: Float64Array;
  /** Each model's mean squared error, in units of `variance`: now, and at the last two calm moments. */
  readonly loss: Float64Array;
  readonly recentLoss: Float64Array;
  readonly calmLoss: Float64Array;
  lessons = 0;

  calmSpread = 0;

  constructor() {
    [this.level, this.residual, this.loss, this.recentLoss, this.calmLoss] = columns(5, MODEL_COUNT);
  }

  get isSeeded(): boolean {
    return this.count >= SEED_READINGS;
  }

  /** The level as the chosen model sees it, without the routine's drift. */
  get mean(): number {
    return this.isSeeded ? this.level[this.model] : this.value;
  }

  /** The standard deviation of readings around the level. */
  get noise(): number {
    return Math.sqrt(this.variance / FORECAST_VARIANCE[this.model] / (1 - CORRELATION[this.model] ** 2));
  }

  /** Takes the next reading, without yet learning from it. */
  read(frame: Frame, index: number): void {
    const raw = frame.values[index];
    const elapsed = frame.time - this.time;
    this.steps = this.interval > 0 ? Math.max(1, elapsed / this.interval) : 1;
    if (elapsed > 0) {
      const lesson = this.interval > 0 ? Math.min(elapsed, 4 * this.interval) : elapsed;
      this.interval += (lesson - this.interval) / Math.min(this.count, 32);
    }
    this.time = frame.time;

    this.raw = raw;
    const { resolution } = this;
    resolution.observe(this);
    if (resolution.exposed > 0) this.rescale(resolution.exposed, SEED_READINGS);
    this.variance = Math.max(this.spread, resolution.step ** 2 * (resolution.isSwitch ? SWITCH_ROUNDING : ROUNDING));

    const hadRoutine = this.routine.isUsed;
    this.routine.observe(frame, index);
    // With the day taken out, or put back, it is another signal.
    if (this.routine.isUsed !== hadRoutine) this.lessons = Math.min(this.lessons, CHOOSE_EVERY);
    this.value = raw - this.routine.drift;
    const { model } = this;
    const miss = this.value - this.level[model] - CORRELATION[model] * this.residual[model];
    const spread = this.variance * (1 + ((this.steps - 1) * WANDER[model]) / FORECAST_VARIANCE[model]);
    this.error = spread > 0 && this.steps < GAP_STEPS ? miss / Math.sqrt(spread) : 0;
  }

  /** Learns from the reading just taken. While a change is suspected, the model stays as it is. */
  learn(calm: boolean, patience: number = PATIENCE): void {
    this.count += 1;

    if (this.count <= SEED_READINGS) {
      this.seed[this.count - 1] = this.value;
      if (this.count === SEED_READINGS) this.#sow();
      return;
    }
    const side = this.error > CLIP ? 1 : this.error < -CLIP ? -1 : 0;
    this.clippedInARow = side * this.clippedInARow > 0 ? this.clippedInARow + side : side;
    if (this.steps >= GAP_STEPS || Math.abs(this.clippedInARow) > patience || this.variance === 0) {
      if (this.variance === 0) this.spreadCount = Math.min(this.spreadCount + 1, NOISE_MEMORY);
      this.relevel(this.value, 1);
      return;
    }
    this.#update();
    this.#trackPersistence(calm);
    if (!calm || this.count % CHOOSE_EVERY !== 0) return;
    this.calmLoss.set(this.lessons < 4 * CHOOSE_EVERY ? this.loss : this.recentLoss);
    this.recentLoss.set(this.loss);
    this.calmSpread = this.spread;
    this.#choose();
  }

  /** Moves every filter to a new level, known from so many readings. */
  relevel(level: number, readings: number): void {
    this.level.fill(level);
    this.residual.fill(0);

    this.sinceRelevel = readings;
    this.clippedInARow = 0;
    this.smoothedError = 0;
  }

  /** Forgets what was learned since all was last calm, so that a step is not taken for wander or noise. */
  unlearn(): void {
    this.loss.set(this.calmLoss);
    this.recentLoss.set(this.calmLoss);
    this.spread = this.calmSpread;
  }

  /** Takes a new size of the forecast errors, known from so many readings. */
  rescale(spread: number, readings: number): void {
    this.spread = spread;
    this.calmSpread = spread;
    this.spreadCount = readings;
  }

  #sow(): void {
    const { seed } = this;
    for (let i = 1; i < SEED_READINGS; i++) scratch[i - 1] = (seed[i] - seed[i - 1]) ** 2;
    // The median square of a difference of two Gaussian readings is 0.91 σ².
    this.rescale(medianInPlace(scratch, SEED_READINGS - 1) / 0.91, 4);
    scratch.set(seed.subarray(-5));
    this.relevel(medianInPlace(scratch, 5), 4);
  }

  #update(): void {
    const { level, residual, loss, value, model } = this;
    const bound = Math.max(CLIP * Math.sqrt(this.variance), this.resolution.step);
    const precision = 1 / this.variance;
    this.lessons = Math.min(this.lessons + 1, MODEL_MEMORY);
    const rate = 1 / this.lessons;
    const leastGain = 1 / ++this.sinceRelevel;
    const miss = Math.min(Math.abs(value - level[model] - CORRELATION[model] * residual[model]), bound);
    for (let i = 0; i < MODEL_COUNT; i++) {
      const carried = CORRELATION[i] * residual[i];
      let error = value - level[i] - carried;
      if (error > bound) error = bound;
      else if (error < -bound) error = -bound;
      const move = Math.max(GAIN[i], leastGain) * error;
      level[i] += move;
      residual[i] = carried + error - move;
      loss[i] += rate * (error * error * precision - loss[i]);
    }
    this.spreadCount = Math.min(this.spreadCount + 1, NOISE_MEMORY);
    this.spread += (miss * miss - this.spread) / this.spreadCount;
  }

  #trackPersistence(calm: boolean): void {
    this.smoothedError += SMOOTH * (Math.max(-CLIP, Math.min(this.error, CLIP)) - this.smoothedError);
    const excess = Math.min((this.smoothedError ** 2 * (2 - SMOOTH)) / SMOOTH, CLIP ** 2 * this.persistence);
    if (calm) this.persistence += (excess - this.persistence) / Math.min(this.lessons + SEED_READINGS, NOISE_MEMORY);
  }

  #choose(): void {
    const loss = this.calmLoss;
    // A model's log-likelihood is -n/2 · log(loss).
    const allowance = (2 * CAUTION) / Math.max(this.lessons, 32);
    let best = this.model;
    let least = Number.POSITIVE_INFINITY;
    for (let i = 0; i < MODEL_COUNT; i++) {
      const cost = loss[i] * (1 - allowance * WANDER_RANK[i]);
      if (cost >= least) continue;
      best = i;
      least = cost;
    }
    this.spread *= (loss[best] + IDLE_LOSS) / (loss[this.model] + IDLE_LOSS);
    this.model = best;
  }
}
