/** The tests of `compare`, and the papers behind the digest, `compare` and the page's smoothing beside their plain rivals. */
import { compareCoupling } from "../../src/history/compare/coupling.js";
import { compareRates } from "../../src/history/compare/rates.js";
import { ALPHA } from "../../src/history/compare/sample.js";
import { chanceOfLink, linksOf } from "../../src/history/compare/sequels.js";
import { cyclesOf, turningPoints } from "../../src/history/digest/cycles.js";
import { bottomUp } from "../../src/history/digest/knots.js";
import { smoothKeepingEdges } from "../../src/math/adaptive-smooth.js";
import { regress, remainder } from "../../src/math/linear.js";
import { Random } from "../../src/math/random.js";
import { meanOf, quantileOf } from "../../src/math/series.js";
import { repeat } from "./faults.js";
import { alarmsOf, channelsOf, pulsesOf, TESTS, WITHIN_MS } from "./periods.js";
import { printTable } from "./table.js";

const RUNS = 200;

const meanOver = (runs: number, run: (random: Random) => number): number =>
  meanOf(repeat(runs, (seed) => run(new Random(seed + 1))));
const percent = (runs: number, run: (random: Random) => unknown): string =>
  `${(100 * meanOver(runs, (random) => Number(Boolean(run(random))))).toFixed(1)}%`;

export function printComparisons(): void {
  console.log(`\n## compare (${RUNS} runs)\n`);
  const rows = TESTS.map(([name, planted, run]) => [
    name,
    planted,
    percent(RUNS, (random) => run(random, true).differences?.length),
    percent(RUNS, (random) => {
      const { differences = [], alike = [] } = run(random, false);
      return differences.length + alike.length;
    }),
    // The correlations of readings, which coupling would show, are not generated.
    name === "coupling" ? "" : percent(RUNS, (random) => run(random, false).inconclusive?.length),
  ]);
  printTable(["test", "planted", "found", "reported with none", "inconclusive with none"], rows);
}

/** The error of a line fitted to each segment of a day of steps and slopes, in units of its noise. */
function segmentError(random: Random, cut: (values: number[], turns: number[]) => number[]): number {
  const knots = repeat(7, () => [10 * random.normal(), random.normal() / 20]);
  const clean = repeat(700, (t) => knots[Math.floor(t / 100)][0] + knots[Math.floor(t / 100)][1] * (t % 100));
  const values = clean.map((value) => value + random.normal());
  let turns = turningPoints(values, 0.5);
  for (let fee = 1; turns.length > 10; fee *= 2) turns = turningPoints(values, fee);
  const edges = [...new Set([0, ...cut(values, turns), values.length])];
  const errors = edges.slice(1).flatMap((to, k) => {
    const part = Float64Array.from(values.slice(edges[k], to));
    const columns = [part.map(() => 1), part.map((_, t) => t)];
    return [...remainder(part, columns, regress(part, columns))].map(
      (left, t) => (part[t] - left - clean[edges[k] + t]) ** 2,
    );
  });
  return Math.sqrt(meanOf(errors));
}

/** Twenty cycles of a fridge, in a room that warms and cools by half as much. */
function cycleError(random: Random, count: (values: number[]) => number): number {
  const values = repeat(
    1440,
    (t) => 3 * Math.abs((t % 72) / 36 - 1) + 1.5 * Math.sin(t / 229) + 0.05 * random.normal(),
  );
  return Math.abs(count(values) - 20);
}

function crossings(values: number[]): number {
  const [low, high] = [0.4, 0.6].map((share) => quantileOf(values, share));
  const sides = values.filter((value) => value < low || value > high).map((value) => value > high);
  return sides.filter((side, at) => side && sides[at - 1] === false).length;
}

/** Becker's equation 2.8. */
function smoothingError(random: Random, smooth: (values: number[]) => ArrayLike<number>): number {
  const clean = repeat(
    1000,
    (t) => [5, 7, 1, 1.5, 2, 1.5][[200, 400, 550, 700, 850, 1000].findIndex((end) => t < end)],
  );
  const smoothed = smooth(clean.map((value) => value + random.normal()));
  return meanOf(clean.map((value, t) => Math.abs(smoothed[t] - value)));
}

const runningMedian =
  (reach: number) =>
  (values: number[]): number[] =>
    values.map((_, t) => quantileOf(values.slice(Math.max(t - reach, 0), t + reach + 1), 0.5));

/** Of a chain from a to b to c: whether a is wrongly linked to c. */
function linksEnds(random: Random, isAdjusted: boolean): boolean {
  const link = linksOf(alarmsOf(random, 0.8), [..."abcd"], WITHIN_MS)[2][0];
  return 24 * (isAdjusted ? chanceOfLink(link) : link.chance) <= ALPHA;
}

export function printHistoryPapers(): void {
  const diffuse = {
    coupling: (channel: number, progress: number): number =>
      channel === 1 ? 0.5 : channel < 6 ? (channel % 2 ? 0.4 : -0.4) * (progress - 0.5) : 0,
  };
  const fixed = (runs: number, run: (random: Random) => number): string => meanOver(runs, run).toFixed(2);
  const rows = [
    [
      "015, cuts: error in σ",
      fixed(30, (random) => segmentError(random, (_, turns) => turns)),
      "bottom-up",
      fixed(30, (random) =>
        segmentError(random, (values, turns) => bottomUp([...values.keys()], values, turns.length + 1)),
      ),
    ],
    [
      "015, cycles: miscounted of 20",
      fixed(30, (random) => cycleError(random, (values) => cyclesOf([...values.keys()], values).cycles ?? 0)),
      "crossings of the middle",
      fixed(30, (random) => cycleError(random, crossings)),
    ],
    [
      "005, smoothing: error in σ",
      fixed(10, (random) => smoothingError(random, (values) => smoothKeepingEdges(values, 1, 90))),
      "the best running median",
      Math.min(
        ...[10, 20, 40].map((reach) => meanOver(10, (random) => smoothingError(random, runningMedian(reach)))),
      ).toFixed(2),
    ],
    [
      "010, rates: 15 more pulses found",
      percent(RUNS, (random) => compareRates(pulsesOf(random, 15)).differences?.length),
      "fixed two-hour bins",
      percent(RUNS, (random) => compareRates(pulsesOf(random, 15), 4).differences?.length),
    ],
    [
      "009, coupling: a diffuse drift found",
      percent(60, (random) => compareCoupling(channelsOf(random, diffuse, 8)).differences?.length),
      "pairs alone",
      percent(60, (random) => compareCoupling(channelsOf(random, diffuse, 8), [], false).differences?.length),
    ],
    [
      "012, sequels: a chain's ends linked",
      percent(RUNS, (random) => linksEnds(random, true)),
      "counting pairs",
      percent(RUNS, (random) => linksEnds(random, false)),
    ],
  ];
  console.log("\n## History\n");
  printTable(["paper and measure", "paper", "rival", "its figure"], rows);
}
