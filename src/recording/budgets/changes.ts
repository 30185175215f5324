/** A pair's events as changes that can be compared, and which changes of two replays are the same. */
import type { Event } from "../../model/event.js";

export interface Change {
  /** `up` or `down`, as the cheap channel goes. For what is no move of the quantity, the event's kind. */
  way: string;
  onset: number;
  detected: number;
  incident?: string;
}

/** The sides of the `unusual` watch's aspects. Its others are about scatter. */
const SIDES: Record<string, number> = {
  high: 1,
  "high-for-hour": 1,
  restless: 1,
  low: -1,
  "low-for-hour": -1,
  stopped: -1,
};

/** 1 or -1 as the event's first channel went, or 0. */
function sideOf({ kind, before, after, evidence }: Event): number {
  if (kind === "drift" || kind === "noise") return 0;
  const move = (after?.mean ?? Number.NaN) - (before?.mean ?? Number.NaN);
  return Math.sign(move || after?.slopePerDay || SIDES[String(evidence?.aspect)] || 0);
}

/** `isInverse` tells a channel that falls as the cheap one rises. */
export function changeOf(event: Event, isInverse: (channel: string) => boolean): Change {
  const side = sideOf(event) * (isInverse(event.channels[0]) ? -1 : 1);
  return {
    way: side === 0 ? event.kind : side > 0 ? "up" : "down",
    onset: Date.parse(event.onsetAt ?? event.detectedAt),
    detected: Date.parse(event.detectedAt),
    incident: event.incident,
  };
}

/** The moves of the quantity. One that several watches tell, or that is told again as it grows, counts once. */
export function movesAmong(changes: readonly Change[], slackMs: number): Change[] {
  const moves: Change[] = [];
  for (const change of changes) {
    if (change.way !== "up" && change.way !== "down") continue;
    const last = moves.at(-1);
    const isSameIncident = change.incident !== undefined && change.incident === last?.incident;
    if (last?.way !== change.way || (!isSameIncident && Math.abs(change.onset - last.onset) > slackMs))
      moves.push(change);
  }
  return moves;
}

/**
 * Pairs each change with at most one other: of the same way, and whose time from onset to detection comes within
 * `slackMs` of its own. The nearest are paired first.
 */
export function matches(
  reference: readonly Change[],
  trial: readonly Change[],
  slackMs: number,
): [reference: Change, trial: Change][] {
  const isNear = (a: Change, b: Change): boolean =>
    a.way === b.way && a.onset <= b.detected + slackMs && b.onset <= a.detected + slackMs;
  const distance = ([a, b]: [Change, Change]): number =>
    Math.abs(a.onset - b.onset) + Math.abs(a.detected - b.detected);
  const candidates = reference.flatMap((a) => trial.filter((b) => isNear(a, b)).map((b): [Change, Change] => [a, b]));
  const taken = [new Set<Change>(), new Set<Change>()];
  return candidates
    .sort((first, second) => distance(first) - distance(second))
    .filter(([a, b]) => !taken[0].has(a) && !taken[1].has(b) && taken[0].add(a) && taken[1].add(b));
}
