/** Reads the time column: dates, epoch numbers, spreadsheet days, elapsed time, or nothing at all. */

import { isTimeZone } from "../config/pipeline-schema.js";
import { parseNumber } from "../formats/numbers.js";
import { clockTime, type DateOrder, parseOffset, parseStamp } from "../formats/stamp.js";
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from "../model/duration.js";
import { InputError } from "../model/errors.js";
import { zoneOffset } from "../model/zone.js";
import { MAX_NAMES, type ReadOptions } from "./format.js";
import type { Notes } from "./notes.js";
import { SPREADSHEET_EPOCH } from "./time-parts.js";
import { Zone } from "./zone.js";

/** Gives each row's time in UTC, or NaN. It remembers each series' last row, so its rows must come oldest first. */
export type Clock = (stamp: string, series?: string) => number;

type ToUtc = (clockTime: number, series?: string) => number;

export interface ClockClues {
  heading: string | undefined;
  /** The first rows' times, as they are written. */
  stamps: readonly string[];
  order: DateOrder;
}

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
    const countOf = eachOwn(() => ({ rows: 0 }));
    return (_, series) => countOf(series).rows++ * step;
  }
  const dated = clues.stamps.filter((stamp) => parseStamp(stamp)).length * 2 >= clues.stamps.length;
  const clock = dated ? calendarClock(clues, options, notes) : numberClock(clues, options, notes);
  return (stamp, series) => {
    const time = Math.round(clock(stamp, series));
    return Math.abs(time) < LATEST ? time : Number.NaN;
  };
}

/** One thing for each key, made when it is first asked for. Keys beyond the limit share one. */
function eachOwn<Thing>(make: (key: string) => Thing): (key?: string) => Thing {
  const things = new Map<string, Thing>();
  return (asked = "") => {
    const key = things.size < MAX_NAMES || things.has(asked) ? asked : "";
    if (!things.has(key)) things.set(key, make(key));
    return things.get(key) as Thing;
  };
}

function inZone(name: string): ToUtc {
  const offsetAt = zoneOffset(name);
  const zoneOf = eachOwn(() => new Zone(offsetAt));
  return (time, series) => zoneOf(series).toUtc(time);
}

function localToUtc(heading: string, { timezone }: ReadOptions, notes: Notes): ToUtc {
  const spaced = heading.normalize("NFKC").replaceAll("_", " ");
  const stated = /(?<![a-z])(?:UTC|GMT)(?: ?[-+−]? ?\d\d?(?:[: ]?\d\d)?)?/i.exec(spaced)?.[0].replace(/(?<=\d) /, ":");
  const offset = parseOffset(stated ?? /[([](\w{3,4})[)\]]/.exec(heading)?.[1] ?? "");
  if (stated && offset === undefined && !timezone) {
    throw new InputError(`the zone in the heading "${heading}" is unclear; give --timezone, such as America/New_York`);
  }
  if (offset === undefined && timezone && timezone !== "UTC") return inZone(timezone);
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
  const named = eachOwn((zone): ToUtc => {
    // `Intl` would also take CST and IST, each for one of its meanings.
    if (zone.includes("/") && isTimeZone(zone)) return inZone(zone);
    if (!options.timezone)
      throw new InputError(`the zone "${zone}" is unclear; give --timezone, such as America/Chicago`);
    return toUtc;
  });
  const countOf = eachOwn(() => ({ days: 0, last: 0 }));
  return (text, series) => {
    const stamp = parseStamp(text);
    if (!stamp || dated !== Boolean(stamp.date)) return Number.NaN;
    let time = clockTime(stamp, order);
    if (Number.isNaN(time)) return time;
    if (!dated) {
      const count = countOf(series);
      if (time < count.last - DAY / 2) count.days += 1;
      count.last = time;
      time += count.days * DAY;
    }
    if (stamp.offset !== undefined) return time - stamp.offset;
    return (stamp.zone ? named(stamp.zone) : toUtc)(time, series);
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
    return (stamp, series) => clock(spell(stamp), series);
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
    return (stamp, series) => {
      const time = Math.round(((numberOf(stamp) - SPREADSHEET_EPOCH) * DAY) / SECOND) * SECOND;
      return Math.abs(time) < LATEST ? toUtc(time, series) : Number.NaN;
    };
  }
  const advice = stated ? "" : `; for another unit, put it in the heading, as in "${heading} (ms)"`;
  notes.assume(`"${heading}" is read as elapsed ${stated?.[2] ?? "seconds"}, counted from 1970${advice}.`);
  return (stamp) => numberOf(stamp) * (stated?.[1] ?? SECOND);
}
