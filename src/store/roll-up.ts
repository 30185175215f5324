/** Sums stored blocks up into minutes and hours. */
import { HOUR, MINUTE } from "../model/duration.js";
import { lastRolled } from "./blocks.js";
import type { Database } from "./database.js";
import { linesOf, mergeSummary, packLines, type Run, type Summary, unpackBlock } from "./packing.js";

type Summaries = Map<number, Summary>;

function bucket(buckets: Map<number, Summaries>, time: number, span: number): Summaries {
  const start = Math.floor(time / span) * span;
  let summaries = buckets.get(start);
  if (!summaries) {
    summaries = new Map();
    buckets.set(start, summaries);
  }
  return summaries;
}

/** Sums up each stretch of a run that lies within one minute. */
function addMinutes(minutes: Map<number, Summaries>, channel: number, steps: number[], values: Run["values"]): void {
  for (let i = 0, time = steps[0]; i < values.length; ) {
    const start = Math.floor(time / MINUTE) * MINUTE;
    const summary: Summary = [0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0];
    for (; i < values.length && time >= start && time < start + MINUTE; time += steps[++i]) {
      const value = values[i];
      if (typeof value !== "number") continue;
      summary[1] = Math.min(summary[1], value);
      summary[2] = Math.max(summary[2], value);
      summary[3] += (value - summary[3]) / ++summary[0];
    }
    const summaries = bucket(minutes, start, MINUTE);
    if (summary[0] > 0) mergeSummary(summaries, channel, summary);
    if (!Number.isFinite(time)) return;
  }
}

/** Each hour also notes which blocks hold it, which spares the blocks an index that every write would touch. */
export function rollUp(db: Database, lastBlock: number, ran: number): void {
  const firstBlock = lastRolled(db) + 1;
  const minutes = new Map<number, Summaries>();
  for (let id = firstBlock; id <= lastBlock; id++) {
    const block = db.get<{ data: Buffer }>("SELECT data FROM blocks WHERE id = ?", id);
    for (const [channel, { steps, values }] of linesOf<Run>(block ? unpackBlock(block.data) : "")) {
      addMinutes(minutes, channel, steps, values);
    }
  }
  const merged = (table: string, start: number, summaries: Summaries): string => {
    const stored = db.get<{ data: string }>(`SELECT data FROM ${table} WHERE start = ?`, start);
    for (const [channel, summary] of linesOf<Summary>(stored?.data ?? "")) mergeSummary(summaries, channel, summary);
    return packLines(summaries);
  };
  const hours = new Map<number, Summaries>();
  for (const [start, summaries] of minutes) {
    const hour = bucket(hours, start, HOUR);
    for (const [channel, summary] of summaries) mergeSummary(hour, channel, summary);
    db.run("REPLACE INTO minutes VALUES (?, ?, ?)", start, ran, merged("minutes", start, summaries));
  }
  for (const [start, summaries] of hours) {
    const first = db.number("SELECT first_block FROM hours WHERE start = ?", start) || firstBlock;
    db.run(
      "REPLACE INTO hours VALUES (?, ?, ?, ?, ?)",
      start,
      ran,
      first,
      lastBlock,
      merged("hours", start, summaries),
    );
  }
  db.setMeta("rolled", lastBlock);
}
