import { DAY, HOUR } from "../model/duration.js";
import type { ZoneOffset } from "../model/zone.js";

/** Turns a zone's clock times, given in order, into UTC. */
export class Zone {
  readonly #offsetAt: ZoneOffset;
  #day = Number.NaN;
  #offsets = [0, 0];
  #last = -Infinity;
  #lastStep = 0;

  constructor(offsetAt: ZoneOffset) {
    this.#offsetAt = offsetAt;
  }

  /** In the hour that autumn repeats, a time is the first one until the clock is seen to go back. */
  toUtc(clockTime: number): number {
    const day = Math.floor(clockTime / DAY);
    if (day !== this.#day) {
      this.#day = day;
      this.#offsets = [this.#offsetAt((day - 1) * DAY), this.#offsetAt((day + 2) * DAY)];
    }
    const [before, after] = this.#offsets;
    let time = clockTime - before;
    if (before !== after && this.#offsetAt(clockTime - after) === after) {
      const repeats = time === this.#last && this.#lastStep >= HOUR;
      const wentBack = time < this.#last && this.#last - time <= 2 * HOUR;
      if (this.#offsetAt(time) !== before || repeats || wentBack) time = clockTime - after;
    }
    this.#lastStep = time - this.#last;
    this.#last = time;
    return time;
  }
}
