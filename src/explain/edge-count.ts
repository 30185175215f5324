/**
 * The max-type edge-count scan (Chu and Chen 2019, eq 3.4 and 3.6). Frames are joined by their minimum spanning tree;
 * after a change, frames find their nearest neighbours on their own side of it. It assumes no distribution.
 */

import { normalDensity, overshoot } from "../math/normal.js";
import { columns } from "../math/pooled.js";

type Edge = [number, number];

/** Prim's algorithm, in O(frames² × channels). */
function spanningTree(frames: readonly Float64Array[]): Edge[] {
  const n = frames.length;
  const distance = new Float64Array(n).fill(Number.POSITIVE_INFINITY);
  const nearest = new Int32Array(n);
  // Where distances tie, joining in the order of time would make a change out of nothing.
  const outside = Array.from({ length: n }, (_, i) => i).sort((a, b) => ((a * 0.618034) % 1) - ((b * 0.618034) % 1));
  const edges: Edge[] = [];
  for (let joined = outside.pop() ?? 0; outside.length > 0; ) {
    const from = frames[joined];
    let next = 0;
    for (let place = 0; place < outside.length; place++) {
      const i = outside[place];
      const to = frames[i];
      let square = 0;
      for (let j = 0; j < from.length; j++) square += (from[j] - to[j]) ** 2;
      if (square <= distance[i]) {
        distance[i] = square;
        nearest[i] = joined;
      }
      if (distance[i] < distance[outside[next]]) next = place;
    }
    [joined] = outside.splice(next, 1);
    edges.push([joined, nearest[joined]]);
  }
  return edges;
}

/** The largest of Zw and |Zdiff| over the splits that leave `margin` frames on each side, and where it is. */
export function edgeCountScan(frames: readonly Float64Array[], margin: number): { statistic: number; at: number } {
  const n = frames.length;
  const edges = spanningTree(frames);
  const size = edges.length;
  const [degrees, closing, opening] = columns(3, n);
  for (const [a, b] of edges) {
    degrees[a] += 1;
    degrees[b] += 1;
    closing[Math.max(a, b)] += 1;
    opening[Math.min(a, b)] += 1;
  }
  const hubs = degrees.reduce((sum, degree) => sum + degree ** 2, 0);
  const best = { statistic: 0, at: margin };
  let [early, late] = [0, size];
  for (let t = 1; t <= n - margin; t++) {
    early += closing[t - 1];
    late -= opening[t - 1];
    if (t < margin) continue;
    const weighted = ((n - t - 1) * early + (t - 1) * late) / (n - 2);
    const mean = (size * (t - 1) * (n - t - 1)) / ((n - 1) * (n - 2));
    const pairs = (t * (t - 1) * (n - t) * (n - t - 1)) / (n * (n - 1) * (n - 2) * (n - 3));
    const zW = (weighted - mean) / Math.sqrt(pairs * (size - hubs / (n - 2) + (2 * size ** 2) / ((n - 1) * (n - 2))));
    const spread = (t * (n - t) * (hubs - (4 * size ** 2) / n)) / (n * (n - 1));
    const statistic = Math.max(zW, Math.abs(early - late - (size * (2 * t - n)) / n) / Math.sqrt(spread));
    if (statistic > best.statistic) Object.assign(best, { statistic, at: t });
  }
  return best;
}

/** The asymptotic chance that the scan of `n` frames without a change exceeds `b` (section 4). */
export function edgeCountPValue(b: number, n: number, margin: number): number {
  if (b < 1.5) return 1;
  const tail = (h: (x: number) => number): number => {
    let sum = 0;
    for (let t = margin + 0.5; t < n - margin; t++) sum += h(t / n) * overshoot(b * Math.sqrt((2 * h(t / n)) / n));
    return (b * normalDensity(b) * sum) / n;
  };
  const weighted = Math.min(
    tail((x) => 1 / (x * (1 - x))),
    1,
  );
  const differing = Math.min(2 * tail((x) => 1 / (2 * x * (1 - x))), 1);
  return weighted + differing - weighted * differing;
}
