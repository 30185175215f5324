import { Baseline } from "../baseline/baseline.js";
import { CORRELATION, FORECAST_VARIANCE, GAIN, WANDER } from "../baseline/models.js";
import type { Frame } from "../watch.js";
import { type LevelReading, LevelTrack } from "./level-track.js";
import { RateTrack } from "./rate-track.js";
import type { Track } from "./run-lengths.js";

/** The scale of the prior on a jump, in forecast errors. */
const JUMP = 5;
/** Jeffreys' prior on a rate: it expects always-yes and always-no runs. */
const RATE_PRIOR = 0.5;
/** Flips of a yes/no channel that must be seen before their spacing is taken as its habit. */
const MIN_FLIPS = 6;
const FLIP_MEMORY = 2000;
/** A channel that flips more seldom than this is a switch, and each lasting flip is a change. */
const SWITCH_FLIP_SHARE = 0.02;

/** A young estimate of the noise may be too small: it is raised as if this many readings had been twice as noisy. */
const YOUNG_READINGS = 30;
/** Errors that persist count for less, and errors that cancel, as those of a pulse count do, for a little more. */
const USUAL_PERSISTENCE = 1.2;
const LEAST_PERSISTENCE = 0.8;
/** One missed small step looks like this much wander. Taken at its word, it would hide all later ones. */
const FAINT_WANDER = 1e-4;
/** A run is kept for this many time constants of the level's own filter, and for no more than so many ticks. */
const HORIZON = 2;
const MAX_HORIZON = 400;

/** A new level this much noisier than the old brings its own noise, which counts as known from so many readings. */
const NOISIER = 1.7;
const NOISIER_READINGS = 16;

/** One channel of a `change` watch: its baseline, and what each run believes about it. */
export class Sensor implements Track {
  readonly baseline = new Baseline();
  readonly levels: LevelTrack;
  readonly rates: RateTrack;
  readonly reading: LevelReading = { value: 0.5, noise: 0.5, correlation: 0.5, wander: 0.5, jump: 0.5 };
  /** True while the channel has shown nothing but 0 and 1. */
  yesNo = true;
  /** How much of an independent observation one yes/no reading is worth. */
  fidelity = 1;
  /** False while it learns, or stands so still that it has no scale. */
  tracking = false;
  private yesShare = 0;
  private flipShare = 0;
  private flips = 0;
  readonly #warmUp: number;

  constructor(capacity: number, warmUp: number) {
    this.levels = new LevelTrack(capacity);
    this.rates = new RateTrack(capacity, RATE_PRIOR);
    this.#warmUp = warmUp;
  }

  get progress(): number {
    return Math.min(this.baseline.count / this.#warmUp, 1);
  }

  /** Ticks after which a run can no longer be told from the accepted one. */
  get horizon(): number {
    return this.yesNo ? MAX_HORIZON : Math.min(Math.ceil(HORIZON / GAIN[this.baseline.model]) + 8, MAX_HORIZON) | 0;
  }

  spawn(slot: number, parent: number): void {
    if (this.yesNo) this.rates.spawn(slot, parent);
    this.levels.spawn(slot, parent);
  }

  copy(from: number, to: number): void {
    if (this.yesNo) this.rates.copy(from, to);
    this.levels.copy(from, to);
  }

  /** Takes the frame's reading, and multiplies the runs' weights by its likelihood. */
  observe(frame: Frame, index: number, weight: Float64Array): void {
    const { baseline, reading } = this;
    const value = frame.values[index];
    if (this.yesNo && value !== 0 && value !== 1) {
      this.yesNo = false;
      this.tracking = false;
    }
    if (this.yesNo) this.#learnPersistence(value === 1, value !== baseline.raw);
    baseline.read(frame, index);
    if (this.yesNo) {
      this.tracking = true;
      this.rates.observe(value === 1, this.fidelity, weight);
      this.levels.countReading();
      return;
    }
    if (baseline.count < this.#warmUp || baseline.variance === 0) {
      this.tracking = false;
      return;
    }
    const { model, steps } = baseline;
    const persistence = Math.max(baseline.persistence / USUAL_PERSISTENCE, LEAST_PERSISTENCE);
    const variance = baseline.variance * persistence * (1 + YOUNG_READINGS / Math.max(baseline.spreadCount, 10));
    const noise = variance / FORECAST_VARIANCE[model];
    const correlation = steps < 1.5 ? CORRELATION[model] : CORRELATION[model] ** Math.round(steps);
    if (!this.tracking)
      this.levels.reset(baseline.mean, baseline.noise ** 2 / (baseline.count < 2 * this.#warmUp ? 16 : 100));
    this.tracking = true;
    reading.value = baseline.value;
    reading.correlation = correlation;
    reading.noise = (noise * (1 - correlation ** 2)) / (1 - CORRELATION[model] ** 2);
    reading.wander = noise * Math.max(WANDER[model] - FAINT_WANDER, WANDER[0]) * steps;
    reading.jump = JUMP * JUMP * variance;
    this.levels.observe(reading, weight);
  }

  /** The level of a run, and the level that it departed from, in the channel's own terms. */
  after(slot: number): number {
    if (this.yesNo) return this.rates.share(slot);
    return (this.tracking ? this.levels.mean[slot] : this.baseline.mean) + this.baseline.routine.drift;
  }

  before(slot: number): number {
    return this.yesNo ? this.rates.before[slot] : this.levels.before[slot] + this.baseline.routine.drift;
  }

  move(slot: number): number {
    return this.after(slot) - this.before(slot);
  }

  /** Starts the baseline afresh at an accepted run. After an isolated change it forgets what the change taught it. */
  settle(slot: number, isIsolated: boolean): void {
    const { baseline, levels } = this;
    if (!this.tracking || this.yesNo) return;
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

  /** How many standard errors the run's move is, by the scatter of its own readings if that is wider than usual. */
  clarity(slot: number): number {
    const move = Math.abs(this.move(slot));
    const { readings, departed, excursion, variance } = this.levels;
    if (!this.tracking || readings[slot] === 0) return 0;
    if (this.yesNo) return move * 2 * Math.sqrt(readings[slot] * this.fidelity);
    // From a few steps the noise may well come out too small.
    const noise = this.levels.noise(slot) * (1 + 2 / Math.max(departed[slot] - 1, 1));
    return Math.min(
      move / Math.sqrt(variance[slot]),
      Math.abs(excursion[slot]) / (noise * Math.sqrt(departed[slot])) || Infinity,
    );
  }

  /** States that persist make successive readings say the same thing again. */
  #learnPersistence(isYes: boolean, flipped: boolean): void {
    const count = Math.min(this.baseline.count + 1, FLIP_MEMORY);
    const flip = flipped && count > 1 ? 1 : 0;
    this.yesShare += ((isYes ? 1 : 0) - this.yesShare) / count;
    this.flipShare += (flip - this.flipShare) / count;
    this.flips += flip - this.flips / FLIP_MEMORY;
    const correlation = 1 - this.flipShare / (2 * this.yesShare * (1 - this.yesShare));
    this.fidelity =
      this.flips < MIN_FLIPS || this.flipShare < SWITCH_FLIP_SHARE || !(correlation > 0)
        ? 1
        : (1 - correlation) / (1 + correlation);
  }
}
