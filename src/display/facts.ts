/** What an event holds beyond its sentence, as labelled lines. */
import { formatDuration } from "../model/duration.js";
import { type Event, isPage, type Json, type Regime } from "../model/event.js";
import type { Lesson } from "../model/lesson.js";
import { REASONS } from "../model/reason.js";
import type { WatchReport } from "../model/status.js";
import { formatNumber, listNames, withUnit } from "../model/text.js";
import { type EventDetail, type Outcome, spanOf } from "./event-detail.js";

const DATE_LENGTH = "2026-03-09 ".length;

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

export const describeVerdict = ({ verdict, name }: Pick<Lesson, "verdict" | "name">): string =>
  `${verdict === "real" ? "a real fault" : "a false alarm"}${name === undefined ? "" : `, "${name}"`}`;

/** What a verdict does to later incidents. */
export function effectOf({ verdict, watch }: Lesson, watches: readonly WatchReport[] = []): string {
  if (verdict === "real") return "Its look-alikes will page.";
  return watches.some(({ name, neverMuted }) => name === watch && neverMuted)
    ? `Its look-alikes will still page: the watch ${watch} has a severity of its own or no triage, so it is never muted.`
    : "Its look-alikes will be muted.";
}

function likenessOf({ resembles }: Event): Fact[] {
  if (!resembles) return [];
  return [
    [
      "resembles",
      `${resembles.lesson}, ${describeVerdict(resembles)} (${Math.round(100 * resembles.similarity)}% alike)`,
    ],
  ];
}

function pagingOf(event: Event): Fact {
  const { reason, severity, young } = event;
  const answer = isPage(event) ? "yes" : "no";
  const youth = young ? "; the channel has been watched for less than a week, so this may be one of its habits" : "";
  if (reason) return ["paged", `${answer}: ${REASONS[reason] ?? reason}${youth}`];
  if (severity === "info") return ["paged", `no: ${REASONS.info}`];
  return ["paged", `${answer}; the release that wrote it did not record why`];
}

function endingOf({ id }: Event, outcome: Outcome, formatTime: (time: number) => string): Fact[] {
  const when = (time: string): string => formatTime(Date.parse(time));
  switch (outcome.state) {
    case "open": {
      const owed = outcome.pagesAt ? `; this watch pages at ${when(outcome.pagesAt)}, if its alarm still stands` : "";
      return [["incident", `still open${owed}`]];
    }
    case "resolved": {
      const by = outcome.by === id ? "this event" : `${outcome.by}: ${outcome.summary}`;
      return [["incident", `over since ${when(outcome.at)}, resolved by ${by}`]];
    }
    case "unknown":
      return [["incident", "its end is not on record"]];
    case "unpaged":
      return [];
  }
}

/** What the event and its explanation hold beyond their sentences. */
export function factsOf(
  { event, explanation, outcome, traces, judged }: EventDetail,
  formatTime: (time: number) => string,
): { event: Fact[]; explanation: Fact[] } {
  const { from, to } = spanOf(event);
  const delay = to > from ? `, ${formatDuration(to - from)} later` : "";
  const unit = traces.find(({ channel }) => channel === event.channels[0])?.unit;
  const facts: Fact[] = [
    ...(to > from ? [["began", formatTime(from)] satisfies Fact] : []),
    ["detected", `${formatTime(to)}${delay}${event.timeDoubtful ? " (the clock was doubtful)" : ""}`],
    pagingOf(event),
    ...endingOf(event, outcome, formatTime),
    ...sidesOf(event, unit),
    ["watch", `${event.watch} (${event.type}, ${event.kind})`],
    ...evidenceOf(event),
    ...likenessOf(event),
    ...(judged ? [["judged", describeVerdict(judged)] satisfies Fact] : []),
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
