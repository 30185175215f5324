/** Reads the time column: dates, epoch numbers, spreadsheet days, elapsed time, or nothing at all. */

import { parseNumber } from "../formats/numbers.js";
import { clockTime, type DateOrder, parseOffset, parseStamp } from "../formats/stamp.js";
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import type { ReadOptions } from "./format.js";
import type { Notes } from "./notes.js";
import { Zone } from "./zone.js";

/** Gives each row's time in UTC, or NaN. It remembers the last row, so rows must come oldest first. */
export type Clock = (stamp: string) => number;

export interface ClockClues {
  heading: string | undefined;
  /** The first rows' times, as they are written. */
  stamps: readonly string[];
  order: DateOrder;
}

/** Days from a spreadsheet's day zero to 1970. */
const SPREADSHEET_EPOCH = 25_569;
const COMPACT_DATE = /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])(?:([01]\d|2[0-4])(?:([0-5]\d)([0-5]\d)?)?)?$/;
const EPOCH_UNITS: [least: number, ms: number, name: string][] = [
  [1e17, 1e-6, "nanoseconds"],
  [1e14, 1e-3, "microseconds"],
  [1e11, 1, "milliseconds"],
  [3e8, SECOND, "seconds"],
];
const ELAPSED_UNITS: [RegExp, number, string][] = [
  [/(?<![a-z])(?:ms|msec|millis\w*)\b/i, 1, "milliseconds"],
  [/(?<![a-z])(?:[uµμ]s|micros\w*)\b/i, 1e-3, "microseconds"],
  [/(?<![a-z])min(?:ute)?s?\b/i, MINUTE, "minutes"],
  [/(?<![a-z])(?:h|hrs?|hours?)\b/i, HOUR, "hours"],
  [/(?<![a-z])(?:d|days?)\b/i, DAY, "days"],
  [/(?<![a-z])(?:s|secs?|seconds?)\b/i, SECOND, "seconds"],
];
const LATEST = Date.UTC(9999, 0);

export function makeClock(clues: ClockClues, options: ReadOptions, notes: Notes): Clock {
  if (clues.heading === undefined) {
    const step = options.intervalMs ?? SECOND;
    const advice = options.intervalMs ? "" : "; give --interval, or --time-column if there is one";
    notes.assume(`No column holds times: rows are taken to be ${formatDuration(step)} apart, from 1970${advice}.`);
    let row = 0;
    return () => row++ * step;
  }
  const dated = clues.stamps.filter((stamp) => parseStamp(stamp)).length * 2 >= clues.stamps.length;
  const clock = dated ? calendarClock(clues, options, notes) : numberClock(clues, options, notes);
  return (stamp) => {
    const time = Math.round(clock(stamp));
    return Math.abs(time) < LATEST ? time : Number.NaN;
  };
}

function localToUtc(heading: string, { timezone }: ReadOptions, notes: Notes): (clockTime: number) => number {
  const spaced = heading.normalize("NFKC").replaceAll("_", " ");
  const stated = /(?<![a-z])(?:UTC|GMT)(?: ?[-+−]? ?\d\d?(?:[: ]?\d\d)?)?/i.exec(spaced)?.[0].replace(/(?<=\d) /, ":");
  const offset = parseOffset(stated ?? /[([](\w{3,4})[)\]]/.exec(heading)?.[1] ?? "");
  if (stated && offset === undefined && !timezone) {
    throw new InputError(`the zone in the heading "${heading}" is unclear; give --timezone, such as America/New_York`);
  }
  const zone = offset === undefined && timezone && timezone !== "UTC" ? new Zone(timezone) : undefined;
  if (zone) return (time) => zone.toUtc(time);
  let note = timezone ? "" : "The times name no zone and are taken as UTC; if they are local, give --timezone.";
  if (offset !== undefined) note = `The times are in the zone that their heading names: ${heading}.`;
  return (time) => {
    if (note) notes.assume(note);
    note = "";
    return time - (offset ?? 0);
  };
}

function calendarClock({ heading = "", stamps, order }: ClockClues, options: ReadOptions, notes: Notes): Clock {
  const toUtc = localToUtc(heading, options, notes);
  const dated = stamps.some((stamp) => parseStamp(stamp)?.date);
  if (!dated) notes.assume("The times have no date: the first day is taken to be 1970-01-01.");
  let [days, lastClock] = [0, 0];
  return (text) => {
    const stamp = parseStamp(text);
    if (!stamp || dated !== Boolean(stamp.date)) return Number.NaN;
    const time = clockTime(stamp, order);
    if (Number.isNaN(time)) return time;
    if (!dated && time < lastClock - DAY / 2) days += 1;
    lastClock = time;
    return stamp.offset === undefined ? toUtc(time + days * DAY) : time + days * DAY - stamp.offset;
  };
}

function numberClock(clues: ClockClues, options: ReadOptions, notes: Notes): Clock {
  const { heading = "", stamps } = clues;
  const numberOf = (stamp: string): number => parseNumber(stamp, /^\d+,\d+$/.test(stamp) ? "comma" : "point");
  const numbers = stamps.map(numberOf).filter(Number.isFinite);
  const typical = numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
  // Ten digits that begin with 19 or 20 are epoch seconds only from the year 2030 on.
  if (stamps.filter((stamp) => COMPACT_DATE.test(stamp)).length >= Math.max(1, numbers.length)) {
    const spell = (stamp: string): string =>
      stamp.replace(COMPACT_DATE, (_, y, m, d, h = "00", min = "00", s = "00") => `${y}-${m}-${d} ${h}:${min}:${s}`);
    const clock = calendarClock({ ...clues, stamps: stamps.map(spell) }, options, notes);
    return (stamp) => clock(spell(stamp));
  }
  const stated = ELAPSED_UNITS.find(([pattern]) => pattern.test(heading.replaceAll("_", " ")));
  const epoch = EPOCH_UNITS.find(([least]) => typical >= least);
  if (epoch) {
    notes.assume(`"${heading}" is read as ${epoch[2]} since 1970.`);
    return (stamp) => numberOf(stamp) * epoch[1];
  }
  const wholeDays = numbers.every(Number.isInteger) && !/dat/i.test(heading);
  if (!stated && !wholeDays && numbers.every((days) => days > 30_000 && days < 60_000)) {
    notes.assume(`"${heading}" is read as a spreadsheet's day numbers, to the nearest second.`);
    const toUtc = localToUtc(heading, options, notes);
    return (stamp) => {
      const time = Math.round(((numberOf(stamp) - SPREADSHEET_EPOCH) * DAY) / SECOND) * SECOND;
      return Math.abs(time) < LATEST ? toUtc(time) : Number.NaN;
    };
  }
  const advice = stated ? "" : `; for another unit, put it in the heading, as in "${heading} (ms)"`;
  notes.assume(`"${heading}" is read as elapsed ${stated?.[2] ?? "seconds"}, counted from 1970${advice}.`);
  return (stamp) => numberOf(stamp) * (stated?.[1] ?? SECOND);
}
