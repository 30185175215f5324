import { DAY, HOUR } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import type { Period } from "../../model/period.js";
import { dayAround, type ZoneOffset } from "../../model/zone.js";
import { END_OF_TIME } from "../../store/queries.js";
import { timeOf } from "../log-flags.js";

const DATE = /^\d{4}-\d\d(-\d\d)?$/;

/** A month, a day, or two times around `..`, of which the second does not count. Dates are local. Undefined for other text. */
export function periodIn(text: string, offsetAt: ZoneOffset): Period | undefined {
  const midnight = (utc: number): number => dayAround(utc + 12 * HOUR - offsetAt(utc), offsetAt).from;
  const startOf = (date: string): number => timeOf("the period's", date.length === 7 ? `${date}-01` : date);
  if (DATE.test(text)) {
    const start = startOf(text);
    const end = text.length === 7 ? new Date(start + 32 * DAY).setUTCDate(1) : start + DAY;
    return { from: midnight(start), to: midnight(end) - 1 };
  }
  const [, first, last] = /^([^/.]*)\.\.([^/.]*)$/.exec(text) ?? [];
  if (first === undefined) return undefined;
  const [from, to] = [first, last].map((end) =>
    end === "" ? undefined : DATE.test(end) ? midnight(startOf(end)) : timeOf("the period's", end),
  );
  const period = { from: from ?? -END_OF_TIME, to: (to ?? END_OF_TIME) - 1 };
  if (period.from > period.to) throw new InputError(`${text} ends before it begins; swap its ends`);
  return period;
}
