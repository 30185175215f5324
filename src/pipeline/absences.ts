import { DAY, MINUTE } from "../model/duration.js";
import * as is from "../model/state.js";

const WEEK = 7 * DAY;
/** Two weekends are remembered, with two absences on each day between them. */
const [KEPT_MS, MOST_KEPT] = [2 * WEEK + DAY, 32];
/** The median of three forgives one odd morning, and follows a new timetable after two. */
const MATCHES = 3;
/** An absence may begin and end this far from its usual time: enough for clouds, or for a change of the clocks. */
const SLACK = { share: 1 / 8, mostMs: 90 * MINUTE };

interface Absence {
  from: number;
  to: number;
}

const lengthOf = ({ from, to }: Absence): number => to - from;

/** Both of its ends are known only to within the time between readings. */
const slackOf = (absence: Absence, intervalMs: number): number =>
  Math.min(SLACK.share * lengthOf(absence), SLACK.mostMs) + 2 * intervalMs;

/** A sensor's recent absences. One that begins at the same time of the day, or of the week, should end at the same time. */
export class Absences {
  static readonly state: is.State<Absences> = { past: is.list(is.record<Absence>({ from: is.number, to: is.number })) };

  past: Absence[] = [];

  add(from: number, to: number): void {
    const past = [...this.past.filter((one) => from - one.from < KEPT_MS), { from, to }];
    const shortest = past.reduce((least, one) => (lengthOf(one) < lengthOf(least) ? one : least));
    this.past = past.length > MOST_KEPT ? past.filter((one) => one !== shortest) : past;
  }

  /** By when an absence that begins at `from` should be over; -Infinity if none is usual then. */
  endOf(from: number, intervalMs: number): number {
    return Math.max(this.#endBy(DAY, from, intervalMs), this.#endBy(WEEK, from, intervalMs));
  }

  #endBy(periodMs: number, from: number, intervalMs: number): number {
    const ends: number[] = [];
    for (let ago = periodMs; ago < KEPT_MS && ends.length < MATCHES; ago += periodMs) {
      let end = Number.NEGATIVE_INFINITY;
      for (const one of this.past) {
        const slack = slackOf(one, intervalMs);
        // An outage that did not come again on the next occasion is no habit.
        const isHabit = lengthOf(one) < periodMs && this.#wasAbsent((one.from + one.to) / 2 + ago - periodMs);
        if (isHabit && Math.abs(one.from + ago - from) <= slack) end = Math.max(end, one.to + ago + slack);
      }
      if (end > from) ends.push(end);
    }
    return ends.sort((a, b) => a - b)[(ends.length - 1) >> 1] ?? Number.NEGATIVE_INFINITY;
  }

  #wasAbsent(time: number): boolean {
    return this.past.some(({ from, to }) => from < time && time < to);
  }
}
