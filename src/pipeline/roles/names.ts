/** What a field's name, and its first value, give away. */
import { DAY, SECOND } from "../../model/duration.js";

const HOUSEKEEPING =
  /\b(?:link ?quality|lqi|rssi|snr|wi ?fi|b?ssid|firmware|fw|version|uptime|millis|heap|load ?avg|mqtt ?count|boot ?count|sleep ?mode|ip|ip ?address|mac|mac ?address|update|ota|crc\d*|ch(?:ec)?ksum|c[hk]?sum|cks|chk|lrc|bcc)\b|^cs$/;
const BATTERY = /\bbatt?(?:ery)?(?: (?:level|percent|percentage|pct))?$/;
const NESTED_BATTERY = /(?:^|\.)(?:batt(?:ery)?\.(?:level|percent(?:age)?|pct)|128\.\d+\.level)$/i;
const DANGER =
  /(?<!\bno )\b(?:leak(?:age|ing)?|waterleak|flood(?:ed|ing)?|smoke|fire|flame|gas|carbon monoxide|co(?= alarm| detected))(?: (?:alarm|alert|detected|detector|sensor|state|status))? ?\d*$/;
const TIME = /\b(?:ts|time|timestamp|epoch|unix|utc|clock|date|seen|at)\b/;
const TOTAL = /\b(?:total|today|counter|energy|[km]?wh|cumulative|odometer)\b/;
const RAIN = /(?:\b|ly)rain(?:fall|in|mm)?\b|\bprecip/;
const ENERGY = /\b(?:energy|[km]?wh)\b/;
/** These are no amounts, even as `total_power` or `rain_rate`. */
const MOMENTARY = /\b(?:power|current|voltage|rate|intensity|pressure|k?w|detected|sensor|state|status)\b/;
const LOAD =
  /\b(?:power|watts?|k?w|kva|current|m?a|amps?|load|flow|rate|turb\w*|[nf][tn]u|rain\w*|wind|gust|vib\w*|accel\w*|noise|sound|light|lux|pm ?\d*|dust|counts?|pulses?)\b/;
const STATE = /\b(?:temp\w*|hum\w*|rh|ph|moisture|dew ?point)\b/;
const ANGLE = /\b(?:direction|dir|w(?:ind)?dir|heading|azimuth|wind angle|yaw|course|compass)\b/;
const DEGREES = /^(?:°|deg|degrees?)$/i;
const STAMP = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;

/** `ENERGY.TotalKWh` as `energy total kwh`. */
const wordsOf = (name: string): string =>
  name
    .replace(/(?<=[a-z]{2})(?=[A-Z])/g, " ")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

/** The parts of a name, without those that only hold a value, as in `level.value` or `battery.endpoint_0.level`. */
const partsOf = (field: string): string[] =>
  field.split(".").filter((part) => !/^(?:value|val|currentValue|endpoint_\d+)$/.test(part));

/** A device's name may stand before a field's, and says nothing of it: `wifi-plug.power` is no housekeeping. */
const ownWords = (field: string): string => wordsOf(partsOf(field).at(-1) ?? field);

export function isHousekeeping(field: string): boolean {
  const [words, found] = [ownWords(field), HOUSEKEEPING.exec(ownWords(field))?.[0]];
  // Before `value` may stand a device's name, as in `wifi-probe.value`.
  const isNamed = found !== undefined && (found === words || partsOf(field).at(-1) === field.split(".").at(-1));
  return isNamed || /(?:^|\.)(?:update|wifi|ota|sys)\./i.test(field);
}

/** Z-Wave's command class 128 is the battery's. */
export const isBattery = (field: string): boolean =>
  BATTERY.test(ownWords(field)) || NESTED_BATTERY.test(partsOf(field).join("."));

/** A field as plain as `state` goes by the name of its device, as in `smoke.state`. */
export const soundsLikeDanger = (field: string): boolean =>
  DANGER.test(/^(?:state|status|alarm|detected)$/.test(ownWords(field)) ? wordsOf(field) : ownWords(field));

export function soundsLikeTotal(field: string, unit: string = ""): boolean {
  const words = `${ownWords(field)} ${wordsOf(unit)}`;
  return ENERGY.test(words) || ((TOTAL.test(words) || RAIN.test(words)) && !MOMENTARY.test(words));
}

/** A `load` may leap for one reading, as a kettle's power does. A `state`, such as a temperature, cannot. */
export type Build = "load" | "state" | "unknown";

export function buildOf(field: string, unit: string = ""): Build {
  const words = `${ownWords(field)} ${wordsOf(unit)}`;
  if (STATE.test(words) || /°[CF]/.test(unit)) return "state";
  // A lone `a` is as likely to be a column's letter as an ampere.
  return LOAD.test(words.replace(/^a\b/, "")) ? "load" : "unknown";
}

export const soundsLikeAngle = (field: string): boolean => ANGLE.test(ownWords(field));

export const isInDegrees = (unit: string | undefined): boolean => DEGREES.test(unit ?? "");

/** A date and time, or seconds or milliseconds since 1970 that are either about now or named like a time. */
export function isTimestamp(field: string, value: number | string, wallTime: number): boolean {
  if (typeof value === "string") return STAMP.test(value);
  const ms = value < 1e11 ? value * SECOND : value;
  if (ms < 1e12 || ms > 4e12) return false;
  return Math.abs(ms - wallTime) < DAY || TIME.test(ownWords(field));
}
