import { DAY, HOUR } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
import { dayAround, type ZoneOffset } from "../../model/zone.js";
import { END_OF_TIME } from "../../store/queries.js";
import { timeOf } from "../log-flags.js";

const DATE = /^\d{4}-\d\d(-\d\d)?$/;
const BARE_CLOCK = /[T ]\d\d:\d\d(:\d\d)?$/i;

/**
 * A month, a day, or two times around `..`, of which the second does not count. Undefined for other text. Dates are local.
 * A time that names no zone is UTC, as it is for the other commands, unless `isClockLocal`.
 */
export function periodIn(text: string, offsetAt: ZoneOffset, isClockLocal: boolean = false): Period | undefined {
  const midnight = (utc: number): number => dayAround(utc + 12 * HOUR - offsetAt(utc), offsetAt).from;
  const startOf = (date: string): number => timeOf("the period's", date.length === 7 ? `${date}-01` : date);
  if (DATE.test(text)) {
    const start = startOf(text);
    const end = text.length === 7 ? new Date(start + 32 * DAY).setUTCDate(1) : start + DAY;
    return { from: midnight(start), to: midnight(end) - 1 };
  }
  const [, first, last] = /^([^/.]*)\.\.([^/.]*)$/.exec(text) ?? [];
  if (first === undefined) return undefined;
  const [from, to] = [first, last].map((end) => {
    if (end === "") return undefined;
    if (DATE.test(end)) return midnight(startOf(end));
    const time = timeOf("the period's", end);
    return isClockLocal && BARE_CLOCK.test(end) ? time - offsetAt(time - offsetAt(time)) : time;
  });
  const period = { from: from ?? -END_OF_TIME, to: (to ?? END_OF_TIME) - 1 };
  if (period.from > period.to) throw new InputError(`${text} ends before it begins; swap its ends`);
  return period;
}
