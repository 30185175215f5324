import { HOUR } from "../../model/duration.js";
import * as is from "../../model/state.js";

/** A share of the ticks, or a number of reads an hour. */
export type Allowance = { share: number } | { perHour: number };

/** Reads that can be saved up: enough to settle two or three doubts in a row. */
const CAPACITY = 64;
/** The part of the allowance spent at even intervals, to keep the expensive sensor's baseline and calibration fresh. */
const ROUTINE_PART = 0.4;
const MAX_ROUTINE_SHARE = 0.05;
/** How far one read moves the logarithm of the price. */
const PRICE_STEP = 0.05;

/**
 * Decides when an expensive read is worth its cost. A token bucket that starts empty is the hard cap: at no time has
 * more been spent than allowed. Within it, a read is bought when its information beats a price, and the price rises
 * and falls so that spending meets the allowance.
 */
export class Budget {
  static readonly state: is.State<Budget> = {
    tokens: is.number,
    idle: is.number,
    logPrice: is.number,
    time: is.number,
  };

  tokens = 0;
  /** The allowance earned since the last read. */
  idle = 0;
  logPrice = Math.log(1e-3);
  time = Number.NaN;
  readonly #allowance: Allowance;

  constructor(allowance: Allowance) {
    this.#allowance = allowance;
  }

  get share(): number | undefined {
    return "share" in this.#allowance ? this.#allowance.share : undefined;
  }

  tick(clock: { readonly time: number }): void {
    const allowance = this.#allowance;
    const earned = "share" in allowance ? allowance.share : (allowance.perHour * (clock.time - this.time || 0)) / HOUR;
    this.time = clock.time;
    this.tokens = Math.min(this.tokens + earned, CAPACITY);
    this.idle += Math.min(earned, MAX_ROUTINE_SHARE / ROUTINE_PART);
    // Aim a little under the allowance while the bucket is low, so that there is something in it when a doubt comes.
    const aim = Math.min(earned, 1) * (0.5 + (0.7 * this.tokens) / CAPACITY);
    this.logPrice = Math.max(this.logPrice - PRICE_STEP * aim, -25);
  }

  get canAfford(): boolean {
    return this.tokens >= 1 - 1e-9;
  }

  get isRoutineDue(): boolean {
    return this.idle * ROUTINE_PART >= 1;
  }

  /** What cannot be saved may as well be spent. */
  get isFull(): boolean {
    return this.tokens >= CAPACITY;
  }

  isWorth(information: number): boolean {
    return Math.log(information) > this.logPrice;
  }

  spend(): void {
    this.tokens -= 1;
    this.idle = 0;
    this.logPrice = Math.min(this.logPrice + PRICE_STEP, 0);
  }
}
