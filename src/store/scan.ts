/** Goes through the readings of many channels at once, so that each block is unpacked only once. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { DAY, HOUR, MINUTE } from "../model/duration.js";
import type { Period } from "../model/period.js";
import { Thinner, type Trace } from "../model/trace.js";
import { blocksIn, lastRolled, rolledWithin } from "./blocks.js";
import type { Database } from "./database.js";
import { lineOf, linesOf, mergeSummary, type Run, type Summary, visitRun } from "./packing.js";

const PAGE_ROWS = 20;
/** Longer periods, and plots of few points, are made from the roll-ups of minutes, and then of hours. */
const LONGEST_RAW_MS = 4 * HOUR;
const LONGEST_BY_MINUTE_MS = 4 * DAY;
/** Text has no roll-ups. Past this many blocks, an even sample of them is read. */
const MOST_TEXT_BLOCKS = 3000;
/** The longest that a plot may keep the agent from its sensors. */
const SLICE_MS = 10;

export interface StoredReading {
  time: number;
  channel: string;
  value: number | string;
  unit?: string;
}

export interface Bucket {
  start: number;
  count: number;
  min: number;
  max: number;
  mean: number;
}

/** The readings that the agent has yet to write, by channel. */
export type Unflushed = (channel: string) => (Run & { channel: { unit?: string } }) | undefined;

interface ChannelRow {
  id: number;
  name: string;
  unit: string | null;
  kind: string;
}

interface Plot extends ChannelRow {
  thinner: Thinner;
  expensive?: boolean;
}

export class Scan {
  readonly #db: Database;
  #restedAt = performance.now();

  constructor(db: Database) {
    this.#db = db;
  }

