import { expect, it } from "vitest";
import { lessonsOf, verdictOptions } from "../../src/lessons/methods.js";
import { byEm } from "../../src/lessons/mix.js";
import { laplacianOf } from "../../src/lessons/papers/graph.js";
import { chancesOf } from "../../src/lessons/papers/graph-labels.js";
import { byGraph } from "../../src/lessons/papers/graph-mix.js";
import { leastFavourable } from "../../src/lessons/papers/robust-test.js";
import { nextThreshold } from "../../src/lessons/papers/threshold.js";
import { rankerOf } from "../../src/lessons/rankers.js";
import { choose } from "../../src/lessons/review.js";
import { eigen } from "../../src/math/eigen.js";
import { Random } from "../../src/math/random.js";
import { series } from "../support/signals.js";
import { BACKWASH, BLOCKAGE, lessonFrom } from "../support/site.js";

/** Three clusters of twelve, on a line. */
const places = series(36, (i) => 1.4 * Math.floor(i / 12) + (i % 12) / 100);
const fieldWith = (verdicts) => ({
  distances: places.map((a) => places.map((b) => Math.abs(a - b))),
  verdicts: places.map((_, i) => verdicts[i]),
});

it("finds the spectrum of a path's Laplacian, as Hartog and van Zanten give it", () => {
  const path = series(12, (i) => series(12, (j) => (j === i + 1 || (i === 11 && j === 10) ? 1 : 9)));
  const values = eigen(laplacianOf(path, 1)).values.sort((a, b) => a - b);
  for (const [k, value] of values.entries()) expect(value).toBeCloseTo(4 * Math.sin((Math.PI * k) / 24) ** 2, 9);
});

it("spreads verdicts over their clusters", () => {
  const chances = chancesOf(fieldWith({ 0: "real", 1: "real", 12: "false", 13: "false" }));
  expect([chances[5] > 0.8, chances[17] < 0.2]).toEqual([true, true]);
});

it.each(["likeness", "margin"])("ranks the look-alikes of a confirmed fault first, by %s", async (by) => {
  const scores = (await rankerOf(by))(fieldWith({ 12: "real", 13: "real" }));
  expect(Math.min(...scores.slice(14, 24))).toBeGreaterThan(Math.max(...scores.slice(0, 12), ...scores.slice(24)));
});

it("asks once about each cluster that has no verdict", async () => {
  const field = fieldWith({ 0: "false" });
  expect(
    choose(field, (await rankerOf("coverage"))(field), 2)
      .map((i) => Math.floor(i / 12))
      .sort(),
  ).toEqual([1, 2]);
});

it("solves Xie's toy example, and one that needs a pairing undone", () => {
  expect(leastFavourable([[3, 5]], 1).overlap).toBeCloseTo(0.6, 9);
  expect(
    leastFavourable(
      [
        [1, 2],
        [2, 9],
      ],
      1,
    ).overlap,
  ).toBeCloseTo(1, 9);
});

it("keeps the threshold's mistakes within the bound of Raginsky et al., equation 24", () => {
  const [random, rounds] = [new Random(3), 2500];
  let [threshold, mistakes, hinge] = [0, 0, 0];
  for (let round = 0; round < rounds; round++) {
    const isReal = random.uniform() < 0.3;
    const strength = (isReal ? 1.95 : 0.1) - 0.1 * random.uniform();
    mistakes += Number(strength >= threshold !== isReal);
    hinge += Math.max(0, 1 - (isReal ? 1 : -1) * (strength - 1));
    threshold = nextThreshold(threshold, strength, isReal, 2 / Math.sqrt(rounds), 2 / Math.sqrt(rounds));
  }
  expect(mistakes).toBeLessThan(hinge + 2 * Math.sqrt(rounds));
  expect(nextThreshold(1.5, 1, true) - 1.5).toBe(-4 * nextThreshold(0, 1, false));
});

it.each([byEm, byGraph])("recovers a site's mix through the confusion of its names", (method) => {
  const confusion = {
    named: [
      [800, 200],
      [200, 800],
    ],
    distances: [
      [0, 1],
      [1, 0],
    ],
  };
  expect(method(confusion, [740, 260])[0]).toBeCloseTo(0.9, 1);
});

it.each(["nearest", "robust"])("warns of two names for one fault, by %s", async (naming) => {
  const all = [
    lessonFrom(BLOCKAGE, "real", "filter"),
    lessonFrom(BLOCKAGE, "real", "pipe", 8),
    lessonFrom(BACKWASH, "real", "valve"),
  ];
  expect((await lessonsOf(all, verdictOptions.parse({ naming }))).confusions()).toEqual([
    ['"filter" (real)', '"pipe" (real)'],
  ]);
});

it("gives a doubtful incident the name that is common at its site", async () => {
  const lessons = await lessonsOf([lessonFrom(BLOCKAGE, "real", "filter"), lessonFrom(BLOCKAGE, "real", "pipe", 8)]);
  const stage = lessonFrom(BLOCKAGE, "real", "", 9).signature[2];
  expect(["filter", "pipe"].map((name) => lessons.match(stage, new Map([[name, 20]])).lesson.name)).toEqual([
    "filter",
    "pipe",
  ]);
});
