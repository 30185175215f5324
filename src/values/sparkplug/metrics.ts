/** Channels and incidents as Sparkplug metrics. */
import type { Event } from "../../model/event.js";
import type { OpenIncident } from "../../model/status.js";
import type { Gauge } from "../gauge.js";
import type { Metric } from "./payload.js";

const QUALITY = { good: 192, stale: 500 };

type Properties = NonNullable<Metric["properties"]>;

const texts = (all: Record<string, string | undefined>): Properties =>
  Object.fromEntries(
    Object.entries(all).flatMap(([key, value]) => (value === undefined ? [] : [[key, { type: "String", value }]])),
  );

export const nameOf = ({ channel }: Gauge): string => `Channels/${channel.name}`;

/** A channel that has only read 0 and 1 may yet read 2, so it takes its role or its `states` to make it a Boolean. */
export function typeOf({ channel, value }: Gauge): "String" | "Boolean" | "Double" {
  if (channel.kind === "text" || typeof value === "string") return "String";
  const { states } = channel.options;
  const isContact = states ? Object.keys(states).every((key) => key === "0" || key === "1") : channel.role === "danger";
  return isContact && (value === null || value === 0 || value === 1) ? "Boolean" : "Double";
}

/** What only a birth tells of a channel. */
export const descriptionOf = ({ channel }: Gauge): Properties =>
  texts({ engUnit: channel.unit, documentation: channel.options.label });

/** A host takes a metric without a quality for good, but may keep the last one that it was given. */
export function channelMetric(gauge: Gauge, wasStale: boolean, description: Properties = {}): Metric {
  const { value, time, isCurrent } = gauge;
  const type = typeOf(gauge);
  const properties = { ...description };
  if (!isCurrent || wasStale) properties.Quality = { type: "Int32", value: isCurrent ? QUALITY.good : QUALITY.stale };
  return {
    ...{ name: nameOf(gauge), type, timestamp: Math.round(time) },
    value: type === "Boolean" && isCurrent ? value === 1 : value,
    ...(Object.keys(properties).length > 0 && { properties }),
  };
}

/** Adds the incident of each page whose alarm is over already, so that a host sees it for one message. */
export function withBriefOnes(open: readonly OpenIncident[], pages: Iterable<Event>): OpenIncident[] {
  const all = new Map(open.map((incident) => [incident.id, incident]));
  for (const { incident: id, watch, kind, severity, channels, summary, detectedAt: since } of pages) {
    if (open.some(({ alarms }) => alarms.some((alarm) => alarm.watch === watch))) continue;
    const incident = all.get(id) ?? { id, severity, since, summary, state: "open", pages: 1, alarms: [] };
    all.set(id, { ...incident, alarms: [...incident.alarms, { watch, kind, severity, channels, since, summary }] });
  }
  return [...all.values()];
}

/**
 * The count of open incidents, and a metric for each watch that has an alarm in one. They are named by watch because a host
 * makes a tag of each name, and an incident's id never comes again. The `known` ones are empty while all is well.
 */
export function incidentMetrics(open: readonly OpenIncident[], known: Iterable<string>, timestamp: number): Metric[] {
  const metrics = new Map<string, Metric>();
  const set = (name: string, value: string, details: Record<string, string>): unknown =>
    metrics.set(name, { name, type: "String", value, timestamp, properties: texts(details) });
  for (const { id, state, alarms } of open.toSorted((a, b) => a.since.localeCompare(b.since))) {
    const gravest = alarms.filter((one, at) => alarms.findIndex(({ watch }) => watch === one.watch) === at);
    for (const { watch, summary, severity, since } of gravest) {
      let name = incidentName(watch);
      for (let nth = 2; metrics.has(name); nth++) name = incidentName(`${watch} (${nth})`);
      set(name, summary, { incident: id, state, severity, since });
    }
  }
  for (const name of known) if (!metrics.has(name)) set(name, "", { incident: "", state: "", severity: "", since: "" });
  return [{ name: "Node Info/Open Incidents", type: "Int32", value: open.length, timestamp }, ...metrics.values()];
}

export const incidentName = (watch: string): string => `Incidents/${watch}`;
