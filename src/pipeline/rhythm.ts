import { DAY, MINUTE } from "../model/duration.js";

/** Arrivals needed before a rhythm is known. */
const MIN_ARRIVALS = 10;
const RHYTHM_MEMORY = 50;
/** The longest pause and the longest stillness seen fade with this time constant. */
const FADE_MS = 30 * DAY;

/** How often readings arrive, and so how long a pause must be to count as silence. */
export class Rhythm {
  last = Number.NaN;
  interval = 0;
  private arrivals = 0;
  private longestPause = 0;

  arrive(time: number): void {
    const pause = time - this.last;
    const wasSilent = pause > this.patience();
    this.last = time;
    if (!(pause > 0)) return;
    // An outage teaches little, but a device that reports only now and then is soon given more time.
    const lesson = wasSilent ? Math.min(pause, this.patience()) : pause;
    this.longestPause = Math.max(lesson, this.longestPause * (1 - Math.min(pause / FADE_MS, 0.1)));
    if (wasSilent) return;
    this.arrivals = Math.min(this.arrivals + 1, RHYTHM_MEMORY);
    this.interval += (pause - this.interval) / this.arrivals;
  }

  patience(): number {
    if (this.arrivals < MIN_ARRIVALS) return Number.POSITIVE_INFINITY;
    return Math.max(2 * MINUTE, 10 * this.interval, 2 * this.longestPause);
  }
}

/** A channel must have moved this often before its standing still means anything. */
const MIN_MOVES = 50;
const MIN_STILL_READINGS = 100;
/** Lights, flows and switches rest at 0 or 1 for a night or a long weekend. */
const MIN_REST_MS = 5 * DAY;

/** Tells a stuck channel from one that often stands still. */
export class Stillness {
  value = Number.NaN;
  since = 0;
  private repeats = 0;
  private moves = 0;
  private longest = 0;

  observe(time: number, value: number): void {
    if (value === this.value) {
      this.repeats += 1;
      return;
    }
    const faded = this.longest * (1 - Math.min((time - this.since) / FADE_MS, 0.1));
    const lesson = this.isStuck(time) ? this.repeats / 3 : this.isResting() ? 0 : this.repeats;
    this.longest = Math.max(faded, lesson);
    this.moves = Math.min(this.moves + 1, MIN_MOVES);
    this.value = value;
    this.since = time;
    this.repeats = 0;
  }

  isStuck(time: number): boolean {
    if (this.moves < MIN_MOVES || this.repeats < Math.max(MIN_STILL_READINGS, 10 * this.longest)) return false;
    return !this.isResting() || time - this.since > MIN_REST_MS;
  }

  private isResting(): boolean {
    return this.value === 0 || this.value === 1;
  }
}
