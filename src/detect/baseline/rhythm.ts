import { DAY, MINUTE } from "../../model/duration.js";
import * as is from "../../model/state.js";

/** Arrivals needed before a rhythm is known. */
const MIN_ARRIVALS = 10;
const RHYTHM_MEMORY = 50;
/** The longest pause seen fades with this time constant. */
const FADE_MS = 30 * DAY;

/** How often readings arrive, and so how long a pause must be to count as silence. */
export class Rhythm {
  static readonly state: is.State<Rhythm> = {
    last: is.number,
    interval: is.number,
    arrivals: is.number,
    longestPause: is.number,
  };

  last = Number.NaN;
  interval = 0;
  arrivals = 0;
  longestPause = 0;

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
