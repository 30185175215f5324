/** Gathers readings into blocks, and rolls stored blocks up into minutes and hours. */
import { HOUR, MINUTE } from "../model/duration.js";
import type { Channel } from "../model/reading.js";
import type { Database } from "./database.js";
import { linesOf, mergeSummary, packBlock, packLines, type Run, type Summary, unpackBlock } from "./packing.js";

const BLOCK_READINGS = 4096;
const BLOCKS_A_ROLL_UP = 40;
const MAX_TEXT_LENGTH = 256;

type Summaries = Map<number, Summary>;

interface OpenRun extends Run {
  channel: Channel;
  time: number;
}

export class ReadingLog {
  #runs = new Map<string, OpenRun>();
  #count = 0;
  #first = Number.POSITIVE_INFINITY;
  #last = Number.NEGATIVE_INFINITY;

  get isEmpty(): boolean {
    return this.#count === 0;
  }

  get isFull(): boolean {
    return this.#count >= BLOCK_READINGS;
  }

  add(channel: Channel, exactTime: number, value: number | string): void {
    const time = Math.round(exactTime);
    let run = this.#runs.get(channel.name);
    if (!run) {
      run = { channel, time: 0, steps: [], values: [], expensive: channel.onDemand || undefined };
      this.#runs.set(channel.name, run);
    }
    run.steps.push(time - run.time);
    run.values.push(typeof value === "string" ? value.slice(0, MAX_TEXT_LENGTH) : value);
    run.time = time;
    this.#first = Math.min(this.#first, time);
    this.#last = Math.max(this.#last, time);
    this.#count += 1;
  }

  runOf(channel: string): (Run & { channel: Channel }) | undefined {
    return this.#runs.get(channel);
  }

  clear(): void {
    this.#runs = new Map();
    this.#count = 0;
    this.#first = Number.POSITIVE_INFINITY;
    this.#last = Number.NEGATIVE_INFINITY;
  }

  /** Writes what has been gathered, within the caller's transaction. */
  write(db: Database, ran: number): void {
    if (this.isEmpty) return;
    const runs = [...this.#runs.values()].map(({ channel, steps, values, expensive }): [number, Run] => [
      channelId(db, channel, typeof values[0] === "string" ? "text" : "number"),
      { steps, values, expensive },
    ]);
    const rolled = db.meta<number>("rolled") ?? 0;
    const id = Math.max(rolled, db.number("SELECT max(id) FROM blocks")) + 1;
    db.run("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", id, this.#first, this.#last, ran, packBlock(runs));
    if (id - rolled < BLOCKS_A_ROLL_UP) return;
    rollUp(db, rolled + 1, id, ran);
    db.setMeta("rolled", id);
  }
}

function channelId(db: Database, { name, source, unit }: Channel, kind: string): number {
  type Row = { id: number; source: string; unit: string | null; kind: string };
  const row = db.get<Row>("SELECT id, source, unit, kind FROM channels WHERE name = ?", name);
  if (row && row.source === source && row.unit === (unit ?? null) && row.kind === kind) return row.id;
  return db.number("REPLACE INTO channels VALUES (?, ?, ?, ?, ?) RETURNING id", row?.id, name, source, unit, kind);
}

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
function rollUp(db: Database, firstBlock: number, lastBlock: number, ran: number): void {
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
}
