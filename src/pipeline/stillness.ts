import { DAY } from "../model/duration.js";
import * as is from "../model/state.js";

/** The longest stillness seen fades with this time constant. */
const FADE_MS = 30 * DAY;
/** A channel must have moved this often before its standing still means anything. */
const MIN_MOVES = 50;
/** It must have stood still for so many readings or, on a slow channel, for a day and a dozen readings. */
const MIN_STILL_READINGS = { always: 100, afterADay: 12 };
/** Lights, flows and switches rest at 0 or 1 for a night or a long weekend. */
const MIN_REST_MS = 5 * DAY;

/** Tells a stuck channel from one that often stands still. */
export class Stillness {
  static readonly state: is.State<Stillness> = {
    value: is.number,
    since: is.number,
    repeats: is.number,
    moves: is.number,
    longest: is.number,
  };

  value = Number.NaN;
  since = 0;
  repeats = 0;
  moves = 0;
  longest = 0;

  observe(time: number, value: number): void {
    if (value === this.value) {
      this.repeats += 1;
      return;
    }
    const faded = this.longest * (1 - Math.min((time - this.since) / FADE_MS, 0.1));
    const lesson = this.isStuck(time) ? this.repeats / 3 : this.#isResting() ? 0 : this.repeats;
    this.longest = Math.max(faded, lesson);
    this.moves = Math.min(this.moves + 1, MIN_MOVES);
    this.value = value;
    this.since = time;
    this.repeats = 0;
  }

  isStuck(time: number): boolean {
    const least = time - this.since >= DAY ? MIN_STILL_READINGS.afterADay : MIN_STILL_READINGS.always;
    if (this.moves < MIN_MOVES || this.repeats < Math.max(least, 10 * this.longest)) return false;
    return !this.#isResting() || time - this.since > MIN_REST_MS;
  }

  #isResting(): boolean {
    return this.value === 0 || this.value === 1;
  }
}
