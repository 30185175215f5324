import { HOUR } from "../../model/duration.js";
import * as is from "../../model/state.js";

/** Moves on the beat that prove a period. One off the beat undoes as many, and three such undo it for good. */
const PROOF = 3;
const [MOST, LEAST] = [3 * PROOF, -3 * PROOF];
/** Meters are updated at least hourly. What moves more seldom is being used now and then. */
const LONGEST_PERIOD_MS = 1.25 * HOUR;
/** A move may come this share of a period off the beat, or one reading. */
const JITTER = 0.1;
/** Rises that are alike within this share are a meter's pulses, however regular. */
const ALIKE = 0.001;

/** Tells whether a total is updated at a regular period, and only repeated in between, as a gas meter behind a P1 port is. */
export class Updates {
  static readonly state: is.State<Updates> = {
    ...{ wasPeriodic: is.boolean, periodMs: is.number, score: is.number },
    ...{ movedAt: is.number, lastRise: is.number, countedTo: is.number },
  };

  /** Once true it stays so. What the watches learned before then was learned from repeats. */
  wasPeriodic = false;
  periodMs = Number.NaN;
  score = 0;
  movedAt = Number.NaN;
  lastRise = Number.NaN;
  /** The time up to which its rate has been given. */
  countedTo = Number.NaN;

  get isPeriodic(): boolean {
    return this.wasPeriodic && this.score > 0;
  }

  /** Takes a rise since the reading `ms` ago. Returns the time that it was used in, or NaN for a repeat. */
  spanOf(time: number, rise: number, ms: number): number {
    const { isPeriodic, periodMs } = this;
    if (rise > 0 && this.score > LEAST) this.#moved(time, rise, ms);
    const uncounted = Math.max(time - this.countedTo || 0, ms);
    const periods = Math.round(uncounted / periodMs);
    if (!isPeriodic || rise > 0) {
      this.countedTo = time;
      return !isPeriodic ? ms : periods > 0 ? periods * periodMs : uncounted;
    }
    // An update is overdue half a period late, and then nothing was used in its period.
    if (periods < 2) return Number.NaN;
    this.countedTo = time - uncounted + (periods - 1) * periodMs;
    return periodMs;
  }

  /** The total counts from a new start. */
  restart(time: number): void {
    this.movedAt = Number.NaN;
    this.countedTo = time;
  }

  #moved(time: number, rise: number, ms: number): void {
    const [gap, isPulse] = [time - this.movedAt, Math.abs(rise - this.lastRise) <= ALIKE * rise];
    this.movedAt = time;
    this.lastRise = rise;
    // After a silence, nobody knows when it moved.
    if (this.isPeriodic && ms > this.periodMs) this.movedAt = Number.NaN;
    if (Number.isNaN(gap + this.movedAt)) return;
    // In some periods nothing is used.
    const periods = Math.max(Math.round(gap / this.periodMs), 1);
    if (gap > ms && Math.abs(gap - periods * this.periodMs) <= Math.max(JITTER * this.periodMs, ms)) {
      this.periodMs += (gap / periods - this.periodMs) / PROOF;
      if (!isPulse && periods === 1) this.score = Math.min(this.score + 1, MOST);
      this.wasPeriodic ||= this.score >= PROOF;
      return;
    }
    // A shorter period that the earlier gaps fit as well is no evidence against one.
    const fits = gap > ms && !(Math.abs(this.periodMs - Math.round(this.periodMs / gap) * gap) > JITTER * gap);
    if (!fits || this.isPeriodic) this.score -= PROOF;
    if (!this.isPeriodic && gap <= LONGEST_PERIOD_MS) this.periodMs = gap;
  }
}
