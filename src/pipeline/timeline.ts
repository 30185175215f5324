import { MINUTE, SECOND } from "../model/duration.js";
import * as is from "../model/state.js";
import { zoneOffset } from "../model/zone.js";

/** Readings of different sources may pass one another by this much without the clock having been set back. */
const REORDER_MS = 2 * SECOND;

/** Maps the wall clock, which can be set, to the steady clock that watches see, and to local time. */
export class Timeline {
  static readonly state: is.State<Timeline> = { now: is.number, offset: is.number };

  #offsetAt = zoneOffset(undefined);
  #zoneOffset = 0;
  #zoneQuarter = Number.NaN;
  /** The latest steady time. */
  now = Number.NEGATIVE_INFINITY;
  /** Wall time minus steady time. */
  offset = 0;

  /** Without a name, local time is the machine's. */
  setZone(timeZone: string | undefined): void {
    this.#offsetAt = zoneOffset(timeZone);
    this.#zoneQuarter = Number.NaN;
  }

  advance(wallTime: number): number {
    if (wallTime - this.offset < this.now - REORDER_MS) this.offset = wallTime - this.now;
    this.now = Math.max(this.now, wallTime - this.offset);
    return this.now;
  }

  iso(steadyTime: number): string {
    return new Date(steadyTime + this.offset).toISOString();
  }

  localTime(steadyTime: number = this.now): number {
    const wallTime = steadyTime + this.offset;
    const quarter = Math.floor(wallTime / (15 * MINUTE));
    if (quarter !== this.#zoneQuarter) {
      this.#zoneQuarter = quarter;
      this.#zoneOffset = this.#offsetAt(wallTime);
    }
    return wallTime + this.#zoneOffset;
  }
}
