/** Public recordings, read as `replay` reads them and run with the default settings. */
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { pipelineSchema } from "../../src/config/pipeline-schema.js";
import type { Checkpoint } from "../../src/model/checkpoint.js";
import type { Event } from "../../src/model/event.js";
import type { Reading } from "../../src/model/reading.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import { Recording } from "../../src/recording/recording.js";

export const FOLDER = process.env.RECORDINGS ?? "../shared/data";
export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

export interface Learned {
  checkpoints: Checkpoint[];
  lastSeq: number;
}

export async function load(name: string, keeps: (column: string) => boolean = () => true): Promise<Reading[]> {
  const recording = await Recording.open(createReadStream(join(FOLDER, name)), {});
  const readings: Reading[] = [];
  for await (const batch of recording.readings()) {
    for (const reading of batch) {
      readings.push({ ...reading, fields: new Map([...reading.fields].filter(([column]) => keeps(column))) });
    }
  }
  await recording.close();
  return readings;
}

/** The pages of some readings, and what was learned by their end. A run can go on from an earlier one's `learned`. */
export function run(readings: readonly Reading[], learned?: Learned): { pages: Event[]; learned: Learned } {
  const events: Event[] = [];
  const lastSeq = learned?.lastSeq ?? 0;
  const pipeline = Pipeline.create({
    settings: pipelineSchema.parse({ timezone: "UTC" }),
    identity: { gateway: "bench", epoch: "0", lastSeq },
    checkpoints: structuredClone(learned?.checkpoints),
    sink: { events: (raised) => events.push(...raised) },
  });
  for (const reading of readings) pipeline.push(reading);
  return {
    pages: events.filter(({ page }) => page),
    learned: { checkpoints: pipeline.checkpoints(), lastSeq: lastSeq + events.length },
  };
}

export const timeOf = (event: Event): number => Date.parse(event.detectedAt);

export const between = (pages: Event[], from: number, to: number = Number.POSITIVE_INFINITY): Event[] =>
  pages.filter((page) => timeOf(page) >= from && timeOf(page) < to);

export const median = (values: number[]): number => [...values].sort((a, b) => a - b)[values.length >> 1];
