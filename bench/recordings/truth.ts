/** Holds what events say against the readings that they came from. */
import type { Event } from "../../src/model/event.js";
import type { Reading } from "../../src/model/reading.js";
import { DAY, timeOf } from "./run.js";

export interface Untruth {
  event: Event;
  rule: "finite" | "level" | "range" | "yes/no" | "back";
  why: string;
}

const NUMBER = String.raw`(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![\d%:-]|\.\d)`;
/** In a phrase, `#` stands for a number, and `~` for a unit if there is one. */
const phrase = (text: string): RegExp => new RegExp(text.replaceAll("#", NUMBER).replaceAll("~", "(?: [^ ]+)?"), "g");

const RANGE = phrase("between #~ and #");
/** The phrases that give a channel's level. Amounts, scatters and paces are not levels. */
const LEVELS = [
  "(?:rose|fell) from #~ to #",
  "(?:spiked|dipped) to #~ from #",
  "(?<!trend line )(?:is|was|have it|kept) at #",
  "(?:rises|falls|came down) to #",
  "(?:been|risen) (?:above|below) #",
  "(?:averaged|usually reached|read exactly) #",
  "kept between #~ and #",
].map(phrase);
/** Sentences about something derived from a channel, which they name. */
const DERIVED = /\bthe (?:rate|scatter) of |\bthe gap between /;
/** A level is back once it has undone all but this share of its move. */
const LEFT_OVER = 1 / 3;

/** Half a unit of the last digit: how far rounding may have moved a printed number. */
function rounding(printed: string): number {
  const [digits, exponent = "0"] = printed.split("e");
  return 0.5001 * 10 ** (Number(exponent) - (digits.split(".")[1]?.length ?? 0));
}

/** One channel's readings, with the least and the greatest so far at each. */
class Past {
  readonly #rows: { time: number; value: number; least: number; greatest: number }[] = [];
  isYesNo = true;

  add(time: number, value: number): void {
    const { least = value, greatest = value } = this.#rows.at(-1) ?? {};
    this.#rows.push({ time, value, least: Math.min(least, value), greatest: Math.max(greatest, value) });
    this.isYesNo &&= value === 0 || value === 1;
  }

  rangeBy(time: number): { least: number; greatest: number } {
    return this.#rows.find((_, at) => this.#rows[at + 1]?.time > time) ?? this.#rows[this.#rows.length - 1];
  }

  /** Whether a level is in the middle half of the day's readings before `time`. */
  wasAt(level: number, time: number): boolean {
    const day = this.#rows.filter((row) => row.time < time && row.time >= time - DAY).map(({ value }) => value);
    day.sort((a, b) => a - b);
    return level >= day[day.length >> 2] && level <= day[(3 * day.length) >> 2];
  }
}

function pastsOf(readings: readonly Reading[]): Map<string, Past> {
  const pasts = new Map<string, Past>();
  for (const { time, fields } of readings) {
    for (const [name, value] of fields) {
      if (typeof value !== "number" && typeof value !== "boolean") continue;
      if (!pasts.has(name)) pasts.set(name, new Past());
      pasts.get(name)?.add(time, Number(value));
    }
  }
  return pasts;
}

/** The paths of what is not finite. A key that is undefined is not sent, but a list's item is, as null. */
function notFinite(value: unknown, path: string): string[] {
  if (typeof value === "string") return /\b(?:Infinity|NaN|null|undefined)\b/.test(value) ? [path] : [];
  if (typeof value === "boolean" || Number.isFinite(value)) return [];
  if (typeof value !== "object" || value === null) return [`${path} (${value})`];
  return Object.entries(value)
    .filter(([, item]) => item !== undefined || Array.isArray(value))
    .flatMap(([key, item]) => notFinite(item, path ? `${path}.${key}` : key));
}

function* ofLevels(event: Event, past: Past): Generator<Untruth> {
  const { summary } = event;
  if (DERIVED.test(summary)) return;
  const { least, greatest } = past.rangeBy(timeOf(event));
  const levels = LEVELS.flatMap((pattern) => [...summary.matchAll(pattern)].flatMap((match) => match.slice(1)));
  const outside = levels.filter(
    (text) => Number(text) < least - rounding(text) || Number(text) > greatest + rounding(text),
  );
  if (outside.length > 0)
    yield { event, rule: "level", why: `${outside.join(", ")}: it had read ${least} to ${greatest}` };
  // An average of a yes/no channel is its share of the time, and the sentence says that it is an average.
  if (!past.isYesNo || summary.includes("averaged")) return;
  const halfway = levels.filter((text) => Number(text) !== 0 && Number(text) !== 1);
  if (halfway.length > 0) yield { event, rule: "yes/no", why: `${halfway.join(", ")}: it reads only 0 or 1` };
}

/** Scatters are compared by their ratio. */
function figureOf(event: Event, side: "before" | "after"): number | undefined {
  const { mean, noise, ratePerHour } = event[side] ?? {};
  return event.kind === "noise" ? noise && Math.log(noise) : (ratePerHour ?? mean);
}

/** "Where it was" is where the incident's first word of that channel set out from, or where the readings then were. */
function* ofReturn(event: Event, earlier: readonly Event[], past: Past | undefined): Generator<Untruth> {
  if (!event.summary.includes("back to where it was")) return;
  const moves = earlier.filter(
    (one) =>
      one.type === "change" &&
      one.incident === event.incident &&
      one.watch === event.watch &&
      one.channels[0] === event.channels[0] &&
      (one.kind === "noise") === (event.kind === "noise") &&
      figureOf(one, "before") !== undefined,
  );
  const isBack = ({ summary }: Event): boolean => summary.includes("back to where it was");
  const lastBack = moves.map(isBack).lastIndexOf(true);
  const away = moves.slice(lastBack + 1);
  // A return may follow a move that was too familiar to be told, which leaves nothing to compare it with.
  if (away.length === 0) return;
  const [first] = away;
  const [home = 0, now = Number.NaN] = [figureOf(first, "before"), figureOf(event, "after")];
  const visited = [figureOf(event, "before"), ...away.map((one) => figureOf(one, "after"))];
  const furthest = Math.max(...visited.map((figure = home) => Math.abs(figure - home)));
  if (Math.abs(now - home) <= LEFT_OVER * furthest) return;
  if (event.kind === "level" && past?.wasAt(now, Date.parse(first.onsetAt ?? first.detectedAt))) return;
  yield { event, rule: "back", why: `it left with "${first.summary}"` };
}

export function untruths(readings: readonly Reading[], events: readonly Event[]): Untruth[] {
  const pasts = pastsOf(readings);
  return events.flatMap((event, at) => {
    const past = event.channels.length === 1 ? pasts.get(event.channels[0]) : undefined;
    const reversed = [...event.summary.matchAll(RANGE)]
      .filter(([, a, b]) => Number(a) > Number(b))
      .map(([text]) => text);
    const [from, to] = event.onsetInterval ?? [];
    if (from && to && from > to) reversed.push(`between ${from} and ${to}`);
    return [
      ...notFinite(event, "").map((why): Untruth => ({ event, rule: "finite", why })),
      ...reversed.map((why): Untruth => ({ event, rule: "range", why })),
      ...(past ? ofLevels(event, past) : []),
      ...ofReturn(event, events.slice(0, at), past),
    ];
  });
}

export const describeUntruth = ({ event, rule, why }: Untruth): string =>
  `${event.detectedAt.slice(0, 16)} ${event.kind}: "${event.summary}" [${rule}: ${why}]`;
