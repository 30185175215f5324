/** Gundersen et al. (2021), Tables 2 and 3, on the product's own run lengths, tracks and information gain. */
import { bernoulliInformation, gaussianInformation } from "../../src/detect/change/information.js";
import { LevelTrack } from "../../src/detect/change/level-track.js";
import { RateTrack } from "../../src/detect/change/rate-track.js";
import { RunLengths, type Track } from "../../src/detect/change/run-lengths.js";
import { Random } from "../../src/math/random.js";
import { type Section, withError } from "./table.js";

const [LENGTH, TRIALS, HAZARD, CAPACITY, CHEAP] = [500, 200, 1 / 100, 32, 0.5];

/** The paper's model of one kind of data. */
interface Model {
  track: Track;
  information(fidelity: number, weight: Float64Array): number;
  observe(value: number, fidelity: number, weight: Float64Array): void;
  mean(slot: number): number;
}

interface Family {
  model(): Model;
  parameter(random: Random): number;
  reading(parameter: number, fidelity: number, random: Random): number;
}

const [means, variances] = [new Float64Array(CAPACITY), new Float64Array(CAPACITY)];
const plain = (value: number, fidelity: number) => ({ value, noise: 1 / fidelity, correlation: 0, wander: 0, jump: 0 });

/** `priorVariance` is that of the levels; a cheap reading's noise has `cheapSd`. */
const gaussian = (priorVariance: number, cheapSd: number): Family => ({
  model(): Model {
    const track = new LevelTrack(CAPACITY, { mean: 1, variance: priorVariance });
    return {
      track,
      information(fidelity, weight): number {
        track.forecast(plain(0, fidelity), means, variances);
        return gaussianInformation(weight, means, variances);
      },
      observe: (value, fidelity, weight) => track.observe(plain(value, fidelity), weight),
      mean: (slot) => track.mean[slot],
    };
  },
  parameter: (random) => 1 + Math.sqrt(priorVariance) * random.normal(),
  reading: (level, fidelity, random) => level + random.normal() * (fidelity === 1 ? 1 : cheapSd),
});

const bernoulli: Family = {
  model(): Model {
    const track = new RateTrack(CAPACITY, 1);
    return {
      track,
      information(fidelity, weight): number {
        for (let i = 0; i < CAPACITY; i++) means[i] = track.chance(i, fidelity);
        return bernoulliInformation(weight, means);
      },
      observe: (value, fidelity, weight) => track.observe(value === 1, fidelity, weight),
      mean: (slot) => track.rate(slot),
    };
  },
  parameter: (random) => random.uniform(),
  reading: (rate, fidelity, random) => Number(random.uniform() < (random.uniform() < fidelity ? rate : 0.5)),
};

type Trial = { cheap: number[]; expensive: number[] };
type Policy = (model: Model, weight: Float64Array) => boolean;

function draw(family: Family, random: Random): Trial {
  const trial: Trial = { cheap: [], expensive: [] };
  for (let t = 0, parameter = family.parameter(random); t < LENGTH; t++) {
    if (random.uniform() < HAZARD) parameter = family.parameter(random);
    trial.cheap.push(family.reading(parameter, CHEAP, random));
    trial.expensive.push(family.reading(parameter, 1, random));
  }
  return trial;
}

function filter(family: Family, trial: Trial, buys: Policy): { forecasts: number[]; cheapShare: number } {
  const model = family.model();
  const runs = new RunLengths(CAPACITY, HAZARD, [model.track]);
  let cheapReads = 0;
  const forecasts = trial.cheap.map((cheap, t) => {
    runs.advance({ time: t }, Number.POSITIVE_INFINITY);
    const bought = buys(model, runs.weight);
    if (!bought) cheapReads += 1;
    model.observe(bought ? trial.expensive[t] : cheap, bought ? 1 : CHEAP, runs.weight);
    runs.normalise();
    return runs.weight.reduce((sum, weight, slot) => sum + weight * model.mean(slot), 0);
  });
  return { forecasts, cheapShare: cheapReads / LENGTH };
}

const byRate =
  (cost: number): Policy =>
  (model, weight) =>
    model.information(1, weight) / cost > model.information(CHEAP, weight);

function compare(family: Family, name: string, share: number, paper: string[]): Section["rows"] {
  const random = new Random(11);
  const trials = Array.from({ length: TRIALS }, () => draw(family, random));
  const shareAt = (cost: number, some: Trial[]): number =>
    some.reduce((sum, trial) => sum + filter(family, trial, byRate(cost)).cheapShare, 0) / some.length;
  // As in the paper, the cost is set so that the share of cheap reads comes out as in its table.
  let [low, high] = [1, 6];
  for (let i = 0; i < 10; i++) {
    if (shareAt((low + high) / 2, trials.slice(0, 20)) < share) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  const errors: number[][] = [[], [], []];
  let cheapShare = 0;
  for (const trial of trials) {
    const best = filter(family, trial, () => true).forecasts;
    const informed = filter(family, trial, byRate(low));
    const chance = filter(family, trial, () => random.uniform() > informed.cheapShare);
    cheapShare += informed.cheapShare / TRIALS;
    for (const [i, { forecasts }] of [filter(family, trial, () => false), chance, informed].entries()) {
      errors[i].push(forecasts.reduce((sum, forecast, t) => sum + (forecast - best[t]) ** 2, 0) / LENGTH);
    }
  }
  return [
    {
      experiment: `${name}: cheap share`,
      paper: `${Math.round(100 * share)}%`,
      ours: `${Math.round(100 * cheapShare)}%`,
    },
    ...["cheap only", "random", "information rate"].map((policy, i) => {
      return { experiment: `${name}: error, ${policy}`, paper: paper[i], ours: withError(errors[i], 4) };
    }),
  ];
}

export function multiFidelity(): Section {
  const table2 = ["0.879 (0.034)", "0.702 (0.091)", "0.483 (0.066)"];
  return {
    title: "Multi-fidelity BOCD (Gundersen et al. 2021, Tables 2 and 3)",
    rows: [
      ...compare(gaussian(3, Math.SQRT2), "Gaussian, as in the text", 0.53, table2),
      ...compare(gaussian(100, 2), "Gaussian, as the authors ran it", 0.53, table2),
      ...compare(bernoulli, "Bernoulli", 0.61, ["0.123 (0.009)", "0.040 (0.004)", "0.034 (0.005)"]),
    ],
    note:
      "The error is the mean squared distance to the forecasts of all-expensive BOCD, with two standard errors. We " +
      "follow the set-up in the paper's text. The authors' own experiment has a wider prior and a noisier cheap " +
      "reading, and the text does not say how cheap yes/no readings were drawn (here half are a coin's), so compare " +
      "the order of the policies, not the digits.",
  };
}
