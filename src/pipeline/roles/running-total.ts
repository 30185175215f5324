import { DAY, HOUR } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { RESET_SHARE } from "../../model/totals.js";
import { GoodValue } from "./good-value.js";
import { Updates } from "./updates.js";

/** Rises with no fall that show a total, where the name does not say so. One fall outweighs many. */
const PROOF = 12;
const FALL = 30;
/** A score cannot rise above the first; at the second, the channel is a measurement for good. */
const [MOST, LEAST] = [300, -60];
/** A fall after so many rises may be a reset or a misreading; after fewer where the name is a total's. */
const [RESET_RISES, NAMED_RESET_RISES] = [8, 2];
/** A misreading is news again after so long without one. */
const RETOLD_MS = 7 * DAY;
/** A count of readings, or of seconds, keeps to its pace within this share over so many readings. */
const PACE_TOLERANCE = 0.002;
const PACE_READINGS = 24;

/** Tells whether a channel only ever counts up, and gives its rate through resets, wraps and misreadings. */
export class RunningTotal {
  static readonly state: is.State<RunningTotal> = {
    rate: is.number,
    isTotal: is.boolean,
    score: is.number,
    good: is.part,
    updates: is.part,
    misreadAt: is.number,
    wasStill: is.boolean,
    risesInARow: is.number,
    idle: is.number,
    readings: is.number,
    rise: is.number,
    ms: is.number,
    ones: is.number,
  };

  /** The rise an hour since the last good value; NaN where that is not known. */
  rate = Number.NaN;
  isTotal = false;
  score = 0;
  readonly good = new GoodValue();
  readonly updates = new Updates();
  misreadAt = Number.NEGATIVE_INFINITY;
  wasStill = false;
  risesInARow = 0;
  /** The readings before its first rise; and the readings, rise and time since. */
  idle = 0;
  readings = 0;
  rise = 0;
  ms = 0;
  ones = 0;
  #isMisreadingNews = false;

  /** The last reading ended a misreading, the first for a long time. */
  get isMisreadingNews(): boolean {
    return this.#isMisreadingNews;
  }

  get isSettled(): boolean {
    return this.score <= LEAST;
  }

  /** It goes up by one each reading. */
  get countsReadings(): boolean {
    return this.readings >= PACE_READINGS && this.ones >= 0.9 * this.readings;
  }

  /** It goes up by one each second, or each millisecond. */
  get countsTime(): boolean {
    const perMs = this.rise / this.ms;
    return this.readings >= PACE_READINGS && Math.min(Math.abs(perMs - 1), Math.abs(1000 * perMs - 1)) < PACE_TOLERANCE;
  }

  observe(time: number, value: number, isNamed: boolean): void {
    const { good, updates } = this;
    this.rate = Number.NaN;
    this.#isMisreadingNews = false;
    if (time === good.time && value >= good.value) return;
    if (!this.isSettled) this.#weigh(value, isNamed);
    const outcome = good.take(time, value);
    if (outcome === "back" && this.isTotal) {
      this.#isMisreadingNews = time - this.misreadAt > RETOLD_MS;
      this.misreadAt = time;
      // A fall that came back is not held against it, unless it may have been a measurement's flicker.
      if (isNamed || good.misread < RESET_SHARE * value) this.score = Math.min(this.score + FALL, MOST);
    }
    // Meters are seldom replaced, and measurements often settle lower.
    if (outcome === "replaced" && this.score >= PROOF) this.score -= FALL;
    if (outcome === "reset" || outcome === "replaced") updates.restart(time);
    // A name is believed until the channel shows otherwise. Without one, a channel that stood still for most of its
    // life and then climbs is a freezer that has failed.
    this.isTotal = isNamed
      ? this.score >= 0
      : this.isTotal
        ? this.score > 0
        : this.score >= PROOF && this.readings >= this.idle;
    const [step, ms] = [value - good.from, time - good.fromTime];
    if (outcome !== "doubtful" && step >= 0 && ms > 0) this.#count(time, value, step, ms);
  }

  #count(time: number, value: number, step: number, ms: number): void {
    // The difference of two large numbers carries their rounding errors.
    const rise =
      step > 0 && this.isTotal
        ? Number(step.toPrecision(Math.max(1, 13 - Math.ceil(Math.log10(Math.abs(value) / step + 1)))))
        : step;
    this.rate = (rise * HOUR) / this.updates.spanOf(time, rise, ms);
    if (step > 0 || this.readings > 0) {
      this.readings += 1;
      this.rise += step;
      this.ms += ms;
      if (step === 1) this.ones += 1;
    } else this.idle += 1;
  }

  #weigh(value: number, isNamed: boolean): void {
    const { last } = this.good;
    if (value > last) {
      this.score = Math.min(this.score + 1, MOST);
      this.risesInARow += 1;
    } else if (value < last) {
      const isDeep = value < RESET_SHARE * last;
      const hasRisen = this.risesInARow >= (isNamed ? NAMED_RESET_RISES : RESET_RISES);
      // A gauge is emptied after a pause, however little it holds. A fall from 1 is a switch's.
      const isEmptied = isNamed && isDeep && this.wasStill && last !== 1;
      if (!isEmptied && !(hasRisen && (isDeep || this.isTotal))) this.score -= FALL;
      this.risesInARow = 0;
    }
    this.wasStill = value === last;
    if (value < 0 && this.score < PROOF) this.score = LEAST;
  }
}
