/** Goes through the readings of many channels at once, so that each block is unpacked only once. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { DAY, HOUR, MINUTE } from "../model/duration.js";
import type { Period } from "../model/period.js";
import { Thinner, type Trace } from "../model/trace.js";
import { blocksIn, lastRolled, rolledWithin } from "./blocks.js";
import type { Database } from "./database.js";
import { lineOf, linesOf, type Run, type Summary, visitRun } from "./packing.js";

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
    const sql = `SELECT start, data FROM ${table} WHERE start > ? AND start <= ? ORDER BY start LIMIT ${PAGE_ROWS}`;
    for (let after = from - spanMs / 2; plots.length > 0; await this.#rest()) {
      const rows = this.#db.all<{ start: number; data: string }>(sql, after, to);
      if (rows.length === 0) return;
      for (const { start, data } of rows) {
        after = start;
        for (const { id, thinner } of plots) {
          const summary = lineOf<Summary>(data, id);
          if (summary) thinner.addSummary(Math.min(to, start + spanMs / 2), ...summary);
        }
      }
    }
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
