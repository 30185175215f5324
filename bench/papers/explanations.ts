/** The methods behind explanations and trends, beside their papers' figures. */
import { edgeCountPValue, edgeCountScan } from "../../src/explain/edge-count.js";
import { learnGraph } from "../../src/explain/learn-graph.js";
import { baiInterval, baiQuantile, bootstrapInterval } from "../../src/explain/onset.js";
import { ShapeFitter } from "../../src/explain/shapes.js";
import { tauBreak } from "../../src/explain/tau.js";
import { fractionalUnitRoot, glsUnitRoot, LM_CRITICAL, MZT_CRITICAL } from "../../src/explain/unit-root.js";
import { Random } from "../../src/math/random.js";
import { meanOf, quantileOf } from "../../src/math/series.js";
import { SLOPE_AND_LEVEL, SLOPE_ONLY, SlopeBreakTest } from "../../src/math/slope-break.js";
import { correlated } from "../detectors/signals.js";
import type { Row, Section } from "./table.js";

const series = (length: number, value: (t: number) => number): Float64Array =>
  new Float64Array(length).map((_, t) => value(t));
const share = (trials: number, happens: () => boolean): string =>
  meanOf(series(trials, () => Number(happens()))).toFixed(3);
const row = (experiment: string, paper: string, ours: string): Row => ({ experiment, paper, ours });

function autoregression(random: Random, length: number, root: number): Float64Array {
  let value = 0;
  return series(length, () => (value = root * value + random.normal()));
}

export function onsets(): Section {
  const random = new Random(31);
  const coverage = (interval: typeof baiInterval): string =>
    share(500, () => {
      const noise = correlated(random, 0.3);
      const values = series(80, (t) => noise() + (t < 40 ? 0 : 2));
      const { first, last } = interval(values, new ShapeFitter(values).step().start);
      return first <= 40 && last >= 40;
    });
  const errors = (noise: () => number): string => {
    const misses = Array.from({ length: 400 }, () => {
      const values = series(100, (t) => noise() + (t < 50 ? 0 : 2));
      const least = new ShapeFitter(values).step().start;
      return [(tauBreak(values, 50, 47) - 50) ** 2, (least - 50) ** 2];
    });
    return [0, 1].map((i) => meanOf(misses.map((pair) => pair[i])).toFixed(2)).join(" / ");
  };
  return {
    title: "The onset of a step (Bai 1997; Hušková and Kirch 2010; Fiteni 2004)",
    rows: [
      row(
        "Bai's c for 90% and 95%, eq B.4",
        "7.0, 11.0",
        [0.9, 0.95].map((chance) => baiQuantile(chance).toFixed(2)).join(", "),
      ),
      row("Bai's interval: coverage, n = 80, step 2, AR(1) 0.3", "0.95 nominal", coverage(baiInterval)),
      row("block bootstrap: the same", "0.95 nominal", coverage(bootstrapInterval)),
      row(
        "squared error of the break, τ / least squares, Gaussian",
        "1.37 / 1.23",
        errors(() => random.normal()),
      ),
      row(
        "the same with 5% spikes of 10 σ",
        "τ is the lower",
        errors(() => random.normal() * (random.uniform() < 0.05 ? 10 : 1)),
      ),
    ],
    note: "Bai's text gives 7.0 where his own formula gives 7.69. The bootstrap paper shows coverage only in plots. Fiteni's break is in a regression; ours is a step of 2 σ in a level, so only the ratios compare.",
  };
}

