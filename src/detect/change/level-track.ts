import { columns } from "../../math/pooled.js";
import * as is from "../../model/state.js";
import type { Track } from "./run-lengths.js";

/** A reading, and the model of the sensor that gave it. */
export class LevelReading {
  static readonly state: is.State<LevelReading> = {
    value: is.number,
    noise: is.number,
    correlation: is.number,
    wander: is.number,
    jump: is.number,
  };

  value = 0.5;
  /** The variance of the noise's innovations. A reading of fidelity ζ has σ²/ζ. */
  noise = 0.5;
  correlation = 0.5;
  /** The variance that the level has gained since the last reading. */
  wander = 0.5;
  /** The variance of the level's jump at a change. */
  jump = 0.5;
}

/** The share of readings that are spikes, which belong to no run. */
const SPIKE_SHARE = 0.003;
/** An error moves a run's level by no more than this many standard deviations would. */
const BOUND = 5;
/** The peak of the density of Student's t with 7 degrees of freedom, whose power of -4 needs no logarithm. */
const T_PEAK = 0.385;

/**
 * One Kalman filter for each run: a wandering level plus AR(1) noise, with a Student-t forecast. A change is a jump
 * from the last level under a Cauchy prior, and a spike is drawn from that same prior, so one reading alone, however
 * far out, cannot tell the two apart.
 *
 * Given a `prior`, it is instead the paper's model (Gundersen et al. 2021, eq 16 and 17): Gaussian throughout, each
 * run's level drawn afresh.
 */
export class LevelTrack implements Track {
  static readonly state: is.State<LevelTrack> = {
    mean: is.numbers,
    variance: is.numbers,
    before: is.numbers,
    readings: is.numbers,
    departed: is.numbers,
    excursion: is.numbers,
    scatter: is.numbers,
    last: is.numbers,
    previous: is.number,
    previousStep: is.number,
  };

  readonly mean: Float64Array;
  readonly variance: Float64Array;
  /** The level that the run departed from. */
  readonly before: Float64Array;
  /** Readings in the run. */
  readonly readings: Float64Array;
  /** Readings since the run left the accepted one, the sum of their distances from it, and of the steps that turned back. */
  readonly departed: Float64Array;
  readonly excursion: Float64Array;
  readonly scatter: Float64Array;
  /** The last reading, with spikes trimmed as each run sees fit. */
  readonly last: Float64Array;
  previous = 0;
  previousStep = 0;
  readonly #prior: { mean: number; variance: number } | undefined;

  constructor(capacity: number, prior?: { mean: number; variance: number }) {
    [this.mean, this.variance, this.before, this.readings, this.departed, this.excursion, this.scatter, this.last] =
      columns(8, capacity);
    this.mean.fill(prior?.mean ?? 0);
    this.variance.fill(prior?.variance ?? 0);
    this.readings.fill(1);
    this.#prior = prior;
  }

  /** Puts every run at one level. */
  reset(level: number, variance: number): void {
    this.mean.fill(level);
    this.last.fill(level);
    this.before.fill(level);
    this.variance.fill(variance);
    this.readings.fill(1);
  }

  spawn(slot: number, parent: number): void {
    this.copy(parent, slot);
    this.readings[slot] = 0;
    if (parent === 0) {
      this.before[slot] = this.mean[0];
      this.departed[slot] = 0;
      this.scatter[slot] = 0;
      this.excursion[slot] = 0;
    }
    if (!this.#prior) return;
    this.mean[slot] = this.#prior.mean;
    this.variance[slot] = this.#prior.variance;
  }

  copy(from: number, to: number): void {
    this.mean[to] = this.mean[from];
    this.variance[to] = this.variance[from];
    this.before[to] = this.before[from];
    this.readings[to] = this.readings[from];
    this.departed[to] = this.departed[from];
    this.excursion[to] = this.excursion[from];
    this.scatter[to] = this.scatter[from];
    this.last[to] = this.last[from];
  }

  /** Multiplies each run's weight by the reading's likelihood under it, and updates the runs. */
  observe(reading: LevelReading, weight: Float64Array): void {
    const { mean, variance, last, readings, departed, excursion, scatter, before } = this;
    const { value, noise, correlation, wander, jump } = reading;
    const kept = 1 - correlation;
    const step = value - this.previous;
    const turn = step * this.previousStep < 0 ? Math.abs(step) : 0;
    if (step !== 0) this.previousStep = step;
    const usual = 3 * Math.sqrt(noise + wander);
    this.previous = value;
    // A sensor that was not read since the last change has no level to depart from.
    if (readings[0] === 0) before.fill(value);
    const robust = this.#prior === undefined;
    for (let i = 0; i < weight.length; i++) {
      const forecast = mean[i] + correlation * (last[i] - mean[i]);
      let error = value - forecast;
      const square = error * error;
      let gained = wander;
      let spread = kept * kept * variance[i] + wander + noise;
      if (!robust) {
        weight[i] *= Math.exp((-0.5 * square) / spread) / Math.sqrt(spread);
      } else {
        const wide = Math.sqrt(jump + spread) / (Math.PI * (jump + spread + square));
        if (readings[i] === 0) {
          weight[i] *= wide;
          gained += jump + square;
          spread += jump + square;
        } else {
          const t = (7 * spread) / (7 * spread + square);
          weight[i] *= ((1 - SPIKE_SHARE) * T_PEAK * (t * t) * (t * t)) / Math.sqrt(spread) + SPIKE_SHARE * wide;

          // Past the bound an error counts the less the larger it is.
          if (square > BOUND * BOUND * spread) error *= (BOUND * BOUND * spread) / square;
        }
      }
      const shared = kept * variance[i] + gained;
      const gain = shared / spread;
      mean[i] += gain * error;
      variance[i] = Math.max(variance[i] + gained - gain * shared, 0);
      last[i] = forecast + error;
      excursion[i] += last[i] - before[i];
      if (departed[i]++ > 0) scatter[i] += Math.min(turn, 3 * Math.abs(mean[i] - before[i]) + usual);
      readings[i] += 1;
    }
  }

  /** The noise of the readings since the run departed. A ramp adds nothing to it. */
  noise(slot: number): number {
    // Between Gaussian readings the steps that turn back come to 0.85 σ a reading.
    return this.scatter[slot] / Math.max(this.departed[slot] - 1, 1) / 0.85;
  }

  /** Each run's forecast of the next reading, as a Gaussian. */
  forecast(reading: LevelReading, means: Float64Array, variances: Float64Array): void {
    const { noise, correlation, wander, jump } = reading;
    for (let i = 0; i < means.length; i++) {
      const unborn = this.readings[i] === 0 && !this.#prior;
      means[i] = this.mean[i] + correlation * (this.last[i] - this.mean[i]);
      variances[i] = (1 - correlation) ** 2 * this.variance[i] + wander + noise + (unborn ? jump : 0);
    }
  }
}
