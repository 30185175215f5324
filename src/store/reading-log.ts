/** Gathers readings into blocks, and writes them. */
import type { Channel } from "../model/reading.js";
import { lastRolled } from "./blocks.js";
import type { Database } from "./database.js";
import { packBlock, type Run } from "./packing.js";
import { rollUp } from "./roll-up.js";

const BLOCK_READINGS = 4096;
const BLOCKS_A_ROLL_UP = 40;
const MAX_TEXT_LENGTH = 256;

interface OpenRun extends Run {
  channel: Channel;
  time: number;
}

export class ReadingLog {
  // Fixed columns, used again and again: lists that lived for seconds would pile up in V8's old generation.
  readonly #channels = new Array<Channel>(BLOCK_READINGS);
  readonly #times = new Float64Array(BLOCK_READINGS);
  readonly #numbers = new Float64Array(BLOCK_READINGS);
  readonly #texts = new Array<string | undefined>(BLOCK_READINGS);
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
    this.#channels[this.#count] = channel;
    this.#times[this.#count] = time;
    this.#numbers[this.#count] = typeof value === "string" ? 0 : value;
    this.#texts[this.#count] = typeof value === "string" ? value.slice(0, MAX_TEXT_LENGTH) : undefined;
    this.#first = Math.min(this.#first, time);
    this.#last = Math.max(this.#last, time);
    this.#count += 1;
  }

  runOf(channel: string): (Run & { channel: Channel }) | undefined {
    return this.#runs(channel).get(channel);
  }

  clear(): void {
    this.#count = 0;
    this.#first = Number.POSITIVE_INFINITY;
    this.#last = Number.NEGATIVE_INFINITY;
  }

  /** Writes what has been gathered, within the caller's transaction. */
  write(db: Database, ran: number): void {
    if (this.isEmpty) return;
    const runs = [...this.#runs().values()].map(({ channel, steps, values, expensive }): [number, Run] => [
      channelId(db, channel, typeof values[0] === "string" ? "text" : "number"),
      { steps, values, expensive },
    ]);
    const rolled = lastRolled(db);
    const id = Math.max(rolled, db.number("SELECT max(id) FROM blocks")) + 1;
    db.run("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", id, this.#first, this.#last, ran, packBlock(runs));
    if (id - rolled >= BLOCKS_A_ROLL_UP) rollUp(db, id, ran);
  }

  #runs(only?: string): Map<string, OpenRun> {
    const runs = new Map<string, OpenRun>();
    for (let i = 0; i < this.#count; i++) {
      const channel = this.#channels[i];
      if (only !== undefined && channel.name !== only) continue;
      let run = runs.get(channel.name);
      if (!run) {
        run = { channel, time: 0, steps: [], values: [], expensive: channel.onDemand || undefined };
        runs.set(channel.name, run);
      }
      run.steps.push(this.#times[i] - run.time);
      run.values.push(this.#texts[i] ?? this.#numbers[i]);
      run.time = this.#times[i];
    }
    return runs;
  }
}

function channelId(db: Database, { name, source, unit }: Channel, kind: string): number {
  type Row = { id: number; source: string; unit: string | null; kind: string };
  const row = db.get<Row>("SELECT id, source, unit, kind FROM channels WHERE name = ?", name);
  if (row && row.source === source && row.unit === (unit ?? null) && row.kind === kind) return row.id;
  return db.number("REPLACE INTO channels VALUES (?, ?, ?, ?, ?) RETURNING id", row?.id, name, source, unit, kind);
}
