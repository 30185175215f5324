import { Baseline } from "../baseline/baseline.js";
import type { Frame } from "../watch.js";
import { bernoulliInformation } from "./information.js";
import { RateTrack } from "./rate-track.js";
import { MAX_HORIZON, Sensor } from "./sensor.js";

/** Jeffreys' prior on a rate: it expects always-yes and always-no runs. */
const RATE_PRIOR = 0.5;
/** Flips of a yes/no channel that must be seen before their spacing is taken as its habit. */
const MIN_FLIPS = 6;
const FLIP_MEMORY = 2000;
/** A channel that flips more seldom than this is a switch, and each lasting flip is a change. */
const SWITCH_FLIP_SHARE = 0.02;
/** However sure, a smaller change of the rate is no news. */
const LEAST_MOVE = 0.1;

/** A channel that has shown nothing but 0 and 1. Each run has a rate of yes. */
export class YesNoSensor extends Sensor {
  readonly kind = "yes/no";
  private readonly rates: RateTrack;
  /** Readings in each run. */
  private readonly readings: Float64Array;
  /** How much of an independent observation one reading is worth. */
  private fidelity = 1;
  private yesShare = 0;
  private flipShare = 0;
  private flips = 0;

  constructor(capacity: number, warmUp: number) {
    super(new Baseline(), warmUp);
    this.rates = new RateTrack(capacity, RATE_PRIOR);
    this.readings = new Float64Array(capacity).fill(1);
  }

  get horizon(): number {
    return MAX_HORIZON;
  }

  spawn(slot: number, parent: number): void {
    this.rates.spawn(slot, parent);
    this.readings[slot] = 0;
  }

  copy(from: number, to: number): void {
    this.rates.copy(from, to);
    this.readings[to] = this.readings[from];
  }

  observe(frame: Frame, index: number, weight: Float64Array): void {
    const value = frame.values[index];
    this.#learnPersistence(value === 1, value !== this.baseline.raw);
    this.baseline.read(frame, index);
    this.tracking = true;
    this.rates.observe(value === 1, this.fidelity, weight);
    for (let i = 0; i < this.readings.length; i++) this.readings[i] += 1;
  }

  after(slot: number): number {
    return this.rates.share(slot);
  }

  before(slot: number): number {
    return this.rates.before[slot];
  }

  clarity(slot: number): number {
    return this.tracking ? Math.abs(this.move(slot)) * 2 * Math.sqrt(this.readings[slot] * this.fidelity) : 0;
  }

  isLargeEnough(move: number): boolean {
    return Math.abs(move) > LEAST_MOVE;
  }

  isRoutine(move: number, ageMs: number): boolean {
    return this.baseline.routine.explains(move, ageMs, 0);
  }

  missedLevel(): number {
    return this.baseline.routine.missedLevel(0.5);
  }

  information(weight: Float64Array, chances: Float64Array): number {
    for (let i = 0; i < weight.length; i++) chances[i] = this.rates.chance(i, this.fidelity);
    return bernoulliInformation(weight, chances);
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
