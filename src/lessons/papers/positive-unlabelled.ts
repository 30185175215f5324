/**
 * Ranks incidents where only real faults have been confirmed, by sequential minimal optimisation of the dual of a
 * double hinge loss (Sansone 2018, equation 3.6 and algorithm 1, with lemma 1 taking δ out).
 */
import { closeness, type Field } from "../review.js";

/** The share of real faults among the unjudged, which nobody knows. */
const PRIOR = 0.3;
const PENALTY = 0.01;
const TOLERANCE = 1e-3;
const MOST_STEPS = 20_000;

export function byMargin({ distances, verdicts }: Field): number[] {
  const kernel = distances.map((row) => row.map(closeness));
  const real = [...verdicts.keys()].filter((i) => verdicts[i] === "real");
  const open = [...verdicts.keys()].filter((i) => verdicts[i] !== "real");
  const [ofReal, most] = [PRIOR / (2 * PENALTY * real.length), 1 / (2 * PENALTY * open.length)];
  const weights = verdicts.map(() => PRIOR * most);
  const sumOver = (some: number[], row: number[]): number => some.reduce((sum, i) => sum + row[i], 0);
  const scores = kernel.map((row) => ofReal * sumOver(real, row) - PRIOR * most * sumOver(open, row));
  // The loss has a kink half way, where the slope is that of the side which a weight would move into.
  const rising = (i: number): number => (weights[i] >= most ? -Infinity : scores[i] + (weights[i] < most / 2 ? 1 : -1));
  const falling = (i: number): number => (weights[i] <= 0 ? Infinity : scores[i] + (weights[i] > most / 2 ? -1 : 1));
  for (let step = 0; step < MOST_STEPS && open.length > 1; step++) {
    const up = open.reduce((best, i) => (rising(i) > rising(best) ? i : best));
    const down = open.reduce((best, i) => (falling(i) < falling(best) ? i : best));
    const gap = rising(up) - falling(down);
    if (!(gap > TOLERANCE)) break;
    const [ceiling, floor] = [weights[up] < most / 2 ? most / 2 : most, weights[down] > most / 2 ? most / 2 : 0];
    const move = Math.min(gap / Math.max(2 - 2 * kernel[up][down], 1e-9), ceiling - weights[up], weights[down] - floor);
    weights[up] = Math.min(weights[up] + move, ceiling);
    weights[down] = Math.max(weights[down] - move, floor);
    for (const [i, row] of kernel.entries()) scores[i] -= move * (row[up] - row[down]);
  }
  return scores;
}
