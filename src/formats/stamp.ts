/** Dates and times as loggers and spreadsheets spell them. */
import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";

const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface Stamp {
  /** The three numbers of the date, as they are written. */
  date?: [number, number, number];
  /** The orders that the spelling allows. */
  orders: readonly DateOrder[];
  /** Milliseconds into the day. */
  clock?: number;
  /** Milliseconds ahead of UTC. */
  offset?: number;
  /** A zone in brackets, where there is no offset. */
  zone?: string;
}

const MONTHS = [
  "jan|gen|ene",
  "feb|f[eé]v",
  "mar|m[aä]r|mrz|mrt",
  "apr|avr|abr",
  "may|mai|mag|mei",
  "jun|juin|giu",
  "jul|juil|lug",
  "aug|ao[uû]|ago",
  "sep|set",
  "oct|okt|ott|out",
  "nov",
  "dec|d[eé][cz]|dic",
].map((names) => new RegExp(`^(?:${names})`, "i"));
/** Abbreviations with one meaning. CST and IST have several. */
const ZONE_HOURS: Record<string, number> = {
  Z: 0,
  UTC: 0,
  GMT: 0,
  WET: 0,
  WEST: 1,
  BST: 1,
  CET: 1,
  CEST: 2,
  MEZ: 1,
  MESZ: 2,
  EET: 2,
  EEST: 3,
  JST: 9,
  AEST: 10,
  AEDT: 11,
  NZST: 12,
  NZDT: 13,
  EST: -5,
  EDT: -4,
  CDT: -5,
  MST: -7,
  MDT: -6,
  PST: -8,
  PDT: -7,
  AKST: -9,
  AKDT: -8,
  HST: -10,
};

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const NUMERIC_DATE = /^(\d{4}|\d\d?)([-/.年]) ?(\d\d?)(?:\2|月) ?(\d{4}|\d\d?)[日.]?(?:$|T|[, _-]+(?=\d))/i;
const DAY_MONTH = /^(\d\d?)\.?[ /-]?(\p{L}{3,9})\.?,?[ /-]?(\d{4}|\d\d)(?:$|[, :]+)/u;
const MONTH_DAY = /^(\p{L}{3,9})\.?[ /-]+(\d\d?)(?:st|nd|rd|th)?,?[ /-]+(\d{4})(?:$|[, ]+(?:at )?)/u;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T_ -](\d\d):?(\d\d):?(\d\d)?/;
const C_LIBRARY = /^(\p{L}{3} +\d\d?) (\d\d:\d\d:\d\d(?: [A-Z]{3,4})?) (\d{4})$/u;
const CLOCK_FIRST = /^(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)[, ]+(\S.*\d)$/i;
const CLOCK = /^(\d\d?)[:.h-](\d\d?)(?:[:.-](\d\d?)(?:[.,:](\d{1,9}))?)?\s*(?:([ap])(?:\.? ?m)?\.?(?![a-z]))?\s*(.*)$/i;
const OFFSET = /^(?:UTC|GMT)? ?([-+−])(\d\d?)(?::?(\d\d))?(?: ?[A-Z]{3,4}| ?\(.*\)|\[.*\])?$/i;

export function parseOffset(text: string): number | undefined {
  const match = OFFSET.exec(text);
  if (match) return (match[1] === "+" ? 1 : -1) * (Number(match[2]) * HOUR + Number(match[3] ?? 0) * MINUTE);
  const name = text.toUpperCase();
  return Object.hasOwn(ZONE_HOURS, name) ? ZONE_HOURS[name] * HOUR : undefined;
}

