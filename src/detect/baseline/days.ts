import { pooled } from "../../math/pooled.js";
import { DAY, MINUTE } from "../../model/duration.js";
import * as is from "../../model/state.js";

export const BIN_MS = 15 * MINUTE;
export const BINS_A_DAY = DAY / BIN_MS;
/** Two weeks hold each weekday twice. */
export const PAST_DAYS = 14;
/** How many bins early or late a routine may run. */
export const TOLERANCE = 3;
/** The past days and a margin for looking back from the oldest. */
export const RING_BINS = PAST_DAYS * BINS_A_DAY + BINS_A_DAY / 2;

/** The bits of this weekday, a week and two weeks ago. */
export const WEEKLY = (1 << 7) | (1 << 14);
/** A timetable has been kept on so many days at least. */
const LEAST_KEPT = 4;

/** Bins are numbered from 1970 in local time. This is a bin's place in a ring. */
export function placeOf(bin: number): number {
  return ((bin % RING_BINS) + RING_BINS) % RING_BINS;
}

/**
 * Whether something that happened on these past days (bit `d` for `d` days ago) is to be expected today. Twice is a
 * habit, unless this weekday is known to go without it.
 */
export function isHabit(happened: number, known: number): boolean {
  const days = countDays(happened);
  const restDay = (known & WEEKLY) === WEEKLY && (happened & WEEKLY) === 0 && days >= 8;
  return days >= 2 && !restDay;
}

/** Whether it happened so reliably that its absence today is news. */
export function isDue(happened: number, known: number): boolean {
  const weekly = known & WEEKLY;
  if (weekly === 0) return happened === known && countDays(happened) >= 3;
  return (happened & weekly) === weekly && countDays(happened) >= (countDays(weekly) === 2 ? 2 : 4);
}

/** Whether it has kept a timetable: of seven weekdays, it happened on five or more, and on those it failed once at most. */
export function isTimetable(happened: number, known: number): boolean {
  let [restDays, lapses] = [0, 0];
  for (let day = 1; day <= 7; day++) {
    const weekday = known & ((1 << day) | (1 << (day + 7)));
    if (weekday !== 0 && (happened & weekday) === 0) restDays += 1;
    else lapses += countDays(weekday & ~happened);
  }
  return countDays(happened) >= LEAST_KEPT && restDays <= 2 && lapses <= 1;
}

function countDays(days: number): number {
  let count = 0;
  for (let rest = days; rest !== 0; rest &= rest - 1) count += 1;
  return count;
}

/** Remembers the times of day at which a watch had something to say, to tell when that has become a habit. */
export class Habits {
  static readonly state: is.State<Habits> = { bins: is.numbers, kinds: is.numbers, next: is.number };

  readonly bins = pooled(Float64Array, 64).fill(Number.NaN);
  readonly kinds = pooled(Int8Array, 64);
  next = 0;

  /** Notes a finding of this kind, and returns whether earlier days had one like it at about this time. */
  recurs(kind: number, localTime: number): boolean {
    const bin = Math.floor(localTime / BIN_MS);
    let happened = 0;
    for (let i = 0; i < this.bins.length; i++) {
      const day = Math.round((bin - this.bins[i]) / BINS_A_DAY);
      const near = Math.abs(bin - this.bins[i] - day * BINS_A_DAY) <= TOLERANCE;
      if (near && this.kinds[i] === kind && day >= 1 && day <= PAST_DAYS) happened |= 1 << day;
    }
    this.bins[this.next] = bin;
    this.kinds[this.next] = kind;
    this.next = (this.next + 1) % this.bins.length;
    return isHabit(happened, 0);
  }
}
