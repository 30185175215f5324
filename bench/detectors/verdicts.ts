/** Seeded changes of known shape through the whole pipeline: how often the explanation is right, and how long it takes. */

import { pipelineSchema } from "../../src/config/pipeline-schema.js";
import { Random } from "../../src/math/random.js";
import { quantileOf } from "../../src/math/series.js";
import type { Event } from "../../src/model/event.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import { printTable } from "../papers/table.js";

const [TRIALS, ONSET, LENGTH] = [200, 600, 1200];
const VERDICTS = ["step", "ramp", "transient", "wander", "unclear"];

/** Each makes the fault's part of the signal, in standard deviations of the noise, so many readings after its onset. */
export const FAULTS: Record<string, (random: Random) => (age: number) => number> = {
  step(random) {
    const size = 4 + 6 * random.uniform();
    return () => size;
  },
  ramp(random) {
    const [size, length] = [10 + 20 * random.uniform(), 30 + random.integer(120)];
    return (age) => size * Math.min((age + 1) / length, 1);
  },
  transient(random) {
    const [size, length] = [5 + 5 * random.uniform(), 8 + random.integer(35)];
    return (age) => (age < length ? size : 0);
  },
  wander(random) {
    const stride = 1 + random.uniform();
    let level = 0;
    return () => (level += stride * random.normal());
  },
};

/** The first explanation after the onset, under AR(1) noise with 0.5% spikes, and the longest that a reading took. */
export function explanationOf(fault: string, correlation: number, seed: number): { event?: Event; slowestMs: number } {
  const random = new Random(seed);
  const [shape, sign] = [FAULTS[fault](random), seed % 2 ? 1 : -1];
  const events: Event[] = [];
  const pipeline = Pipeline.create({
    settings: pipelineSchema.parse({ timezone: "UTC", watches: { x: { type: "change", channel: "x" } } }),
    identity: { gateway: "bench", epoch: "0", lastSeq: 0 },
    sink: { events: (found) => events.push(...found) },
  });
  let [noise, slowestMs] = [0, 0];
  for (let t = 0; t < LENGTH; t++) {
    noise = correlation * noise + Math.sqrt(1 - correlation ** 2) * random.normal();
    const x = noise + (t < ONSET ? 0 : sign * shape(t - ONSET)) + (random.uniform() < 0.005 ? 15 * random.normal() : 0);
    const began = performance.now();
    pipeline.push({ source: "s", time: (t - ONSET) * 1000, fields: new Map([["x", x]]) });
    slowestMs = Math.max(slowestMs, performance.now() - began);
  }
  pipeline.finish();
  return {
    event: events.find(({ type, detectedAt }) => type === "explanation" && Date.parse(detectedAt) > 0),
    slowestMs,
  };
}

export function printVerdicts(): void {
  const rows = [0, 0.6].flatMap((correlation) =>
    Object.keys(FAULTS).map((fault) => {
      const runs = Array.from({ length: TRIALS }, (_, seed) => explanationOf(fault, correlation, seed));
      const events = runs.flatMap(({ event }) => event ?? []);
      const share = (count: number): string => `${((100 * count) / events.length).toFixed(0)}%`;
      const intervals = events.map(({ onsetInterval = [] }) => onsetInterval.map(Date.parse));
      const widths = intervals.map(([from, to]) => (to - from) / 1000);
      const times = runs.map(({ slowestMs }) => slowestMs);
      return [
        `${fault}, AR(1) ${correlation}`,
        String(events.length),
        ...VERDICTS.map((verdict) => share(events.filter((event) => event.verdict === verdict).length)),
        share(intervals.filter(([from, to]) => from <= 0 && to >= 0).length),
        quantileOf(widths, 0.5).toFixed(0),
        quantileOf(times, 0.5).toFixed(1),
      ];
    }),
  );
  console.log(`\n## Verdicts on ${TRIALS} seeded faults of each shape\n`);
  printTable(["fault, noise", "explained", ...VERDICTS, "onset covered", "median width", "median ms"], rows);
}
