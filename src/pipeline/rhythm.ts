import { DAY, MINUTE } from "../model/duration.js";
import * as is from "../model/state.js";
import { Absences } from "./absences.js";

/** Arrivals needed before a rhythm is known. */
const MIN_ARRIVALS = 10;
const RHYTHM_MEMORY = 50;
/** The longest pause seen fades with this time constant. */
const FADE_MS = 30 * DAY;
/** A pause is an absence from this long, and from so many usual intervals. */
const ABSENCE = { leastMs: 2 * MINUTE, intervals: 10 };

/** How often readings arrive, and so how long a pause must be to count as silence. A usual absence is no part of that. */
export class Rhythm {
  static readonly state: is.State<Rhythm> = {
    ...{ last: is.number, interval: is.number, arrivals: is.number },
    ...{ longestPause: is.number, doubtfulPause: is.number, absences: is.part },
  };

  last = Number.NaN;
  interval = 0;
  arrivals = 0;
  longestPause = 0;
  /** Counts as the longest pause, until it turns out to have been the first of the usual absences. */
  doubtfulPause = 0;
  readonly absences = new Absences();
  #usualReturn: number | undefined;

  /** By when it should be back, if it is usually away after a reading at the time of its last; or else -Infinity. */
  get usualReturn(): number {
    this.#usualReturn ??= this.absences.endOf(this.last, this.interval);
    return this.#usualReturn;
  }

  arrive(time: number): void {
    const pause = time - this.last;
    const isAbsence = pause > this.#shortestAbsence();
    if (isAbsence && time <= this.usualReturn) this.doubtfulPause = 0;
    else if (pause > 0) this.#learn(pause);
    if (isAbsence) this.absences.add(this.last, time);
    this.last = time;
    this.#usualReturn = undefined;
  }

  patience(): number {
    if (this.arrivals < MIN_ARRIVALS) return Number.POSITIVE_INFINITY;
    return Math.max(this.#shortestAbsence(), 2 * this.longestPause, 2 * this.doubtfulPause);
  }

  #shortestAbsence(): number {
    return Math.max(ABSENCE.leastMs, ABSENCE.intervals * this.interval);
  }

  #learn(pause: number): void {
    const patience = this.patience();
    const kept = 1 - Math.min(pause / FADE_MS, 0.1);
    this.longestPause *= kept;
    this.doubtfulPause *= kept;
    // An outage teaches little, but a device that reports only now and then is soon given more time.
    if (pause > patience || patience === Infinity)
      this.doubtfulPause = Math.max(this.doubtfulPause, Math.min(pause, patience));
    else this.longestPause = Math.max(this.longestPause, pause);
    if (pause > patience) return;
    this.arrivals = Math.min(this.arrivals + 1, RHYTHM_MEMORY);
    this.interval += (pause - this.interval) / this.arrivals;
  }
}