export function shapes(): Section {
  const random = new Random(32);
  const test = new SlopeBreakTest(150);
  const size = (root: number, model: typeof SLOPE_ONLY): string =>
    share(1000, () => test.statistic(autoregression(random, 150, root), 150, 15, 135, model) > model.critical);
  const least = (root: number): number => {
    const values = autoregression(random, 100, root);
    return Math.min(...series(36, (i) => glsUnitRoot(values, [15 + 2 * i]).mzT));
  };
  const critical = quantileOf(
    series(500, () => least(1)),
    0.05,
  );
  const fractional = (d: number): string => {
    let weight = 1;
    const weights = series(150, (k) => (weight *= k === 0 ? 1 : (k - 1 + d) / k));
    return share(2000, () => {
      const shocks = series(150, () => random.normal());
      const values = series(150, (t) =>
        weights.reduce((sum, each, k) => (k <= t ? sum + each * shocks[t - k] : sum), 0),
      );
      return fractionalUnitRoot(values, []) < LM_CRITICAL;
    });
  };
  return {
    title: "Slope, or wander (Harvey, Leybourne and Taylor 2006; Perron and Rodríguez 2003; Chang and Perron 2017)",
    rows: [
      row("tλ, model A, T = 150: size on a random walk", "0.139", size(1, SLOPE_ONLY)),
      row("the same at c = 10", "0.030", size(1 - 10 / 150, SLOPE_ONLY)),
      row("tλ, model B: size on a random walk", "0.05 nominal", size(1, SLOPE_AND_LEVEL)),
      row(
        "MZt with MAIC, T = 100: power at c = −22.5, at a size of 0.05",
        "0.468",
        share(500, () => least(0.775) < critical),
      ),
      row(
        `MZt at a known break: size at ${MZT_CRITICAL}`,
        "0.05 nominal",
        share(2000, () => glsUnitRoot(autoregression(random, 100, 1), [50]).mzT < MZT_CRITICAL),
      ),
      row("LM, T = 150: rejections at d = 1", "0.051", fractional(1)),
      row("the same at d = 0.85", "0.544", fractional(0.85)),
    ],
    note: "tλ rejects a random walk too often, in the paper as here, so `trend` asks for more than tλ; ours rejects somewhat more often than the paper's, and we have not found why. MZt is tried at every second break and with at most 4 lags, which gives it more power on independent steps. LM is compared with the normal's 5% point, without a correction for the sample's size.",
  };
}

export function arrays(): Section {
  const random = new Random(33);
  let asymptotic = 2;
  while (edgeCountPValue(asymptotic, 1000, 100) > 0.05) asymptotic += 0.002;
  const scans = series(
    300,
    () =>
      edgeCountScan(
        Array.from({ length: 1000 }, () => series(10, () => random.normal())),
        100,
      ).statistic,
  );
  const [width, size] = [6, 36];
  const hops = (a: number, b: number): number =>
    Math.abs((a % width) - (b % width)) + Math.abs(Math.floor(a / width) - Math.floor(b / width));
  const snapshots = Array.from({ length: 200 }, () => {
    const [centre, reach] = [random.integer(size), 2 + random.integer(6)];
    const distances = series(size, (sensor) => hops(centre, sensor) + random.uniform());
    const bound = quantileOf(distances, (reach - 0.5) / (size - 1));
    return [...distances].map((distance) => random.normal() + (distance < bound ? 4 : 0));
  });
  const edges = learnGraph(snapshots);
  const right = edges.filter(({ ends: [a, b] }) => hops(a, b) === 1).length;
  return {
    title: "Arrays: edge counts and the learned graph (Chu and Chen 2019; Somanchi and Neill 2017)",
    rows: [
      row("max-type scan, n = 1000, n₀ = 100: asymptotic 5% point", "3.23", asymptotic.toFixed(2)),
      row("the same by simulation, 10 Gaussian channels", "3.26 to 3.29", quantileOf(scans, 0.95).toFixed(2)),
      row(
        "ULS-PsCorr, 200 alarms: precision / recall",
        "0.53 / 0.81",
        `${(right / edges.length).toFixed(2)} / ${(right / 60).toFixed(2)}`,
      ),
    ],
    note: "The simulated point rests on 300 runs, so it is good to about 0.1. The paper's graph is of 97 postal areas with hospital data that is not public; ours is a grid of 36 with Gaussian scores, and alarms that cover diagonal neighbours too.",
  };
}
