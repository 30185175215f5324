/** One event as a person is shown it, by `show`, the page and a report alike. */
import { DAY, formatDuration, SECOND } from "./duration.js";
import type { Event, Json, Regime } from "./event.js";
import { formatNumber, listNames, withUnit } from "./text.js";
import type { Trace } from "./trace.js";

/** Milliseconds since the epoch. */
export interface Period {
  from: number;
  to: number;
}

export interface Story extends Period {
  event: Event;
  explanation?: Event;
  traces: Trace[];
}

export const MOST_STORY_CHANNELS = 8;
const DATE_LENGTH = "2026-03-09 ".length;
const READINGS_AROUND = 100;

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
  return [...new Set(names)].slice(0, MOST_STORY_CHANNELS);
}

/** An array's weights by channel, the greatest first. */
export function weightsOf({ channels, weights = [] }: Event): [channel: string, weight: number][] {
  return weights
    .map((weight, index): [string, number] => [channels[index], weight])
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
}

export type Fact = [label: string, text: string];

function sidesOf({ before = {}, after = {}, value }: Event, unit: string | undefined): Fact[] {
  const measures: [Exclude<keyof Regime, "shares">, string, string | undefined][] = [
    ["mean", "level", unit],
    ["noise", "scatter", unit],
    ["ratePerHour", "rate", "an hour"],
    ["slopePerDay", "slope", `${unit ?? ""} a day`.trim()],
  ];
  const facts = measures.flatMap(([key, label, suffix]): Fact[] => {
    const sides = [...new Set([before[key], after[key]])].filter((side) => typeof side === "number");
    const step =
      sides.length > 1 ? Math.min(Math.abs(sides[1] - sides[0]), Math.max(...sides.map(Math.abs)) / 10) : undefined;
    const text = sides.map((side) => formatNumber(side, step)).join(" → ");
    return text ? [[label, withUnit(text, suffix)]] : [];
  });
  const [was, is] = [before, after].map(({ shares = {} }) => new Map(Object.entries(shares)));
  const percent = (share: number = 0): string => `${Math.round(100 * share)}%`;
  for (const state of new Set([...was.keys(), ...is.keys()])) {
    facts.push(["share", `${state}: ${percent(was.get(state))} → ${percent(is.get(state))}`]);
  }
  if (typeof value === "number") facts.push(["reading", withUnit(String(Number(value.toPrecision(10))), unit)]);
  return facts;
}

function plainly(value: Json | undefined): string {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return listNames(value.map(plainly), 12);
  return Object.entries(value)
    .flatMap(([key, part]) => (part === undefined ? [] : `${key} ${plainly(part)}`))
    .join(", ");
}

function evidenceOf({ evidence = {} }: Event): Fact[] {
  const text = plainly(evidence);
  return text ? [["evidence", text]] : [];
}

/** What the event and its explanation hold beyond their sentences. */
export function factsOf(
  { event, explanation, traces }: Story,
  formatTime: (time: number) => string,
): { event: Fact[]; explanation: Fact[] } {
  const { from, to } = spanOf(event);
  const delay = to > from ? `, ${formatDuration(to - from)} later` : "";
  const unit = traces.find(({ channel }) => channel === event.channels[0])?.unit;
  const facts: Fact[] = [
    ...(to > from ? [["began", formatTime(from)] satisfies Fact] : []),
    ["detected", `${formatTime(to)}${delay}${event.timeDoubtful ? " (the clock was doubtful)" : ""}`],
    ...sidesOf(event, unit),
    ["watch", `${event.watch} (${event.type}, ${event.kind})`],
    ...evidenceOf(event),
    ["id", event.incident === event.id ? event.id : `${event.id}, in the incident of ${event.incident}`],
  ];
  if (!explanation) return { event: facts, explanation: [] };
  const { onsetInterval, channels } = explanation;
  const explained: Fact[] = [];
  if (onsetInterval) {
    const [earliest, latest] = onsetInterval.map((time) => formatTime(Date.parse(time)));
    explained.push([
      "onset, 95%",
      earliest === latest ? earliest : `${earliest} to ${latest.replace(earliest.slice(0, DATE_LENGTH), "")}`,
    ]);
  }
  if (explanation.endedAt) explained.push(["ended", formatTime(Date.parse(explanation.endedAt))]);
  if (event.weights) explained.push(["sensors", listNames(channels, 24)]);
  return { event: facts, explanation: [...explained, ...evidenceOf(explanation)] };
}
