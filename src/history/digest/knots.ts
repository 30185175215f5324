/**
 * A series as a few joined lines. It is cut by bottom-up merging (Keogh et al. 2001), and the lines are then fitted
 * together by least squares.
 */
import { solve } from "../../math/linear.js";
import type { Series } from "../../math/series.js";

const MOST_SEGMENTS = 8;
const MOST_KNOTS = 9;
/** A knot must take this share of the range, squared, off the mean squared error. */
const WORTH = 0.008;

/** Where each segment begins, of so many that are each fitted by a line of their own. O(n²), with a small factor. */
export function bottomUp(x: Series, y: Series, segments: number): number[] {
  const sums = [0, 1, 2, 3, 4].map(() => new Float64Array(x.length + 1));
  for (let i = 0; i < x.length; i++) {
    const [a, b] = [x[i] - x[0], y[i] - y[0]];
    for (const [k, term] of [a, b, a * a, a * b, b * b].entries()) sums[k][i + 1] = sums[k][i] + term;
  }
  const errorOf = (from: number, to: number): number => {
    const [a, b, aa, ab, bb] = sums.map((sum) => sum[to] - sum[from]);
    const [xx, xy] = [aa - (a * a) / (to - from), ab - (a * b) / (to - from)];
    return bb - (b * b) / (to - from) - (to - from > 1 && xx > 0 ? (xy * xy) / xx : 0);
  };
  const edges = Array.from({ length: x.length + 1 }, (_, i) => i);
  const costAt = (k: number): number =>
    k === 0 || k === edges.length - 1
      ? Infinity
      : errorOf(edges[k - 1], edges[k + 1]) - errorOf(edges[k - 1], edges[k]) - errorOf(edges[k], edges[k + 1]);
  const costs = edges.map((_, k) => costAt(k));
  while (edges.length > segments + 1) {
    let cheapest = 1;
    for (let k = 2; k < costs.length; k++) if (costs[k] < costs[cheapest]) cheapest = k;
    edges.splice(cheapest, 1);
    costs.splice(cheapest, 1);
    for (const k of [cheapest - 1, cheapest]) costs[k] = costAt(k);
  }
  return edges.slice(0, -1);
}

function fitLines(x: Series, y: Series, places: readonly number[]): { values: number[]; error: number } {
  const gram = places.map(() => places.map(() => 0));
  const moments = places.map(() => 0);
  let squares = 0;
  for (let i = 0, k = 0; i < x.length; i++) {
    if (i > places[k + 1]) k += 1;
    const right = (x[i] - x[places[k]]) / (x[places[k + 1]] - x[places[k]] || 1);
    const [left, value] = [1 - right, y[i] - y[0]];
    gram[k][k] += left * left;
    gram[k + 1][k + 1] += right * right;
    gram[k][k + 1] += left * right;
    gram[k + 1][k] += left * right;
    moments[k] += left * value;
    moments[k + 1] += right * value;
    squares += value * value;
  }
  const values = solve(gram, moments);
  const explained = values.reduce((sum, value, k) => sum + value * moments[k], 0);
  return { values: values.map((value) => value + y[0]), error: (squares - explained) / x.length };
}

export function knotsOf(x: Series, y: Series, range: number): [number, number][] {
  if (x.length === 1) return [[x[0], y[0]]];
  // A cut gets a knot on each side, which a step needs and a bend does not.
  const cuts = bottomUp(x, y, MOST_SEGMENTS).flatMap((start) => [start - 1, start]);
  let places = [...new Set([...cuts.slice(1), x.length - 1])];
  let best = fitLines(x, y, places);
  while (places.length > 2) {
    const trials = places.slice(1, -1).map((_, k) => places.toSpliced(k + 1, 1));
    const fits = trials.map((fewer) => fitLines(x, y, fewer));
    const least = fits.reduce((a, b) => (b.error < a.error ? b : a));
    if (places.length <= MOST_KNOTS && least.error - best.error > (WORTH * range) ** 2) break;
    [places, best] = [trials[fits.indexOf(least)], least];
  }
  return places.map((place, k) => [x[place], best.values[k]]);
}
