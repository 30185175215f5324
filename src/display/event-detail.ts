/** One event as a person is shown it, by `show`, the page and a report alike. */
import { DAY, SECOND } from "../model/duration.js";
import { type Event, isPage } from "../model/event.js";
import type { Lesson } from "../model/lesson.js";
import type { Period } from "../model/period.js";
import type { Picture } from "../model/picture.js";
import type { OpenIncident } from "../model/status.js";
import type { Trace } from "../model/trace.js";

/** What has become of an event's incident. `unpaged` events share an id, and were never an incident that could end. */
export type Outcome =
  | { state: "open"; pagesAt?: string }
  | { state: "resolved"; by: string; at: string; summary: string }
  | { state: "unpaged" | "unknown" };

export interface EventDetail extends Period {
  event: Event;
  explanation?: Event;
  outcome: Outcome;
  traces: Trace[];
  picture?: Picture;
  /** The verdict on its incident. */
  judged?: Pick<Lesson, "verdict" | "name">;
}

export const MOST_PLOTTED_CHANNELS = 8;
const READINGS_AROUND = 100;

/** What a log or a report knows of an incident. */
export interface IncidentRecord {
  first: Event | undefined;
  open: Partial<Pick<OpenIncident, "alarms">> | undefined;
  resolution(): Event | undefined;
}

export function outcomeOf({ watch }: Event, { first, open, resolution }: IncidentRecord): Outcome {
  if (open) return { state: "open", pagesAt: open.alarms?.find((one) => one.watch === watch && one.pagesAt)?.pagesAt };
  if (first && !isPage(first)) return { state: "unpaged" };
  const last = resolution();
  return last ? { state: "resolved", by: last.id, at: last.detectedAt, summary: last.summary } : { state: "unknown" };
}

/** From the onset to the detection. */
export function spanOf({ onsetAt, detectedAt }: Event): Period {
  const to = Date.parse(detectedAt);
  return { from: onsetAt ? Math.min(to, Date.parse(onsetAt)) : to, to };
}

/** Enough on each side of an event to see what was normal, and what came of it. */
export function periodAround(event: Event, paceMs: number = SECOND): Period {
  const { from, to } = spanOf(event);
  const margin = Math.min(90 * DAY, Math.max(READINGS_AROUND * paceMs, to - from));
  return { from: from - margin, to: to + margin };
}

export const explains = ({ about, alsoAbout }: Event, { id }: Event): boolean =>
  about === id || !!alsoAbout?.includes(id);

/** Wide enough also for the whole of a ramp or transient, and for the interval of its onset. */
export function widened({ from, to }: Period, explanation: Event | undefined): Period {
  const times = [...(explanation?.onsetInterval ?? []), explanation?.endedAt ?? []].flat().map(Date.parse);
  const margin = (to - from) / 8;
  return {
    from: Math.floor(Math.min(from, ...times.map((time) => time - margin))),
    to: Math.ceil(Math.max(to, ...times.map((time) => time + margin))),
  };
}

/** The corners of the line that the level followed: as the explanation has it, or else as the event does. */
export function fitOf(
  event: Event,
  explanation: Event | undefined,
  { from, to }: Period,
): [time: number, level: number][] {
  if (explanation?.verdict === "wander" || event.kind === "trend") return [];
  const told = explanation?.after?.mean !== undefined && explanation.verdict !== "unclear" ? explanation : event;
  const [before, after] = [told.before?.mean, told.after?.mean];
  if (typeof before !== "number" || typeof after !== "number") return [];
  const [onset, end] = [spanOf(told).from, Date.parse(told.endedAt ?? told.detectedAt)];
  const { verdict, value = after } = told;
  const times = verdict === "transient" ? [onset, end, end] : [verdict === "ramp" ? end : onset];
  const middle = times.map((time, index): [number, number] => [time, index < times.length - 1 ? value : after]);
  return [
    [from, before],
    [onset, before],
    ...middle,
    [verdict === "ramp" && !told.endedAt ? end : Math.max(to, end), after],
  ];
}

/** The channels to plot. A watch of a cheap and an expensive channel shows both, whichever the event names. */
export function channelsOf(event: Event, watch?: { channels: string[]; spending?: unknown }): string[] {
  const names = watch?.spending && event.type !== "health" ? [...watch.channels, ...event.channels] : event.channels;
  return [...new Set(names)].slice(0, MOST_PLOTTED_CHANNELS);
}

/** An array's weights by channel, the greatest first. */
export function weightsOf({ channels, weights = [] }: Event): [channel: string, weight: number][] {
  return weights
    .map((weight, index): [string, number] => [channels[index], weight])
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
}
