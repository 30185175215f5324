/** Xie (2021), chapter 3: the thresholds of Table 3.1, and the subspace CUSUM with its window after and before. */
import { SubspaceCusum } from "../../src/detect/array/cusum.js";
import { eigenThreshold } from "../../src/detect/array/eigen-chart.js";
import { Subspace } from "../../src/detect/array/subspace.js";
import { Random } from "../../src/math/random.js";
import type { Row, Section } from "./table.js";

/** The threshold whose mean run length is `frames`, from the maxima of independent stretches of a statistic. */
function thresholdFor(maxima: number[], stretch: number, frames: number): number {
  return maxima.toSorted((a, b) => a - b)[Math.floor(maxima.length * Math.exp(-stretch / frames))];
}

function fill(frame: Float64Array, random: Random, strength: number = 0): Float64Array {
  const shared = Math.sqrt(strength / frame.length) * random.normal();
  for (let i = 0; i < frame.length; i++) frame[i] = random.normal() + (i % 2 === 0 ? shared : -shared);
  return frame;
}

function maximaOf(next: () => number, stretches: number, stretch: number): number[] {
  return Array.from({ length: stretches }, () => Math.max(...Array.from({ length: stretch }, next)));
}

export function eigenvalueChart(): Section {
  const [size, window, stretch] = [10, 200, 2500];
  const [random, subspace, frame] = [new Random(12), new Subspace(size, window), new Float64Array(size)];
  const next = (): number => {
    subspace.add(fill(frame, random));
    subspace.iterate();
    subspace.iterate();
    return subspace.eigenvalue / window;
  };
  const maxima = maximaOf(next, 600, stretch);
  const table = [
    [5000, "1.633", "1.699"],
    [10_000, "1.661", "1.713"],
    [50_000, "1.722", "1.744"],
  ] as const;
  const rows = table.flatMap(([frames, simulated, approximated]): Row[] => [
    {
      experiment: `run length ${frames}, simulated`,
      paper: simulated,
      ours: thresholdFor(maxima, stretch, frames).toFixed(3),
    },
    {
      experiment: `run length ${frames}, eq 3.16`,
      paper: approximated,
      ours: (eigenThreshold(size, window, frames) / window).toFixed(3),
    },
  ]);
  const note = "Thresholds b/w for k = 10 and w = 200. The simulation has 1.5 million frames.";
  return { title: "Largest-eigenvalue chart (Xie 2021, Table 3.1)", rows, note };
}

const [SIZE, WINDOW] = [5, 50];

/** The paper's form: û from the frames after x, started cold so that x cannot leak into it. */
function futureCusum(drift: number, random: Random): (frame: Float64Array) => number {
  const subspace = new Subspace(SIZE, WINDOW);
  const waiting: Float64Array[] = [];
  let statistic = 0;
  return (frame) => {
    subspace.add(frame);
    waiting.push(frame.slice());
    const x = waiting.length > WINDOW ? waiting.shift() : undefined;
    if (!x) return 0;
    fill(subspace.direction, random);
    for (let i = 0; i < 12; i++) subspace.iterate();
    statistic =
      Math.max(statistic, 0) + x.reduce((sum, value, i) => sum + value * subspace.direction[i], 0) ** 2 - drift;
    return statistic;
  };
}

function pastCusum(drift: number): (frame: Float64Array) => number {
  const cusum = new SubspaceCusum({ channels: SIZE, window: WINDOW });
  cusum.drift = drift;
  return (frame) => cusum.update(frame);
}

function meanDelay(make: typeof futureCusum, strength: number, drift: number): string {
  const [random, frame, runs] = [new Random(13), new Float64Array(SIZE), 300];
  const quiet = make(drift, random);
  const threshold = thresholdFor(
    maximaOf(() => quiet(fill(frame, random)), 150, 2000),
    2000,
    5000,
  );
  let frames = 0;
  for (let run = 0; run < runs; run++) {
    const step = make(drift, random);
    for (let t = 0; t < WINDOW; t++) step(fill(frame, random));
    do frames += 1;
    while (step(fill(frame, random, strength)) < threshold);
  }
  return (frames / runs).toFixed(1);
}

export function subspaceCusum(): Section {
  const cases = [
    [1, 1.336],
    [3, 1.829],
  ];
  return {
    title: "Subspace CUSUM (Xie 2021, eq 3.9)",
    rows: cases.map(([strength, drift]) => ({
      experiment: `mean delay, θ = ${strength}`,
      paper: meanDelay(futureCusum, strength, drift),
      ours: meanDelay(pastCusum, strength, drift),
    })),
    note:
      "Both columns are simulated here, for k = 5, w = 50 and a run length of 5,000. The paper's form waits for the " +
      "w frames after each one; ours takes the w before it.",
  };
}
