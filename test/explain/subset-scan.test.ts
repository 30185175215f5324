import { expect, it } from "vitest";
import { bestConnected, bestSubset, graphOf, upperLevelSet } from "../../src/explain/subset-scan.js";
import { Random } from "../../src/math/random.js";
import { sentinode, writeTemp } from "../support/command.js";
import { series } from "../support/signals.js";

it("finds the best set, and the best connected one, as trying them all does", () => {
  const random = new Random(7);
  const sets = series(511, (mask) => series(9, (i) => i).filter((i) => (mask + 1) & (1 << i)));
  for (let trial = 0; trial < 30; trial++) {
    const z = series(9, () => 0.5 + 2 * random.normal());
    const graph = graphOf(
      9,
      series(10, () => [random.integer(9), random.integer(9)]),
    );
    const score = (set) =>
      Math.max(
        set.reduce((sum, i) => sum + z[i], 0),
        0,
      ) **
        2 /
      (2 * set.length);
    const isConnected = (set) => {
      const reached = new Set([set[0]]);
      for (const i of reached) for (const next of graph[i]) if (set.includes(next)) reached.add(next);
      return reached.size === set.length;
    };
    const connected = Math.max(...sets.filter(isConnected).map(score));
    expect(bestSubset(z).score).toBeCloseTo(Math.max(...sets.map(score)));
    expect(bestConnected(z, graph).score).toBeCloseTo(connected);
    expect(upperLevelSet(z, graph).score).toBeLessThanOrEqual(connected + 1e-9);
  }
});

it("learns a line of sensors from alarms that hit neighbours, and says when alarms are too few", () => {
  const random = new Random(8);
  const alarms = series(100, () => {
    const size = 2 + random.integer(2);
    const first = random.integer(9 - size);
    const channels = series(size, (i) => `p${first + i}`);
    return JSON.stringify({
      type: "change",
      kind: "together",
      watch: "bed",
      channels,
      weights: channels.map(() => 0.6),
    });
  });
  const graph = (watch) =>
    sentinode(["graph", watch, "--json", "--events", writeTemp("events.jsonl", alarms.join("\r\n"))]);
  const { edges } = JSON.parse(graph("bed").stdout);
  expect(edges.toSorted()).toEqual(series(7, (i) => [`p${i}`, `p${i + 1}`]));
  expect(graph("bad")).toMatchObject({ status: 2, stderr: expect.stringMatching(/bad has 0 array alarms.*bed/) });
});
