/** The rate of false alarms that a user wants, and the run length that it comes to at a channel's pace. */
import * as z from "zod";
import { DAY, SECOND } from "../model/duration.js";

const PERIOD_MS: Record<string, number> = { day: DAY, week: 7 * DAY, month: 30.44 * DAY, year: 365.25 * DAY };
const RATE = /^\s*(?!0*\.?0*\s*\/)(\d{0,9}\.?\d{1,9})\s*\/\s*(day|week|month|year)\s*$/;
const HINT = "use a number above 0 for each day, week, month or year, such as 1/year";
/** A watch that alarmed more often than once in this many readings would have no calm time to learn from. */
const SHORTEST_RUN = 1000;
/** The logarithm of a run length is rounded to this, so that thresholds stand still while the pace jitters. */
const LOG_STEP = 1 / 8;

export const falseAlarms = z
  .string({ error: HINT })
  .regex(RATE, { error: HINT })
  .optional()
  .describe("In place of `sensitivity`: the false alarms to aim at on a clean signal, such as 1/year or 2/week");

export const NOT_BOTH = { path: ["falseAlarms"], error: "give `falseAlarms` or `sensitivity`, not both" };

export const hasOneTuning = (options: { falseAlarms?: string; sensitivity?: string }): boolean =>
  options.falseAlarms === undefined || options.sensitivity === undefined;

/** The mean time between false alarms at a rate such as `2/week`. */
export function quietMsOf(rate: string | undefined): number | undefined {
  const match = RATE.exec(rate ?? "");
  return match ? PERIOD_MS[match[2]] / Number(match[1]) : undefined;
}

/** The logarithm of the readings in `quietMs`. Until a pace is known, they are taken to come once a second. */
export function logRunOf(quietMs: number, intervalMs: number): number {
  const readings = Math.max(quietMs / (intervalMs > 0 ? intervalMs : SECOND), SHORTEST_RUN);
  return Math.round(Math.log(readings) / LOG_STEP) * LOG_STEP;
}
