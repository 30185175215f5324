/**
 * Which alarms tend to follow which (Xie 2021, equations 6.1 and 6.4 to 6.6). In each slot of time, an alarm's chance is a
 * base rate and a term for each kind of alarm in the slots just before, fitted by least squares. So a common cause, or a
 * link in the middle of a chain, is not taken for a link of its own.
 */
import { binomialTail } from "../../math/beta.js";
import { dot, solve } from "../../math/linear.js";
import { normalCdf } from "../../math/normal.js";
import { formatDuration } from "../../model/duration.js";
import { ALPHA, type Both, both, type Difference, type Outcome, type Sample } from "./sample.js";

const LAGS = 3;
const MOST_KINDS = 16;
const LEAST_ALARMS = 10;
/** A link is alike in the two periods if the shares of alarms that are followed are nearer than this. */
const LEAST_CHANGE = 0.2;

export type Alarmed = Pick<Sample, "from" | "to" | "alarms">;

export interface Link {
  /** How much likelier the one makes the other in each slot, and the variance of that. */
  weight: number;
  variance: number;
  /** The chance that it would follow so often anyway. */
  chance: number;
  followed: number;
  occasions: number;
}

/** The slots in which each kind began. A burst counts once. */
function slotsOf({ alarms, from }: Alarmed, kinds: readonly string[], slotMs: number): number[][] {
  return kinds.map((kind) => {
    const slots = alarms
      .filter(({ watch, time }) => watch === kind && time >= from)
      .map(({ time }) => Math.floor((time - from) / slotMs))
      .sort((a, b) => a - b);
    return slots.filter((slot, at) => at === 0 || slot - slots[at - 1] > LAGS);
  });
}

/** By the kind that follows, and then by the kind that leads. */
export function linksOf(sample: Alarmed, kinds: readonly string[], withinMs: number): Link[][] {
  const [slots, total] = [slotsOf(sample, kinds, withinMs / LAGS), (LAGS * (sample.to - sample.from)) / withinMs];
  // The last entry of a row is the constant. Slots with nothing before them need no row.
  const rows = new Map<number, number[]>();
  for (const [kind, own] of slots.entries()) {
    for (const slot of own.flatMap((one) => Array.from({ length: LAGS }, (_, lag) => one + lag + 1))) {
      const row = rows.get(slot) ?? [...kinds.map(() => 0), 1];
      rows.set(slot, row.with(kind, 1));
    }
  }
  const gram = [...kinds, ""].map(() => [...kinds, ""].map(() => 0));
  for (const row of rows.values())
    for (const [i, one] of row.entries()) for (let j = 0; j < row.length && one; j++) gram[i][j] += row[j];
  gram[kinds.length][kinds.length] = Math.max(total, rows.size);
  const inverse = kinds.map((_, kind) =>
    solve(
      gram,
      gram.map((__, i) => Number(i === kind)),
    ),
  );
  return slots.map((own) => {
    const [hits, base] = [new Set(own), own.length / total];
    const moments = [...kinds.map((_, kind) => own.filter((slot) => rows.get(slot)?.[kind]).length), own.length];
    const weights = solve(gram, moments);
    return kinds.map((_, kind) => {
      let sandwich = 0;
      for (const [slot, row] of rows)
        sandwich += (dot(inverse[kind], row) * (Number(hits.has(slot)) - dot(weights, row))) ** 2;
      const variance = Math.max(sandwich, base * (1 - base) * inverse[kind][kind]);
      const chance = binomialTail(moments[kind], Math.max(gram[kind][kind], moments[kind]), Math.min(base, 0.999));
      return { weight: weights[kind], variance, chance, followed: moments[kind], occasions: slots[kind].length };
    });
  });
}

/** Normal tails are too thin for rare alarms, so the plain count must be as sure. */
export const chanceOfLink = ({ weight, variance, chance }: Link): number =>
  Math.max(normalCdf(-weight / Math.sqrt(variance || Infinity)), chance);

/** `alike` are the links that both periods have about as often. */
export function compareSequels(samples: Both<Alarmed>, withinMs: number): Outcome & { alike?: Difference[] } {
  const counts = new Map<string, number>();
  for (const { watch } of samples.flatMap(({ alarms }) => alarms)) counts.set(watch, (counts.get(watch) ?? 0) + 1);
  const kinds = [...counts]
    .filter(([, count]) => count >= LEAST_ALARMS)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MOST_KINDS)
    .map(([kind]) => kind);
  if (kinds.length < 2) return { needs: `${LEAST_ALARMS} alarms each of two watches` };
  const links = both(samples, (sample) => linksOf(sample, kinds, withinMs));
  const [differences, inconclusive, alike]: Difference[][] = [[], [], []];
  for (const [to, follower] of kinds.entries()) {
    for (const [from, leader] of kinds.entries()) {
      const [first, second] = links.map((side) => side[to][from]);
      const p = 2 * kinds.length * (kinds.length - 1) * Math.min(chanceOfLink(first), chanceOfLink(second));
      if (from === to || p > ALPHA) continue;
      const z = (second.weight - first.weight) / Math.sqrt(first.variance + second.variance);
      const hasChanged =
        2 * normalCdf(-Math.abs(z)) <= ALPHA / 2 && Math.min(first.occasions, second.occasions) >= LEAST_ALARMS / 2;
      const how = hasChanged ? `${z > 0 ? "more" : "less"} often than it did` : `within ${formatDuration(withinMs)}`;
      const counted = `${first.followed} of ${first.occasions} times in the first period, and ${second.followed} of ${second.occasions} in the second`;
      const isApart = Math.abs(first.followed / first.occasions - second.followed / second.occasions) >= LEAST_CHANGE;
      (hasChanged ? differences : isApart ? inconclusive : alike).push({
        sentence: `An alarm of ${follower} follows one of ${leader} ${how}: ${counted}.`,
        channels: [leader, follower],
        p,
      });
    }
  }
  return { differences, inconclusive, alike };
}
