/** Each sensor as the dashboard lists it. */
import type { ChannelReport, LastReading, OpenIncident, WatchReport } from "../model/status.js";
import { withUnit } from "../model/text.js";
import type { Tone } from "./tone.js";
import { isInAlarm, phaseOf, spendingOf } from "./watch-state.js";

export interface Sensor extends LastReading, Pick<ChannelReport, "label" | "usual" | "states"> {
  /** The device or source that it is listed under. */
  group: string;
  limits?: number[];
  /** What watches it, in words. */
  watches: string[];
  /** The expensive channels that are read when it is in doubt. */
  expensive?: string[];
  trouble?: [text: string, tone: Tone];
  /** Whether `some` of its watches are still learning, or `all`. */
  learning?: "some" | "all";
}

const TROUBLES: Record<string, string> = { silent: "silent", stuck: "stuck", above: "too high", below: "too low" };

/** A camera is listed by its hottest pixel. */
export const namesOf = (sensor: string): string[] => [...new Set([sensor, sensor.replace(/\.max$/, "")])];

/** As it was read, without the stray digits that a scale leaves. */
export const readingOf = ({ value, unit }: LastReading): string =>
  typeof value === "number"
    ? withUnit(String(Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(5))), unit)
    : (value ?? "no reading");

function describeWatch(watch: WatchReport, sensor: string): string {
  const { name, type } = watch;
  const notes = [phaseOf(watch), spendingOf(watch)].filter((note) => note !== "" && note !== "watching");
  const kind = name === sensor || name === `${sensor}-${type}` ? type : `${type} “${name}”`;
  return notes.length > 0 ? `${kind} (${notes.join("; ")})` : kind;
}

/** The gravest alarm of each channel, and of each source that has one as a whole. */
function troublesIn(incidents: readonly OpenIncident[]): Map<string, Sensor["trouble"]> {
  const troubles = new Map<string, Sensor["trouble"]>();
  for (const { kind, severity, channels, watch } of incidents.flatMap(({ alarms }) => alarms))
    for (const key of channels.length > 0 ? channels : [`\0${watch}`])
      if (!troubles.has(key) || (severity === "critical" && troubles.get(key)?.[1] !== severity))
        troubles.set(key, [TROUBLES[kind] ?? "in alarm", severity as Tone]);
  return troubles;
}

export function sensorsOf(
  readings: readonly LastReading[],
  {
    channels = [],
    watches,
    incidents = [],
  }: { channels?: ChannelReport[]; watches: WatchReport[]; incidents?: OpenIncident[] },
): Sensor[] {
  const reports = new Map(channels.map((one) => [one.name, one]));
  const troubles = troublesIn(incidents);
  const readers = new Map<string, WatchReport[]>();
  for (const watch of watches)
    for (const name of watch.channels) if (!readers.get(name)?.push(watch)) readers.set(name, [watch]);
  return readings.map((reading): Sensor => {
    const { name, value, isLate } = reading;
    const { label, usual, states, source = "", device, role } = reports.get(name) ?? {};
    const own = namesOf(name).flatMap((one) => readers.get(one) ?? []);
    const learning = own.filter(({ phase }) => phase === "learning").length;
    const limits = own.flatMap((watch) => watch.limits ?? []);
    const alarm = namesOf(name)
      .map((one) => troubles.get(one))
      .find(Boolean);
    const isAwaited = value === undefined || (isLate && role !== "housekeeping");
    // An alarm that is silenced, or only `info`, is in no incident.
    const isHeld = own.some((watch) => isInAlarm(watch) && watch.channels.length === 1);
    let trouble = alarm;
    if (isAwaited && troubles.has(`\0${source}`)) trouble ??= ["silent", "warning"];
    if (isAwaited) trouble ??= [value === undefined ? "not heard yet" : "overdue", "info"];
    if (isHeld) trouble ??= ["in alarm", "info"];
    return {
      ...{ ...reading, label, usual, states, group: device ?? (source || "Not heard from") },
      limits: limits.length > 0 ? limits : undefined,
      watches: own.map((watch) => describeWatch(watch, name)),
      expensive: own.find((watch) => watch.spending && watch.channels[0] === name)?.channels.slice(1),
      trouble,
      learning: learning === 0 ? undefined : learning === own.length ? "all" : "some",
    };
  });
}