/** Undefined for text that is no date or time. `18.00.00` passes for a time only after a date. */
export function parseStamp(raw: string): Stamp | undefined {
  if (raw.length > 80) return undefined;
  const text = NUMERIC_DATE.test(raw) ? raw : respell(raw);
  const [stamp, rest] = splitDate(text) ?? [{ orders: [] }, text];
  if (rest === "") return stamp.date && stamp;
  const clock = CLOCK.exec(rest);
  if (!clock || (!stamp.date && !/^\d\d?:\d\d/.test(rest))) return undefined;
  const [hour, minute, second] = [Number(clock[1]), Number(clock[2]), Number(clock[3] ?? 0)];
  if (hour > (clock[5] ? 12 : 24) || minute > 59 || second > 60) return undefined;
  const hours = clock[5] ? (hour % 12) + (clock[5].toLowerCase() === "p" ? 12 : 0) : hour;
  const fraction = clock[4] ? Math.round(Number(`0.${clock[4]}`) * SECOND) : 0;
  stamp.clock = hours * HOUR + minute * MINUTE + second * SECOND + fraction;
  if (clock[6] === "") return stamp;
  stamp.offset = parseOffset(clock[6]);
  if (stamp.offset !== undefined) return stamp;
  stamp.zone = /^\[(.+)\]$/.exec(clock[6])?.[1];
  return stamp.zone === undefined ? undefined : stamp;
}

function respell(text: string): string {
  return text
    .normalize("NFKC")
    .replace(CLOCK_FIRST, (all, clock, date) =>
      splitDate(date.replace(WEEKDAY, ""))?.[1] === "" ? `${date} ${clock}` : all,
    )
    .replace(WEEKDAY, "")
    .replace(C_LIBRARY, "$1 $3 $2")
    .replace(COMPACT, (_, y, m, d, hour, minute, second = "00") => `${y}-${m}-${d} ${hour}:${minute}:${second}`);
}

function splitDate(text: string): [Stamp, string] | undefined {
  const numeric = NUMERIC_DATE.exec(text);
  if (numeric) {
    const [whole, first, separator, second, third] = numeric;
    const yearLast: DateOrder[] = separator === "." ? ["dmy"] : ["dmy", "mdy"];
    const orders: DateOrder[] = first.length === 4 ? ["ymd"] : third.length === 4 ? yearLast : [...yearLast, "ymd"];
    if (first.length < 4 && third.length < 2) return undefined;
    return [{ date: [Number(first), Number(second), Number(third)], orders }, text.slice(whole.length)];
  }
  const dayFirst = DAY_MONTH.exec(text);
  const named = dayFirst ?? MONTH_DAY.exec(text);
  if (!named) return undefined;
  const [day, name] = dayFirst ? [named[1], named[2]] : [named[2], named[1]];
  const month = MONTHS.findIndex((names) => names.test(name)) + 1;
  if (month === 0) return undefined;
  return [{ date: [Number(named[3]), month, Number(day)], orders: ["ymd"] }, text.slice(named[0].length)];
}

/** The stamp's milliseconds since 1970 on its own clock, or NaN if no such date exists. */
export function clockTime({ date, orders, clock = 0 }: Stamp, fileOrder: DateOrder): number {
  if (!date) return clock;
  const order = orders.length === 1 ? orders[0] : fileOrder;
  const [written, month, day] = [date[order.indexOf("y")], date[order.indexOf("m")], date[order.indexOf("d")]];
  const year = written >= 100 ? written : written + (written < 70 ? 2000 : 1900);
  const midnight = Date.UTC(year, month - 1, day);
  const exists = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || midnight + DAY <= Date.UTC(year, month, 1));
  return exists ? midnight + clock : Number.NaN;
}

export interface DeviceTime {
  time: number;
  /** Without a zone, `time` is as if in UTC. */
  hasZone: boolean;
}

/** Numbers may count seconds, or any thousandth down to nanoseconds. */
export function readStamp(stamp: string | number | undefined): DeviceTime | undefined {
  if (stamp === undefined) return undefined;
  const count = Number(stamp);
  if (count >= 0) {
    const perMs = count < 1e11 ? 1e-3 : count < 1e14 ? 1 : count < 1e17 ? 1e3 : 1e6;
    return { time: Math.round(count / perMs), hasZone: true };
  }
  const parsed = parseStamp(String(stamp));
  const time = parsed?.date ? clockTime(parsed, "ymd") - (parsed.offset ?? 0) : Number.NaN;
  return Number.isNaN(time) ? undefined : { time, hasZone: parsed?.offset !== undefined };
}
