/** What sort of change a finding is, and how large, so that it can be held against others of its sort. */

import { DAY } from "../model/duration.js";
import type { Regime } from "../model/event.js";
import type { Finding } from "../model/finding.js";
import type { Usual } from "../model/status.js";

const SITE_PIXELS = 3;

export interface Size {
  sort: string;
  /** 1 for a sort that has no size. */
  size: number;
}

export const levelOf = (side: Regime | undefined): number | undefined => side?.mean ?? side?.ratePerHour;

const signed = (sort: string, move: number): Size => ({
  sort: `${sort} ${move > 0 ? "up" : "down"}`,
  size: Math.abs(move),
});

/** How far the level moved, for a finding that is a move of the level. */
export function moveOf({ kind, before, after, value, evidence }: Finding): number | undefined {
  const [from, to] = [levelOf(before), value ?? levelOf(after)];
  if (typeof evidence?.turn === "number") return evidence.turn;
  return kind === "noise" || from === undefined || to === undefined ? undefined : to - from;
}

export function sizeOf(finding: Finding, now: number): Size {
  const { kind, before, after, evidence, onset = now } = finding;
  const move = moveOf(finding) ?? evidence?.offset ?? evidence?.drift;
  if (typeof move === "number") return signed(kind, move);
  if (after?.noise !== undefined && before?.noise !== undefined)
    return after.noise > before.noise
      ? { sort: "noisier", size: after.noise }
      : { sort: "steadier", size: 1 / after.noise };
  // A machine's cycle says nothing of a creep that takes days.
  if (after?.slopePerDay !== undefined)
    return signed(now - onset < DAY ? kind : "slow trend", (after.slopePerDay * (now - onset)) / DAY);
  const shifts = Object.entries(after?.shares ?? {}).map(([state, share]) =>
    Math.abs(share - (before?.shares?.[state] ?? 0)),
  );
  return { sort: kind, size: shifts.length > 0 ? Math.max(...shifts) : 1 };
}

/** The points of a coarse lattice around a spot, each with its share of it. Spots at about one place share points. */
export function sitesOf({ channels, region }: Finding): [site: string, share: number][] | undefined {
  if (!region || channels.length > 1) return undefined;
  const [xs, ys] = [region.x, region.y]
    .map((at) => at / SITE_PIXELS)
    .map((at) => [
      [Math.floor(at), 1 - (at % 1)],
      [Math.floor(at) + 1, at % 1],
    ]);
  const sites = xs.flatMap(([x, a]) => ys.map(([y, b]): [string, number] => [`${channels[0]}@${x},${y}`, a * b]));
  return sites.sort((a, b) => b[1] - a[1]);
}

/** Whether it moves against the sides that its channel is in alarm on, and no further than towards what is usual. */
export function isHomeward(finding: Finding, sides: readonly number[], usual: Usual | undefined): boolean {
  const [move = 0, to = Number.NaN] = [moveOf(finding), levelOf(finding.after)];
  const [low, high] = usual?.range() ?? [];
  const awayAt = (level: number): number => Math.max(Number(low) - level, level - Number(high), 0);
  return sides.every((side) => side * move < 0) && !(awayAt(to) > awayAt(to - move));
}
