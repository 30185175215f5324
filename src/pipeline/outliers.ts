import { DAY } from "../model/duration.js";
import { USUAL_CODES } from "../model/missing.js";
import * as is from "../model/state.js";
import type { Build } from "./roles/names.js";

/** The first readings are not judged. Their middle half, which garbage does not reach, shows what the channel does. */
const SEED_READINGS = 9;
/** An absurd reading is so many of the channel's largest steps from the last. */
const STEPS = 20;
/** It is also about as far from it as zero is, so that a sag or a blip on a quiet channel is not absurd. */
const LEVEL_SHARE = 0.9;
/** No load is this many times what it has ever been, and no setting that has never moved this many times itself. */
const [LOAD_FACTOR, SETTING_FACTOR] = [1e5, 10];
/** The range and the largest step fade with this time constant, which remembers a weekly wash. */
const FADE_MS = 7 * DAY;

export interface Sample {
  time: number;
  value: number;
}

const NONE: readonly Sample[] = [];

/** Holds back a reading that is absurdly far from all that its channel does, until the next show whether it lasts. */
export class Outliers {
  static readonly state: is.State<Outliers> = {
    ...{ seed: is.list(is.number), last: is.number, time: is.number },
    ...{ low: is.number, high: is.number, largestStep: is.number },
    held: is.list(is.record<Sample>({ time: is.number, value: is.number })),
  };

  seed: number[] = [];
  /** The last reading that was believed; NaN until the seed is full. */
  last = Number.NaN;
  time = 0;
  low = 0;
  high = 0;
  largestStep = 0;
  held: Sample[] = [];
  #lasting = NONE;
  #absurd = NONE;

  /** The readings that were held until the last one, if that showed them to be real. */
  get lasting(): readonly Sample[] {
    return this.#lasting;
  }

  /** The same, if it showed them to be garbage. */
  get absurd(): readonly Sample[] {
    return this.#absurd;
  }

  /** Returns whether the reading is believed. No more than `mostHeld` in a row are not. */
  take(time: number, value: number, build: Build, mostHeld: number): boolean {
    this.#lasting = this.#absurd = NONE;
    if (Number.isNaN(this.last)) {
      this.#sow(time, value);
      return true;
    }
    const isAbsurd = this.#isAbsurd(value, build);
    if (isAbsurd && this.held.length < mostHeld) {
      this.held = [...this.held, { time, value }];
      return false;
    }
    if (this.held.length > 0) {
      if (isAbsurd) this.#lasting = this.held;
      else this.#absurd = this.held;
      this.held = [];
    }
    const fade = Math.min((time - this.time) / FADE_MS, 0.1);
    this.low = Math.min(value, this.low + fade * (value - this.low));
    this.high = Math.max(value, this.high + fade * (value - this.high));
    this.largestStep = Math.max(this.largestStep * (1 - fade), isAbsurd ? 0 : Math.abs(value - this.last));
    this.last = value;
    this.time = time;
    return true;
  }

  #sow(time: number, value: number): void {
    this.seed = [...this.seed, value].sort((a, b) => a - b);
    if (this.seed.length < SEED_READINGS) return;
    [this.low, this.last, this.high] = [1, 2, 3].map((quarter) => this.seed[(quarter * (SEED_READINGS - 1)) / 4]);
    this.largestStep = this.high - this.low;
    this.time = time;
    this.seed = [];
  }

  #isAbsurd(value: number, build: Build): boolean {
    const { last, low, high, largestStep } = this;
    const jump = Math.abs(value - last);
    // Most of the way must lie outside all that it has read.
    if (Math.max(low - value, value - high) <= jump / 2 || jump < LEVEL_SHARE * Math.abs(last)) return false;
    if (USUAL_CODES.has(value)) return true;
    // What rests near zero and is never negative is an amount of something, which may come in pulses of any size.
    const mayPulse = build === "load" || (build === "unknown" && value > last && low >= 0 && 2 * low <= high);
    if (mayPulse) return jump > LOAD_FACTOR * Math.max(high, -low, 1);
    return jump > (largestStep > 0 ? STEPS * largestStep : SETTING_FACTOR * Math.max(Math.abs(last), 1));
  }
}
