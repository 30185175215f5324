/** When a weekly silence is in force. Times are local, as milliseconds since 1970-01-01 00:00. */

import { DAY, WEEKDAYS } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import type { WeeklySilence } from "../../model/weekly-silence.js";

/** 1970 began on a Thursday. */
const weekdayOf = (day: number): (typeof WEEKDAYS)[number] => WEEKDAYS[(((day + 3) % 7) + 7) % 7];

/** The occurrence that is in force, or else the next. Whole days that follow one another are one. */
export function occurrenceOf({ days = [...WEEKDAYS], from, to }: WeeklySilence, localTime: number): Period {
  const lengthMs = to > from ? to - from : to + DAY - from;
  const beginsOn = (day: number): boolean => days.includes(weekdayOf(day));
  let day = Math.floor(localTime / DAY) - 1;
  while (!beginsOn(day) || day * DAY + from + lengthMs <= localTime) day += 1;
  let last = day;
  while (lengthMs === DAY && beginsOn(last + 1)) last += 1;
  return { from: day * DAY + from, to: last * DAY + from + lengthMs };
}
