/** The count, distribution, relation and spike watches, beside their papers' figures. */
import { CountWatch } from "../../src/detect/count/count-watch.js";
import { Histograms } from "../../src/detect/distribution/histograms.js";
import { boundary } from "../../src/detect/relation/relation-watch.js";
import { fitScad } from "../../src/detect/relation/scad.js";
import { Random } from "../../src/math/random.js";
import { meanOf, quantileOf } from "../../src/math/series.js";
import { drive } from "../detectors/drive.js";
import { bursts, states } from "../detectors/signals.js";
import { type Row, type Section, withError } from "./table.js";

const repeat = <T>(times: number, make: (i: number) => T): T[] => Array.from({ length: times }, (_, i) => make(i));

export function counts(): Section {
  const random = new Random(41);
  const firstAlarm = (evidence: number, changes: boolean): number => {
    const [watch, next] = [new CountWatch({ total: false, evidence }, { name: "x" }), bursts(random, 3)];
    let alarm = Number.POSITIVE_INFINITY;
    for (let t = 1; t <= 750 && t < alarm; t++) {
      const values = Float64Array.of(next(changes && t > 625 ? [2.35, 0.12, 0.61] : [8.2, 0.2, 0.13]));
      watch.observe({ time: 1000 * t, localTime: 1000 * t, values }, () => (alarm = t > 500 ? t : alarm));
    }
    return alarm;
  };
  let [evidence, level] = [5, 1];
  while (level > 0.08) {
    evidence += 0.5;
    level = meanOf(repeat(500, () => Number(firstAlarm(evidence, false) <= 750)));
  }
  const alarms = repeat(500, () => firstAlarm(evidence, true)).filter((alarm) => alarm <= 750);
  return {
    title: "Counts (Diop and Kengne 2020, tables 2 and 3: m = 500, r = 3, change at 625)",
    rows: [
      { experiment: `false alarms by 750, at a threshold of ${evidence} nats`, paper: "0.080", ours: level.toFixed(3) },
      { experiment: "power by 750", paper: "0.545", ours: (alarms.length / 500).toFixed(3) },
      {
        experiment: "mean delay",
        paper: "78.6",
        ours: withError(
          alarms.filter((t) => t > 625).map((t) => t - 625),
          1,
        ),
      },
    ],
    note: "The paper refits all three parameters for every start; we keep the fit and run CUSUMs on the rate alone, which is what this change mostly moves. The watch's own threshold is 17 nats, as it runs for years.",
  };
}

export function distributions(): Section {
  const random = new Random(42);
  const draw = states(random, 1);
  const uniform = (bins: number): number[] => repeat(bins, () => 1 / bins);
  /** Samples until the statistic reaches `b`, after a history drawn from the uniform distribution. */
  const run = (shares: number[], [m0, m1]: number[], b: number): number => {
    const [histograms, slot, before] = [
      new Histograms(shares.length, 2 * m1),
      new Float64Array(shares.length),
      uniform(shares.length),
    ];
    for (let t = -2 * m1; ; t++) {
      slot.fill(0)[draw(t > 0 ? shares : before)] = 1;
      histograms.add(slot);
      for (let length = m0 / 2; t > 0 && length <= m1 / 2; length++) if (histograms.divergence(length) >= b) return t;
    }
  };
  let b = 1.6;
  while (meanOf(repeat(200, () => run(uniform(10), [20, 100], b))) < 500) b += 0.05;
  const changed = [0.04, 0.14, 0.32, 0, 0, 0, 0, 0.32, 0.14, 0.04];
  return {
    title: "Distributions (Xie 2021, tables 4.1 and 4.3)",
    rows: [
      {
        experiment: "run length at b = 2, 20 bins",
        paper: "5000",
        ours: withError(
          repeat(150, () => run(uniform(20), [10, 50], 2.0000001)),
          0,
        ),
      },
      {
        experiment: `delay in case 1 at a run length of 500 (b = ${b.toFixed(2)})`,
        paper: "20.34",
        ours: withError(
          repeat(500, () => run(changed, [20, 100], b)),
          2,
        ),
      },
    ],
    note: "These are the bare statistic on independent samples, with even windows only. The statistic takes few values, so the run length jumps with b.",
  };
}

