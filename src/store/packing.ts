/**
 * How readings are packed. A block holds some seconds of all channels, and a roll-up one minute or hour of them, so
 * that a write touches few pages. Both are lines of `<channel id> <JSON>`: a reader parses only the line that it wants.
 */
import { deflateSync, inflateSync } from "node:zlib";
import type { Period } from "../model/period.js";

/** One channel's readings within a block. */
export interface Run {
  /** The time of each reading less that of the one before it; the first is absolute. */
  steps: number[];
  values: (number | string)[];
  expensive?: true;
}

/** Count, least, greatest and mean. */
export type Summary = [count: number, min: number, max: number, mean: number];

export function packLines(lines: Iterable<[number, unknown]>): string {
  let text = "";
  for (const [id, value] of lines) text += `\n${id} ${JSON.stringify(value)}`;
  return `${text}\n`;
}

export function lineOf<Value>(text: string, id: number): Value | undefined {
  const marker = `\n${id} `;
  const start = text.indexOf(marker);
  return start < 0 ? undefined : JSON.parse(text.slice(start + marker.length, text.indexOf("\n", start + 1)));
}

export function* linesOf<Value>(text: string): Generator<[number, Value]> {
  for (const line of text.split("\n")) {
    const space = line.indexOf(" ");
    if (space > 0) yield [Number(line.slice(0, space)), JSON.parse(line.slice(space + 1))];
  }
}

/** Noisy digits repeat little, so a longer search for matches would cost time and save next to nothing. */
export const packBlock = (runs: Iterable<[number, Run]>): Buffer => deflateSync(packLines(runs), { level: 2 });

/** A damaged block reads as an empty one: it costs its own seconds and no more. */
export function unpackBlock(data: Buffer): string {
  try {
    return inflateSync(data).toString();
  } catch {
    return "";
  }
}

/** Calls `see` with each of the run's readings that lies in the period. */
export function visitRun(
  { steps, values }: Run,
  { from, to }: Period,
  see: (time: number, value: number | string) => void,
): void {
  let time = 0;
  for (let i = 0; i < values.length; i++) {
    time += steps[i];
    if (time >= from && time <= to) see(time, values[i]);
  }
}

export function mergeSummary<Key>(summaries: Map<Key, Summary>, key: Key, [count, min, max, mean]: Summary): void {
  const into = summaries.get(key);
  if (!into) {
    summaries.set(key, [count, min, max, mean]);
    return;
  }
  into[0] += count;
  into[1] = Math.min(into[1], min);
  into[2] = Math.max(into[2], max);
  into[3] += ((mean - into[3]) * count) / into[0];
}
