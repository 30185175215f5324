/** Public recordings, read as `replay` reads them and run with the default settings. */
import { createReadStream, readdirSync } from "node:fs";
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

export interface Run {
  events: Event[];
  pages: Event[];
  learned: Learned;
}

export const filesIn = (folder: string, pattern: RegExp): string[] =>
  readdirSync(join(FOLDER, folder))
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name}`);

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

/** The events of some readings, and what was learned by their end. A run can go on from an earlier one's `learned`. */
export function run(readings: readonly Reading[], learned?: Learned): Run {
  const events: Event[] = [];
  const lastSeq = learned?.lastSeq ?? 0;
  const pipeline = Pipeline.create({
    settings: pipelineSchema.parse({ timezone: "UTC" }),
    identity: { gateway: "bench", epoch: "0", lastSeq },
    checkpoints: structuredClone(learned?.checkpoints),
    sink: { events: (raised) => events.push(...raised) },
  });
  for (const reading of readings) pipeline.push(reading);
  const reached = { checkpoints: pipeline.checkpoints(), lastSeq: lastSeq + events.length };
  pipeline.finish();
  return { events, pages: events.filter(({ page }) => page), learned: reached };
}

const eventsByFile = new Map<string, Event[]>();

/** A whole file and its events. It is run once, however many tables ask for it. */
export async function replayed(file: string): Promise<{ readings: Reading[]; events: Event[] }> {
  const readings = await load(file);
  const events = eventsByFile.get(file) ?? run(readings).events;
  eventsByFile.set(file, events);
  return { readings, events };
}

export const timeOf = (event: Event): number => Date.parse(event.detectedAt);

export const between = (pages: Event[], from: number, to: number = Number.POSITIVE_INFINITY): Event[] =>
  pages.filter((page) => timeOf(page) >= from && timeOf(page) < to);

export const median = (values: number[]): number => [...values].sort((a, b) => a - b)[values.length >> 1];
