import { HOUR, MINUTE } from "./duration.js";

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
