/** The sensitivity cases of the trend, count, distribution, relation and spike watches. All their noise is correlated. */
import type { Random } from "../../src/math/random.js";
import type { Case } from "./sensitivity.js";
import { bursts, correlated, poisson, states } from "./signals.js";

const TREND = { type: "trend", channel: "x" };
const COUNT = { type: "count", channel: "x" };
const DISTRIBUTION = { type: "distribution", channel: "x" };
const RELATION = { type: "relation", channel: "y", against: ["a", "b", "c"] };

/** A creep of `slope` a reading on top of `clean`. */
function creeping(clean: () => number, slope: number): ReturnType<Case["signal"]> {
  let risen = 0;
  return (_, faulty) => {
    if (faulty) risen += slope;
    return clean() + risen;
  };
}

/** y = 2a − b + noise; c has no part in it. The fault is given the clean y. */
function related(random: Random, fault: (y: number) => number, spikes: number = 0): ReturnType<Case["signal"]> {
  const [noise, ...others] = [0.5, 0.9, 0.9, 0.9].map((correlation) => correlated(random, correlation));
  const row = [0, 0, 0, 0];
  return (channel, faulty) => {
    if (channel > 0) return row[channel];
    for (const [i, next] of others.entries()) row[i + 1] = 3 * next();
    const y = 2 * row[1] - row[2];
    return (faulty ? fault(y) : y) + noise() + (random.uniform() < spikes ? 100 : 0);
  };
}

export const otherCases: Case[] = [
  {
    name: "trend: AR(1) noise, 0.7; a creep of 1 σ in 100 readings",
    watch: TREND,
    readings: 1e7,
    patience: 5000,
    signal: (random) => creeping(correlated(random, 0.7), 1e-2),
  },
  {
    name: "trend: AR(1) noise, 0.7; a creep of 1 σ in 5,000 readings",
    watch: TREND,
    readings: 0,
    calm: 20_000,
    patience: 50_000,
    signal: (random) => creeping(correlated(random, 0.7), 2e-4),
  },
  {
    name: "trend: a random walk; a drift of half its step",
    watch: TREND,
    readings: 1e7,
    patience: 5000,
    signal(random) {
      let level = 0;
      return creeping(() => (level += random.normal()), 0.5);
    },
  },
  {
    name: "count: bursty INGARCH, 12 a reading; the rate doubles",
    watch: COUNT,
    readings: 2e6,
    signal(random) {
      const next = bursts(random, 3);
      return (_, faulty) => next([faulty ? 12 : 6, 0.3, 0.2]);
    },
  },
  {
    name: "count: Poisson, one in 50 readings; the rate × 5",
    watch: COUNT,
    readings: 5e6,
    calm: 10_000,
    patience: 2000,
    signal: (random) => (_, faulty) => poisson(random, faulty ? 0.1 : 0.02),
  },
  {
    name: "distribution: 3 states that last 10 readings; 70/20/10% to 20/30/50%",
    watch: DISTRIBUTION,
    readings: 5e6,
    calm: 10_000,
    patience: 5000,
    signal(random) {
      const next = states(random, 10);
      return (_, faulty) => next(faulty ? [0.2, 0.3, 0.5] : [0.7, 0.2, 0.1]);
    },
  },
  {
    name: "distribution: AR(1) noise, 0.5; two peaks of the same mean and spread",
    watch: DISTRIBUTION,
    readings: 2e6,
    patience: 2000,
    signal(random) {
      const next = correlated(random, 0.5);
      return (_, faulty) => (faulty ? 0.98 * Math.sign(next()) + 0.2 * random.normal() : next());
    },
  },
  {
    name: "relation: AR(1) residuals, 0.5; an offset of 2 σ",
    watch: RELATION,
    readings: 3e6,
    signal: (random) => related(random, (y) => y + 2),
  },
  {
    name: "relation: the same; a gain of 1.3",
    watch: RELATION,
    readings: 0,
    signal: (random) => related(random, (y) => 1.3 * y),
  },
  {
    name: "relation, median: the same with 2% spikes; an offset of 2 σ",
    watch: { ...RELATION, quantile: 0.5 },
    readings: 3e6,
    signal: (random) => related(random, (y) => y + 2, 0.02),
  },
  {
    name: "spike: AR(1) noise, 0.7; one reading of 6 σ",
    watch: { type: "spike", channel: "x" },
    readings: 3e6,
    patience: 20,
    signal(random) {
      const next = correlated(random, 0.7);
      let age = 0;
      return (_, faulty) => next() + (faulty && age++ === 0 ? 6 : 0);
    },
  },
];
