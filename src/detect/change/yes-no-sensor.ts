import { DAY } from "../../model/duration.js";
import * as is from "../../model/state.js";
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
/** It has long kept a value after a day. One that has hardly ever flipped has after its warm-up, or after six hours. */
const LONG_KEPT_MS = { always: DAY, ifSeldom: DAY / 4 };

/** A channel that has shown nothing but 0 and 1. Each run has a rate of yes. */
export class YesNoSensor extends Sensor {
  static override readonly state: is.State<YesNoSensor> = {
    keptSince: is.number,
    keptReadings: is.number,
    ...Sensor.state,
    kind: is.text,
    rates: is.part,
    readings: is.numbers,
    fidelity: is.number,
    yesShare: is.number,
    flipShare: is.number,
    flips: is.number,
  };

  readonly kind = "yes/no";
  readonly rates: RateTrack;
  /** Readings in each run. */
  readonly readings: Float64Array;
  /** How much of an independent observation one reading is worth. */
  fidelity = 1;
  yesShare = 0;
  flipShare = 0;
  flips = 0;
  /** Since when, and for how many readings, it has kept its value. */
  keptSince = Number.NaN;
  keptReadings = 0;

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

  /** Whether it flips so seldom that each flip is news at once. */
  get isContact(): boolean {
    return this.flips < MIN_FLIPS || this.flipShare < SWITCH_FLIP_SHARE;
  }

  hasLongKept(time: number): boolean {
    const keptMs = time - this.keptSince;
    const isLongForIt = this.keptReadings >= this.warmUp || keptMs >= LONG_KEPT_MS.ifSeldom;
    return keptMs >= LONG_KEPT_MS.always || (this.flips < MIN_FLIPS && isLongForIt);
  }

  /** Begins the accepted run anew at the last reading. */
  restart(): void {
    this.spawn(0, 0);
    (this.baseline.raw === 1 ? this.rates.yes : this.rates.no)[0] += MIN_FLIPS;
  }

  observe(frame: Frame, index: number, weight: Float64Array): void {
    const value = frame.values[index];
    if (value !== this.baseline.raw || Number.isNaN(this.keptSince))
      [this.keptSince, this.keptReadings] = [frame.time, 0];
    this.keptReadings += 1;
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

  readingsOf(slot: number): number {
    return this.tracking ? this.readings[slot] : 0;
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
    this.fidelity = this.isContact || !(correlation > 0) ? 1 : (1 - correlation) / (1 + correlation);
  }
}
