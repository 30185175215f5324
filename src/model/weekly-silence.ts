/** A silence that comes each week. */
import * as z from "zod";
import { NO_SCOPE, note, patternsOf, scopeShape } from "./action.js";
import { DAY, HOUR, MINUTE, WEEKDAYS } from "./duration.js";

const DAY_NAMES = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const CLOCK = /^\s*(?:([01]?\d|2[0-3]):([0-5]\d)|(24):(00))\s*$/;
const CLOCK_HINT = { error: 'use a time of day, such as "16:00"' };

/** `Friday` and `thurs` are days too. */
function shortDay(given: unknown): unknown {
  const text = String(given).trim().toLowerCase();
  return (text.length >= 3 && WEEKDAYS[DAY_NAMES.findIndex((name) => name.startsWith(text))]) || given;
}

/** `mon-fri` and `sat, sun` are lists too. */
function daysIn(given: unknown): unknown[] {
  const parts = [given].flat().flatMap((one) => (typeof one === "string" ? one.split(",") : [one]));
  return parts.flatMap((part) => {
    const ends = String(part).split(/[-–]/).map(shortDay);
    const [first, last] = [ends[0], ends.at(-1)].map((day) => WEEKDAYS.indexOf(day as never));
    if (ends.length > 2 || first < 0 || last < 0) return [part];
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, at) => WEEKDAYS[(first + at) % 7]);
  });
}

/** Milliseconds since midnight. */
const timeOfDay = z
  .string(CLOCK_HINT)
  .regex(CLOCK, CLOCK_HINT)
  .transform((text): number => {
    const [hours, minutes] = text.split(":").map(Number);
    return hours * HOUR + minutes * MINUTE;
  });

export const weeklySilence = z
  .strictObject({
    ...scopeShape,
    days: z
      .preprocess(daysIn, z.array(z.enum(WEEKDAYS)).min(1))
      .optional()
      .describe("The days on which it begins; by default every day"),
    from: timeOfDay.describe("When it begins, in the gateway's `timezone`"),
    to: timeOfDay.describe("When it ends; on the next day, if that is earlier than `from`"),
    note: note.optional().describe("What it is for"),
  })
  .refine((scope) => patternsOf(scope).length > 0, NO_SCOPE)
  .refine(({ from, to }) => from !== to && from !== DAY, {
    path: ["to"],
    error: 'use another time than `from`; a whole day is from "00:00" to "24:00"',
  })
  .refine(({ days = WEEKDAYS, from, to }) => to - from !== DAY || new Set(days).size < WEEKDAYS.length, {
    error: "it would never end; use `ignore` for a channel that is not to be watched",
  });

export type WeeklySilence = z.output<typeof weeklySilence>;
