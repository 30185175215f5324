import { DAY } from "../model/duration.js";
import * as is from "../model/state.js";

/** Bad readings have stopped after so many intervals without one, and so many of their longest pauses, or after a week. */
const CALM = { intervals: 500, pauses: 4, mostMs: 7 * DAY };
/** So many bad readings in a row are an outage, which as many good ones end if it came alone. */
const OUTAGE_READINGS = 5;
/** After so many in a row, a sensor that had given one now and then has failed altogether. */
const FAILED_READINGS = 20;

/** A channel's spell of bad readings: one trouble, for as long as they keep coming. */
export class Misreadings {
  static readonly state: is.State<Misreadings> = {
    ...{ count: is.number, since: is.number, last: is.number, longestPause: is.number },
    ...{ badInARow: is.number, goodInARow: is.number },
  };

  count = 0;
  since = 0;
  last = 0;
  longestPause = 0;
  /** The length of the last run of each. */
  badInARow = 0;
  goodInARow = 0;

  /** True at the reading that shows it. */
  get hasJustFailed(): boolean {
    return this.badInARow === FAILED_READINGS && this.count > this.badInARow;
  }

  /** The spell was one outage, and that is over. */
  get isMended(): boolean {
    return this.count === this.badInARow && Math.min(this.badInARow, this.goodInARow) >= OUTAGE_READINGS;
  }

  bad(time: number): void {
    if (this.count++ === 0) this.since = time;
    else this.longestPause = Math.max(this.longestPause, time - this.last);
    this.badInARow = this.goodInARow > 0 ? 1 : this.badInARow + 1;
    this.goodInARow = 0;
    this.last = time;
  }

  /** Ends the spell, if it has been calm for long enough. */
  good(time: number, intervalMs: number): void {
    this.goodInARow += 1;
    if (this.count === 0 || this.goodInARow < OUTAGE_READINGS) return;
    const calmMs = Math.min(Math.max(CALM.intervals * intervalMs, CALM.pauses * this.longestPause), CALM.mostMs);
    if (time - this.last > calmMs) this.count = this.longestPause = 0;
  }
}
