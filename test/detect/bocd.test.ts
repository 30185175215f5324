import { describe, expect, it } from "vitest";
import { bernoulliInformation, gaussianInformation } from "../../src/detect/change/information.js";
import { LevelTrack } from "../../src/detect/change/level-track.js";
import { RateTrack } from "../../src/detect/change/rate-track.js";
import { RunLengths } from "../../src/detect/change/run-lengths.js";
import { Random } from "../../src/math/random.js";
import { mean, series } from "../support/signals.js";

const HAZARD = 0.01;

/** Adams and MacKay's recursion with nothing dropped. Returns the posterior mean of the parameter at each step. */
function textbook(readings, fresh, likelihood, update, estimate) {
  let runs = [{ weight: 1, ...fresh }];
  return readings.map((reading) => {
    runs = [...runs.map((run) => ({ ...run, weight: run.weight * (1 - HAZARD) })), { weight: HAZARD, ...fresh }];
    runs = runs.map((run) => ({ ...update(run, reading), weight: run.weight * likelihood(run, reading) }));
    const total = runs.reduce((sum, run) => sum + run.weight, 0);
    for (const run of runs) run.weight /= total;
    return runs.reduce((sum, run) => sum + run.weight * estimate(run), 0);
  });
}

function bounded(readings, capacity, track, observe, estimate) {
  const runs = new RunLengths(capacity, HAZARD, [track]);
  return readings.map((reading, time) => {
    runs.advance({ time }, Number.POSITIVE_INFINITY);
    observe(reading, runs.weight);
    runs.normalise();
    return runs.weight.reduce((sum, weight, slot) => sum + weight * estimate(slot), 0);
  });
}

const gaps = (a, b) => a.map((value, i) => Math.abs(value - b[i]));

describe("the bounded run-length posterior", () => {
  const random = new Random(1);
  const gaussian = series(300, (t) => {
    const fidelity = t % 3 === 0 ? 1 : 0.5;
    return { fidelity, value: [0, 3, -1][Math.floor(t / 100)] + random.normal() / Math.sqrt(fidelity) };
  });
  const exact = textbook(
    gaussian,
    { mean: 1, variance: 3 },
    (run, { value, fidelity }) => {
      const spread = run.variance + 1 / fidelity;
      return Math.exp(-((value - run.mean) ** 2) / (2 * spread)) / Math.sqrt(spread);
    },
    (run, { value, fidelity }) => {
      const variance = 1 / (1 / run.variance + fidelity);
      return { variance, mean: variance * (run.mean / run.variance + fidelity * value) };
    },
    (run) => run.mean,
  );
  const ours = (capacity) => {
    const track = new LevelTrack(capacity, { mean: 1, variance: 3 });
    const observe = ({ value, fidelity }, weight) =>
      track.observe({ value, noise: 1 / fidelity, correlation: 0, wander: 0, jump: 0 }, weight);
    return bounded(gaussian, capacity, track, observe, (slot) => track.mean[slot]);
  };

  it("equals the textbook one while nothing is dropped", () => {
    expect(Math.max(...gaps(ours(302), exact))).toBeLessThan(1e-9);
  });

  it("stays close to it with 16 hypotheses", () => {
    expect(mean(gaps(ours(16), exact))).toBeLessThan(0.02);
    expect(Math.max(...gaps(ours(16), exact))).toBeLessThan(0.3);
  });

  it("does the same for yes/no readings", () => {
    const readings = series(300, (t) => random.uniform() < (t < 150 ? 0.1 : 0.8));
    const rate = (run) => run.yes / (run.yes + run.no);
    const expected = textbook(
      readings,
      { yes: 1, no: 1 },
      (run, yes) => (yes ? rate(run) : 1 - rate(run)),
      (run, yes) => ({ yes: run.yes + Number(yes), no: run.no + Number(!yes) }),
      rate,
    );
    const run = (capacity) => {
      const track = new RateTrack(capacity, 1);
      const observe = (yes, weight) => track.observe(yes, 1, weight);
      return bounded(readings, capacity, track, observe, (slot) => track.rate(slot));
    };
    expect(Math.max(...gaps(run(302), expected))).toBeLessThan(1e-9);
    expect(mean(gaps(run(16), expected))).toBeLessThan(0.01);
  });
});

describe("the information in a reading", () => {
  const even = Float64Array.of(0.5, 0.5);
  const between = (distance, variance) =>
    gaussianInformation(even, Float64Array.of(0, distance), Float64Array.of(variance, variance));

  it("is nothing when the runs agree, and one bit when it settles an even doubt", () => {
    expect(between(0, 1)).toBeCloseTo(0, 9);
    expect(between(20, 1)).toBeCloseTo(Math.LN2, 3);
    expect(bernoulliInformation(even, Float64Array.of(0, 1))).toBeCloseTo(Math.LN2, 9);
  });

  it("matches the capacity of a binary Gaussian channel at 0 dB, and falls with the fidelity", () => {
    expect(between(2, 1) / Math.LN2).toBeCloseTo(0.486, 2);
    expect(between(2, 9)).toBeLessThan(between(2, 1) / 4);
  });
});
