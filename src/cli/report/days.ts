/** The days that a record is asked for. */
import type { Day } from "../../history/record/types.js";
import { InputError } from "../../model/errors.js";
import { dayAround, localDate, type ZoneOffset } from "../../model/zone.js";
import { END_OF_TIME } from "../../store/queries.js";
import { periodIn } from "../compare/period.js";

const MOST_DAYS = 400;

export function lastWholeMonth(now: number, offsetAt: ZoneOffset): string {
  return new Date(new Date(localDate(now, offsetAt)).setUTCDate(0)).toISOString().slice(0, 7);
}

/** Whole local days, of which today ends now. A period without a start begins with the `oldest` reading. */
export function daysIn(text: string, offsetAt: ZoneOffset, oldest: number, now: number): Day[] {
  const period = periodIn(text, offsetAt);
  if (!period)
    throw new InputError(`${text} is no period; give a month, a day or two ends, such as 2026-11, 2026-11-09 or 7d..`);
  if (period.from >= now) throw new InputError(`${text} has not begun yet`);
  const days: Day[] = [];
  for (
    let time = period.from > -END_OF_TIME ? period.from : Math.min(oldest, period.to);
    time <= period.to && time < now;
  ) {
    if (days.length === MOST_DAYS)
      throw new InputError(`${text} has more than ${MOST_DAYS} days; take a shorter period`);
    const { from, to } = dayAround(time, offsetAt);
    days.push({ date: localDate(from, offsetAt), from, to: Math.min(to, now) });
    time = to;
  }
  return days;
}
