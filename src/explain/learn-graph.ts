/** Learns which sensors tend to alarm together (Somanchi and Neill 2017, algorithm 1, with ULS and PsCorr). */
import { Random } from "../math/random.js";
import { meanOf, varianceOf } from "../math/series.js";
import { bestSubset, graphOf, upperLevelSet } from "./subset-scan.js";

export interface LearnedEdge {
  ends: [number, number];
  correlation: number;
}

export const MOST_SENSORS = 64;
export const MOST_SNAPSHOTS = 200;
const RANDOM_ORDERS = 20;
/** A graph must keep this share of the scores: among few sensors, one lucky edge can stand furthest above chance. */
const LEAST_QUALITY = 0.9;

/** The graph as edges are deleted from it, and each snapshot's best connected set. */
class Pruning {
  /** For each pair of sensors, the number of best sets that would fall apart without its edge. */
  readonly splits: Int32Array;
  readonly #graph: number[][];
  readonly #snapshots: { z: number[]; most: number; score: number; members: Set<number>; bridges: number[] }[];

  constructor(snapshots: number[][], edges: LearnedEdge[]) {
    const size = snapshots[0].length;
    this.splits = new Int32Array(size * size);
    this.#graph = graphOf(
      size,
      edges.map(({ ends }) => ends),
    );
    this.#snapshots = snapshots.map((z) => {
      const { members, score } = bestSubset(z);
      return { z, most: score, score, members: new Set(members), bridges: [] };
    });
    for (const snapshot of this.#snapshots) this.#recount(snapshot);
  }

  keyOf([a, b]: readonly number[]): number {
    return Math.min(a, b) * this.#graph.length + Math.max(a, b);
  }

  /** Deletes an edge, and returns the mean share of each snapshot's unconstrained score that is still reached. */
  delete([a, b]: readonly number[]): number {
    this.#graph[a].splice(this.#graph[a].indexOf(b), 1);
    this.#graph[b].splice(this.#graph[b].indexOf(a), 1);
    let sum = 0;
    for (const snapshot of this.#snapshots) {
      if (snapshot.members.has(a) && snapshot.members.has(b)) {
        const isSplit = snapshot.bridges.includes(this.keyOf([a, b]));
        if (isSplit) {
          const { members, score } = upperLevelSet(snapshot.z, this.#graph);
          Object.assign(snapshot, { members: new Set(members), score });
        }
        // Two ends with two neighbours in common still lie on cycles, so no edge has become a bridge.
        const shared = this.#graph[a].filter((c) => snapshot.members.has(c) && this.#graph[b].includes(c));
        if (isSplit || shared.length < 2) this.#recount(snapshot);
      }
      sum += snapshot.score / snapshot.most;
    }
    return sum / this.#snapshots.length;
  }

  /** Finds the bridges of a snapshot's best set, by Tarjan's low points. */
  #recount(snapshot: { members: Set<number>; bridges: number[] }): void {
    for (const key of snapshot.bridges.splice(0)) this.splits[key] -= 1;
    const order = new Map<number, number>();
    const visit = (sensor: number, parent: number): number => {
      const own = order.size;
      let low = own;
      order.set(sensor, own);
      for (const next of this.#graph[sensor]) {
        if (next === parent || !snapshot.members.has(next)) continue;
        const reached = order.get(next) ?? visit(next, sensor);
        low = Math.min(low, reached);
      }
      if (low === own && parent >= 0) snapshot.bridges.push(this.keyOf([sensor, parent]));
      return low;
    };
    const [first] = snapshot.members;
    visit(first, -1);
    for (const key of snapshot.bridges) this.splits[key] += 1;
  }
}

function allEdges(snapshots: number[][]): LearnedEdge[] {
  const columns = snapshots[0].map((_, sensor) => {
    const column = snapshots.map((z) => z[sensor]);
    const [mean, deviation] = [meanOf(column), Math.sqrt(varianceOf(column))];
    return column.map((z) => (z - mean) / deviation || 0);
  });
  return columns.flatMap((first, b) =>
    columns
      .slice(0, b)
      .map((second, a): LearnedEdge => ({ ends: [a, b], correlation: meanOf(first.map((z, j) => z * second[j])) })),
  );
}

/** Each snapshot holds a score for each sensor at one alarm. The edges come strongest first. */
export function learnGraph(all: number[][]): LearnedEdge[] {
  const snapshots = all.filter((z) => bestSubset(z).score > 0);
  if (snapshots.length === 0) return [];
  const edges = allEdges(snapshots).sort((a, b) => a.correlation - b.correlation);
  const pruning = new Pruning(snapshots, edges);
  const left = [...edges];
  const deleted: LearnedEdge[] = [];
  const quality = edges.map(() => {
    const splits = (i: number): number => pruning.splits[pruning.keyOf(left[i].ends)];
    let next = 0;
    for (let i = 1; i < left.length && splits(next) > 0; i++) if (splits(i) < splits(next)) next = i;
    deleted.push(left[next]);
    return pruning.delete(left.splice(next, 1)[0].ends);
  });
  const random = new Random(1);
  const chance = Array.from({ length: RANDOM_ORDERS }, () => {
    const shuffled = edges.map(({ ends }) => ({ ends, key: random.uniform() })).sort((a, b) => a.key - b.key);
    const blind = new Pruning(snapshots, edges);
    return shuffled.map(({ ends }) => blind.delete(ends));
  });
  // The graph that stands furthest above random ones of its size.
  let [kept, most] = [0, 0];
  for (const [step, reached] of quality.entries()) {
    const others = chance.map((order) => order[step]);
    const deviation = Math.sqrt(varianceOf(others));
    const lead = deviation > 1e-9 && reached >= LEAST_QUALITY ? (reached - meanOf(others)) / deviation : 0;
    if (lead > most) [kept, most] = [edges.length - step - 1, lead];
  }
  return deleted.slice(edges.length - kept).sort((a, b) => b.correlation - a.correlation);
}