  /** In the order in which they came. With `onlyUnrolled`, only those that no summary holds yet. */
  *readings(period: Period, names?: readonly string[], onlyUnrolled: boolean = false): Generator<StoredReading[]> {
    const wanted = this.#channels().filter(({ name }) => names?.includes(name) ?? true);
    const channels = new Map(wanted.map((row) => [row.id, row]));
    for (const block of blocksIn(this.#db, period, onlyUnrolled ? lastRolled(this.#db) + 1 : 0)) {
      const readings: StoredReading[] = [];
      for (const [id, run] of linesOf<Run>(block)) {
        const row = channels.get(id);
        if (!row) continue;
        visitRun(run, period, (time, value) =>
          readings.push({ time, channel: row.name, value, unit: row.unit ?? undefined }),
        );
      }
      yield readings.sort((a, b) => a.time - b.time);
    }
  }

  /** The end of the period's last hour that has lost readings to pruning, and is whole only in its summary. */
  prunedUntil({ from, to }: Period): number | undefined {
    const sql = `SELECT max(start) + ${HOUR} AS time FROM hours
      WHERE start > ? AND start <= ? AND NOT EXISTS (SELECT 1 FROM blocks WHERE id = first_block)`;
    return this.#db.get<{ time: number | null }>(sql, from - HOUR, to)?.time ?? undefined;
  }

  /** The first `most` readings of each channel in the period. It lets other work run as it goes. */
  async first(
    names: readonly string[],
    period: Period,
    most: number,
  ): Promise<[time: number, value: number | string][][]> {
    const all = this.#idsOf(names).map((id) => ({ id, readings: [] as [number, number | string][] }));
    for (const block of blocksIn(this.#db, period)) {
      const wanting = all.filter(({ readings }) => readings.length < most);
      if (wanting.length === 0) break;
      for (const { id, readings } of wanting) {
        const run = lineOf<Run>(block, id);
        if (run) visitRun(run, period, (time, value) => readings.length < most && readings.push([time, value]));
      }
      await this.#rest();
    }
    return all.map(({ readings }) => readings);
  }

  /**
   * Numeric channels in about `most` even buckets each. Buckets of a minute or more come from the roll-ups, and their
   * ends are rounded out to whole minutes or hours. It lets other work run as it goes.
   */
  async buckets(
    names: readonly string[],
    period: Period,
    most: number,
  ): Promise<{ widthMs: number; series: Bucket[][] }> {
    const wanted = Math.max(1, Math.ceil((period.to - period.from) / most));
    const spanMs = wanted > HOUR / 2 ? HOUR : wanted > MINUTE / 2 ? MINUTE : 1;
    const widthMs = Math.ceil(wanted / spanMs) * spanMs;
    const all = this.#idsOf(names).map((id) => ({ id, sums: new Map<number, Summary>() }));
    const startOf = (time: number): number => Math.floor(time / widthMs) * widthMs;
    // A roll-up that came in between would be counted twice, or not at all.
    this.#db.connection.exec("BEGIN");
    try {
      for (const block of all.length > 0
        ? blocksIn(this.#db, period, spanMs === 1 ? 0 : lastRolled(this.#db) + 1)
        : []) {
        for (const { id, sums } of all)
          visitRun(lineOf<Run>(block, id) ?? { steps: [], values: [] }, period, (time, value) => {
            if (typeof value === "number") mergeSummary(sums, startOf(time), [1, value, value, value]);
          });
        await this.#rest();
      }
      const rows = this.#rollUps(spanMs === HOUR ? "hours" : "minutes", period.from - spanMs, period.to);
      for await (const { start, data } of spanMs > 1 && all.length > 0 ? rows : [])
        for (const { id, sums } of all) {
          const summary = lineOf<Summary>(data, id);
          if (summary) mergeSummary(sums, startOf(start), summary);
        }
    } finally {
      this.#db.connection.exec("COMMIT");
    }
    const series = all.map(({ sums }) =>
      [...sums]
        .map(([start, [count, min, max, mean]]) => ({ start, count, min, max, mean }))
        .sort((a, b) => a.start - b.start),
    );
    return { widthMs, series };
  }

  /** One trace a name, of at most `most` points. It lets other work run as it goes. */
  async traces(names: readonly string[], period: Period, most: number, unflushed?: Unflushed): Promise<Trace[]> {
    const stored = new Map(this.#channels().map((row) => [row.name, row]));
    const plots = names.map((name): Plot => {
      return { id: 0, name, unit: null, kind: "number", ...stored.get(name), thinner: new Thinner(most) };
    });
    const length = period.to - period.from;
    const [numbers, texts] = ["number", "text"].map((kind) =>
      plots.filter((plot) => plot.id > 0 && plot.kind === kind),
    );
    const isLacking = ({ thinner }: Plot): boolean => thinner.isEmpty;
    const [rolled, known] = [lastRolled(this.#db), rolledWithin(this.#db, period)];
    const stride = known ? Math.ceil((known.last - known.first + 1) / MOST_TEXT_BLOCKS) : 1;
    await this.#addBlocks(texts, period, 0, stride);
    const isLong = length > LONGEST_RAW_MS || length / most >= MINUTE;
    const isByHour = length > LONGEST_BY_MINUTE_MS || length / most >= HOUR / 3;
    if (!isLong) await this.#addBlocks(numbers, period, 0);
    // Where the readings have been pruned, their summaries may still be there. Else a lack of them is a silence.
    const coarse = isLong || (known && this.#isPruned(known.first)) ? numbers.filter(isLacking) : [];
    if (!isByHour) await this.#addRollUps(coarse, period, "minutes", MINUTE);
    await this.#addRollUps(coarse.filter(isLacking), period, "hours", HOUR);
    if (isLong) await this.#addBlocks(coarse, period, rolled + 1);
    return plots.map((plot): Trace => {
      const run = unflushed?.(plot.name);
      if (run) addRun(plot, run, period);
      const thinned = plot.thinner.finish();
      const summarised = coarse.includes(plot) ? (isByHour ? HOUR : MINUTE) : 0;
      const stepMs = Math.max(thinned.stepMs, summarised);
      return {
        channel: plot.name,
        unit: plot.unit ?? run?.channel.unit,
        expensive: plot.expensive,
        ...thinned,
        stepMs,
      };
    });
  }

  async #addBlocks(plots: Plot[], period: Period, first: number, stride: number = 1): Promise<void> {
    if (plots.length === 0) return;
    for (const block of blocksIn(this.#db, period, first, stride)) {
      for (const plot of plots) {
        const run = lineOf<Run>(block, plot.id);
        if (run) addRun(plot, run, period);
      }
      await this.#rest();
    }
  }

  async #addRollUps(plots: Plot[], { from, to }: Period, table: string, spanMs: number): Promise<void> {
    for await (const { start, data } of plots.length > 0 ? this.#rollUps(table, from - spanMs / 2, to) : []) {
      for (const { id, thinner } of plots) {
        const summary = lineOf<Summary>(data, id);
        if (summary) thinner.addSummary(Math.min(to, start + spanMs / 2), ...summary);
      }
    }
  }

  async *#rollUps(table: string, from: number, to: number): AsyncGenerator<{ start: number; data: string }> {
    const sql = `SELECT start, data FROM ${table} WHERE start > ? AND start <= ? ORDER BY start LIMIT ${PAGE_ROWS}`;
    for (let after = from; ; await this.#rest()) {
      const rows = this.#db.all<{ start: number; data: string }>(sql, after, to);
      if (rows.length === 0) return;
      yield* rows;
      after = rows[rows.length - 1].start;
    }
  }

  #idsOf(names: readonly string[]): number[] {
    return names.map((name) => this.#db.number("SELECT id FROM channels WHERE name = ?", name));
  }

  #isPruned(block: number): boolean {
    return this.#db.get("SELECT 1 FROM blocks WHERE id = ?", block) === undefined;
  }

  #channels(): ChannelRow[] {
    return this.#db.all<ChannelRow>("SELECT id, name, unit, kind FROM channels ORDER BY id");
  }

  async #rest(): Promise<void> {
    if (performance.now() - this.#restedAt < SLICE_MS) return;
    await nextTurn();
    this.#restedAt = performance.now();
  }
}

function addRun(plot: Plot, run: Run, period: Period): void {
  plot.expensive ||= run.expensive;
  visitRun(run, period, (time, value) => plot.thinner.add(time, value));
}
