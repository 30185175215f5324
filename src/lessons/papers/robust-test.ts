/**
 * A test between two faults that holds for all laws within a Wasserstein distance of their few examples (Xie 2021,
 * equations 5.8 and 5.11). With equal radii, the linear programme is that of pairing as much of the two faults' mass as
 * both budgets can move; this solves it by cheapest augmenting paths. The mass that is left unpaired votes.
 */
import type { Lesson } from "../../model/lesson.js";
import { kernel, type Likeness, type Methods } from "../lessons.js";
import { distance } from "../signature.js";

const RADIUS = 0.03;
/** For the warning, examples may be off by as much as two of one fault differ. */
const WIDE_RADIUS = 0.12;
const MOST_EXAMPLES = 10;
const TINY = 1e-12;

/** `overlap` is the worst sum of both error rates. `left` is each example's unpaired mass, the first fault's first. */
export function leastFavourable(costs: number[][], radius: number): { overlap: number; left: number[] } {
  const [rows, size] = [costs.length, costs.length + costs[0].length];
  const left = Array.from({ length: size }, (_, i) => 1 / (i < rows ? rows : size - rows));
  const flow = costs.map((row) => row.map(() => 0));
  let [budget, overlap] = [2 * radius, 0];
  while (overlap < 1 - TINY) {
    const reach = left.map((mass, i) => (i < rows && mass > TINY ? 0 : Infinity));
    const before = left.map(() => -1);
    const relax = (from: number, to: number, cost: number): void => {
      if (reach[from] + cost < reach[to] - TINY) [reach[to], before[to]] = [reach[from] + cost, from];
    };
    for (let pass = 0; pass < rows; pass++) {
      for (const [i, row] of costs.entries()) {
        for (const [j, cost] of row.entries()) {
          relax(i, rows + j, cost);
          if (flow[i][j] > TINY) relax(rows + j, i, -cost);
        }
      }
    }
    const path = [...left.keys()]
      .filter((i) => i >= rows && left[i] > TINY)
      .sort((a, b) => reach[a] - reach[b])
      .slice(0, 1);
    while (before[path[0]] >= 0) path.unshift(before[path[0]]);
    const end = path[path.length - 1];
    const undone = path.flatMap((node, at) => (at > 0 && node < rows ? flow[node][path[at - 1] - rows] : []));
    const mass = Math.min(left[path[0]], left[end], ...undone, reach[end] > TINY ? budget / reach[end] : 1);
    if (!(mass > TINY)) break;
    for (const [at, node] of path.entries()) {
      if (node >= rows) flow[path[at - 1]][node - rows] += mass;
      else if (at > 0) flow[node][path[at - 1] - rows] -= mass;
    }
    left[path[0]] -= mass;
    left[end] -= mass;
    [budget, overlap] = [budget - mass * reach[end], overlap + mass];
  }
  return { overlap, left };
}

const costsOf = (first: readonly Lesson[], second: readonly Lesson[]): number[][] =>
  first
    .slice(0, MOST_EXAMPLES)
    .map((a) => second.slice(0, MOST_EXAMPLES).map((b) => distance(a.signature, b.signature)));

export const ROBUST: Methods = {
  weigh(first, second) {
    const [a, b] = [first, second].map((all) => all.slice(0, MOST_EXAMPLES));
    const lessons = (all: Likeness[]): Lesson[] => all.map(({ lesson }) => lesson);
    const { left } = leastFavourable(costsOf(lessons(a), lessons(b)), RADIUS);
    const vote = (all: Likeness[], from: number): number =>
      all.reduce((sum, one, i) => sum + left[from + i] * kernel(one.similarity), 0);
    return [vote(a, 0), vote(b, a.length)];
  },
  confuses: (first, second) => leastFavourable(costsOf(first, second), WIDE_RADIUS).overlap > 0.5,
};
