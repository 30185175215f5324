import { DAY, HOUR, MINUTE } from "./duration.js";
import type { Period } from "./period.js";

/** A zone's clock minus UTC, in milliseconds, at a given time. */
export type ZoneOffset = (time: number) => number;

/** Without a name, the zone is the machine's. UTC needs no `Intl`, which costs megabytes. */
export function zoneOffset(timeZone: string | undefined): ZoneOffset {
  if (timeZone === "UTC") return () => 0;
  if (timeZone === undefined) return (time) => -new Date(time).getTimezoneOffset() * MINUTE;
  const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  return (time) => {
    const match = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(time));
    return match ? (match[1] === "-" ? -1 : 1) * (Number(match[2]) * HOUR + Number(match[3]) * MINUTE) : 0;
  };
}

/** The local day that a time is in. It ends where the next begins, and may have 23 or 25 hours. */
export function dayAround(time: number, offsetAt: ZoneOffset): Period {
  const midnight = Math.floor((time + offsetAt(time)) / DAY) * DAY;
  const startOf = (local: number): number => {
    const times = [-DAY, DAY].map((side) => local - offsetAt(local + side));
    return Math.min(...times.filter((one) => one + offsetAt(one) >= local));
  };
  return { from: startOf(midnight), to: startOf(midnight + DAY) };
}

/** A time on a zone's clock, with its offset: `2026-03-09 10:00:00+01:00`, or `Z` for none. */
export function localStamp(time: number, offsetAt: ZoneOffset): string {
  const offset = offsetAt(time);
  const suffix = offset === 0 ? "Z" : (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return new Date(time + offset).toISOString().slice(0, 19).replace("T", " ") + suffix;
}

/** Such as `2026-03-09`. */
export const localDate = (time: number, offsetAt: ZoneOffset): string =>
  new Date(time + offsetAt(time)).toISOString().slice(0, 10);
