/** The set of sensors whose scores stand out most, F = (Σz)² / 2|S| (Somanchi and Neill 2017). */

/** For each sensor, its neighbours. */
export type Graph = readonly (readonly number[])[];

export interface Subset {
  members: number[];
  score: number;
}

/** The exact search covers this many sensors around the highest score. */
const NEIGHBOURHOOD = 12;

const scoreOf = (sum: number, size: number): number => (sum > 0 ? sum ** 2 / (2 * size) : 0);
const ranked = (z: readonly number[]): number[] => [...z.keys()].filter((i) => z[i] > 0).sort((a, b) => z[b] - z[a]);

export function graphOf(size: number, edges: Iterable<readonly [number, number]>): number[][] {
  const graph = Array.from({ length: size }, (): number[] => []);
  for (const [a, b] of edges) {
    graph[a].push(b);
    graph[b].push(a);
  }
  return graph;
}

/** With no graph the best set is some number of the highest scores. */
export function bestSubset(z: readonly number[]): Subset {
  const order = ranked(z);
  let [sum, size, score] = [0, 0, 0];
  for (const [i, sensor] of order.entries()) {
    sum += z[sensor];
    if (scoreOf(sum, i + 1) > score) [size, score] = [i + 1, scoreOf(sum, i + 1)];
  }
  return { members: order.slice(0, size), score };
}

/** Upper level sets: sensors are switched on from the highest score down, and each cluster that forms is scored. */
export function upperLevelSet(z: readonly number[], graph: Graph): Subset {
  const clusters = new Map<number, { members: number[]; sum: number }>();
  let best = { members: [] as number[], size: 0, score: 0 };
  for (const sensor of ranked(z)) {
    let cluster = { members: [sensor], sum: z[sensor] };
    clusters.set(sensor, cluster);
    for (const neighbour of graph[sensor]) {
      const other = clusters.get(neighbour);
      if (!other || other === cluster) continue;
      const [large, small] = other.members.length > cluster.members.length ? [other, cluster] : [cluster, other];
      for (const member of small.members) clusters.set(member, large);
      large.members.push(...small.members);
      large.sum += small.sum;
      cluster = large;
    }
    const size = cluster.members.length;
    if (scoreOf(cluster.sum, size) > best.score)
      best = { members: cluster.members, size, score: scoreOf(cluster.sum, size) };
  }
  return { members: best.members.slice(0, best.size), score: best.score };
}

/** The best connected set: by upper level sets and, as those miss a set joined through a weak sensor, by trying all. */
export function bestConnected(z: readonly number[], graph: Graph): Subset {
  let best = upperLevelSet(z, graph);
  const near = new Set(z.length <= NEIGHBOURHOOD ? z.keys() : ranked(z).slice(0, 1));
  for (const sensor of near) for (const next of graph[sensor]) if (near.size < NEIGHBOURHOOD) near.add(next);
  const sensors = [...near];
  const links = sensors.map((a) => sensors.reduce((mask, b, i) => mask | (graph[a].includes(b) ? 1 << i : 0), 0));
  for (let set = 1; set < 1 << sensors.length; set++) {
    let [sum, size] = [0, 0];
    for (let rest = set; rest !== 0; rest &= rest - 1, size++) sum += z[sensors[31 - Math.clz32(rest & -rest)]];
    if (scoreOf(sum, size) <= best.score) continue;
    let reached = set & -set;
    for (let round = 0; round < size; round++) {
      for (let i = 0; i < links.length; i++) if (reached & (1 << i)) reached |= links[i] & set;
    }
    if (reached === set) best = { members: sensors.filter((_, i) => set & (1 << i)), score: scoreOf(sum, size) };
  }
  return { members: best.members.sort((a, b) => z[b] - z[a]), score: best.score };
}
