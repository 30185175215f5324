import { HOUR } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { COUNTING_RISES, LEAP_RISES, ORDINARY_RISES, RESET_SHARE } from "../../model/totals.js";

/** A fall that has lasted this long has stayed. That outlasts a meter's restart, and delays the news of a dead one little. */
const STAYS_MS = 2 * HOUR;
/** The weight of each rise in the usual one. */
const GAIN = 0.1;

/**
 * `good` counts on from the good value before it, and so does `back`, which ends a misreading. `doubtful` is held back.
 * `reset` and `replaced` count from a new start: near 0, or anywhere else.
 */
export type Outcome = "good" | "back" | "doubtful" | "reset" | "replaced";

/** A total's last good value. A fall or a leap is doubted until it comes back, goes on counting, or stays. */
export class GoodValue {
  static readonly state: is.State<GoodValue> = {
    ...{ value: is.number, time: is.number, last: is.number, usualRise: is.number },
    ...{ former: is.number, formerTime: is.number, misread: is.number },
    ...{ doubts: is.number, doubtedAt: is.number, rises: is.number },
  };

  value = Number.NaN;
  time = Number.NaN;
  /** The last reading, good or not. */
  last = Number.NaN;
  /** The geometric mean of its recent rises. */
  usualRise = Number.NaN;
  /** Where it was before the last fall, to which it may yet come back, and what it read in its place. */
  former = Number.NaN;
  formerTime = Number.NaN;
  misread = Number.NaN;
  /** The doubtful readings in a row, the time of the first, and how often they have risen. */
  doubts = 0;
  doubtedAt = 0;
  rises = 0;
  #from = Number.NaN;
  #fromTime = Number.NaN;

  /** The good value that the last reading counts on from, and its time. */
  get from(): number {
    return this.#from;
  }

  get fromTime(): number {
    return this.#fromTime;
  }

  take(time: number, value: number): Outcome {
    const step = value - this.last;
    this.last = value;
    // It was away for so long that its fall was believed.
    if (value >= this.former && !(step <= ORDINARY_RISES * this.usualRise) && this.value < this.former) {
      [this.value, this.time] = [this.former, this.formerTime];
      return this.#believe(time, value, "back");
    }
    const rise = value - this.value;
    if (rise < 0 || rise > LEAP_RISES * this.usualRise) return this.#doubt(time, value, step);
    return this.#believe(time, value, this.doubts > 0 ? "back" : "good");
  }

  #doubt(time: number, value: number, step: number): Outcome {
    if (this.doubts++ === 0) [this.doubtedAt, this.misread, this.rises] = [time, value, 0];
    else if (step !== 0) this.rises = step > 0 ? this.rises + 1 : 0;
    const hasLasted = this.doubts >= COUNTING_RISES;
    if (value > this.value) return hasLasted && step >= 0 ? this.#believe(time, value, "good") : "doubtful";
    const isDeep = value < RESET_SHARE * this.value;
    const isSmall = isDeep && value >= 0 && this.value <= ORDINARY_RISES * this.usualRise;
    const stays = hasLasted && time - this.doubtedAt >= STAYS_MS;
    if (!isSmall && !stays && this.rises < COUNTING_RISES) return "doubtful";
    [this.former, this.formerTime] = [this.value, this.time];
    const outcome = this.misread < RESET_SHARE * this.value ? "reset" : "replaced";
    this.value = Number.NaN;
    return this.#believe(time, value, outcome);
  }

  #believe(time: number, value: number, outcome: Outcome): Outcome {
    const rise = value - this.value;
    if (rise > 0 && outcome === "good")
      this.usualRise = this.usualRise > 0 ? this.usualRise * (rise / this.usualRise) ** GAIN : rise;
    if (value >= this.former) this.former = Number.NaN;
    this.#from = this.value;
    this.#fromTime = this.time;
    this.value = value;
    this.time = time;
    this.doubts = 0;
    return outcome;
  }
}