export function relations(): Section {
  const random = new Random(43);
  const [m, gammas] = [100, [0, 0.25, 0.45]];
  const steps = repeat(2000, (i) => (m * (i + 1)) / (2000.001 - (i + 1)));
  const bounds = gammas.map((gamma) => steps.map((k) => boundary(m, k, gamma)));
  const paths = repeat(8000, () => {
    const [error, largest] = [random.normal() / Math.sqrt(m), [0, 0, 0]];
    let sum = 0;
    for (const [i, k] of steps.entries()) {
      sum += Math.sqrt(k - (steps[i - 1] ?? 0)) * random.normal();
      for (let g = 0; g < 3; g++) largest[g] = Math.max(largest[g], Math.abs(sum - k * error) / bounds[g][i]);
    }
    return largest;
  });
  const points = (chance: number): string =>
    gammas
      .map((_, g) =>
        quantileOf(
          paths.map((path) => path[g]),
          chance,
        ).toFixed(3),
      )
      .join(", ");
  const selection = (quantile?: number): Row => {
    const truth = [3, 1.5, 0, 0, 2, 0, 0, 0];
    const exact = repeat(200, () => {
      const columns = truth.map(() => new Float64Array(300).map(() => random.normal()));
      const target = columns[0].map(
        (_, t) => (truth.reduce((sum, part, j) => sum + part * columns[j][t], 0) + random.normal()) / 4,
      );
      return Number(
        fitScad(target, columns, quantile).coefficients.every((part, j) => (part === 0) === (truth[j] === 0)),
      );
    });
    const experiment = `SCAD, ${quantile ? "median" : "least squares"}: picks just the 3 true predictors of 8, m = 300`;
    return { experiment, paper: "1 in the limit", ours: meanOf(exact).toFixed(2) };
  };
  return {
    title: "Relations (Ratnasingam 2020, table 2.1)",
    rows: [
      {
        experiment: "5% points for γ = 0, 0.25, 0.45: two sums",
        paper: "2.487, 2.627, 3.008",
        ours: points(Math.sqrt(0.95)),
      },
      { experiment: "the same for one sum", paper: "not given", ours: points(0.95) },
      selection(),
      selection(0.5),
    ],
    note: "The table is for the larger of two sums, while the paper's statistic is one. The watch has two: an offset and a gain.",
  };
}

export function spikes(): Section {
  const rows = [
    [4, 0.1, "0.101"],
    [6, 0.1, "not given"],
    [8, 0.1, "not given"],
  ].map(([size, rate, paper]): Row => {
    const random = new Random(44);
    const { step } = drive({ type: "spike", channel: "x", falseDiscoveryRate: rate });
    const planted = new Set<number>();
    let [right, wrong] = [0, 0];
    for (let t = 1; t <= 500_000; t++) {
      if (random.uniform() < 0.01) planted.add(1000 * t);
      step(
        () => (planted.has(1000 * t) ? Number(size) : random.normal()),
        ({ onset = 0 }) => (planted.has(onset) || planted.has(onset + 1000) ? right++ : wrong++),
      );
    }
    const ours = `${(wrong / Math.max(right + wrong, 1)).toFixed(3)}, with ${((100 * right) / planted.size).toFixed(0)}% found`;
    return { experiment: `false discovery rate at α = ${rate}, 1% spikes of ${size} σ`, paper: String(paper), ours };
  });
  return {
    title: "Spikes (Krönert 2024, table 3.4)",
    rows,
    note: "The paper's figures are with exact p-values and a known share of spikes. The watch learns both, starting from no spikes at all, so weak spikes that it never finds become part of its usual noise. It errs towards silence.",
  };
}
