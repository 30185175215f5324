/** Each sensor as the dashboard lists it. */
import type { ChannelReport, LastReading, OpenIncident, WatchReport } from "../model/status.js";
import { withUnit } from "../model/text.js";
import type { Tone } from "./tone.js";
import { isInAlarm, phaseOf, spendingOf } from "./watch-state.js";

export interface Sensor extends LastReading, Pick<ChannelReport, "label" | "usual"> {
  /** The device or source that it is listed under. */
  group: string;
  limits?: number[];
  /** What watches it, in words. */
  watches: string[];
  /** The expensive channels that are read when it is in doubt. */
  expensive?: string[];
  trouble?: [text: string, tone: Tone];
  isLearning?: boolean;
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
    const { name, isLate } = reading;
    const { label, usual, source = "", device, role } = reports.get(name) ?? {};
    const own = namesOf(name).flatMap((one) => readers.get(one) ?? []);
    const limits = own.flatMap((watch) => watch.limits ?? []);
    const alarm = namesOf(name)
      .map((one) => troubles.get(one))
      .find(Boolean);
    const isOverdue = isLate && role !== "housekeeping";
    const overdue =
      isOverdue && (troubles.has(`\0${source}`) ? (["silent", "warning"] as const) : (["overdue", "info"] as const));
    // An alarm that is silenced, or only `info`, is in no incident.
    const isHeld = own.some((watch) => isInAlarm(watch) && watch.channels.length === 1);
    const trouble = alarm ?? (overdue ? [...overdue] : isHeld ? ["in alarm", "info"] : undefined);
    return {
      ...{ ...reading, label, usual, group: device ?? (source || "Not heard from") },
      limits: limits.length > 0 ? limits : undefined,
      watches: own.map((watch) => describeWatch(watch, name)),
      expensive: own.find((watch) => watch.spending && watch.channels[0] === name)?.channels.slice(1),
      trouble,
      isLearning: (own.length > 0 && own.every(({ phase }) => phase === "learning")) || undefined,
    };
  });
}
