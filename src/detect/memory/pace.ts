import { DAY, MINUTE } from "../../model/duration.js";
import * as is from "../../model/state.js";

/** Intervals over which the pace is averaged. */
const MEMORY = 32;
/** An interval within this factor of the usual one is regular. */
const REGULAR = 1.5;
/** A reading holds through so many usual intervals: a few missed polls, or the long rests of a sensor that speaks on change. */
const HOLDS = { polled: 5, onChange: 50 };

/** How a channel's readings come: polled, or when the value changes. That decides for how long a value holds. */
export class Pace {
  static readonly state: is.State<Pace> = {
    last: is.number,
    interval: is.number,
    irregular: is.number,
    count: is.number,
  };

  last = Number.NaN;
  /** The typical time between readings, which an outage hardly moves. */
  interval = 0;
  /** The share of intervals that are far from it. */
  irregular = 0;
  count = 0;

  get isOnChange(): boolean {
    return this.irregular > 0.4;
  }

  get holdsMs(): number {
    return Math.max(
      HOLDS.polled * this.interval,
      this.isOnChange ? Math.min(HOLDS.onChange * this.interval, DAY) : 0,
      MINUTE,
    );
  }

  /** Takes a reading's time, and returns whether the last value has held until then. */
  arrive(time: number): boolean {
    const ms = time - this.last;
    this.last = time;
    if (!(ms > 0)) return ms === 0;
    const hasHeld = ms <= this.holdsMs;
    this.count = Math.min(this.count + 1, MEMORY);
    const ratio = this.interval > 0 ? ms / this.interval : 1;
    const bound = this.count < MEMORY / 4 ? Infinity : 2 * REGULAR;
    this.interval = (this.interval || ms) * Math.min(Math.max(ratio, 1 / bound), bound) ** (1 / this.count);
    this.irregular += (Number(ratio > REGULAR || ratio < 1 / REGULAR) - this.irregular) / this.count;
    return hasHeld;
  }
}
