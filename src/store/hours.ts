/** Reads some channels an hour at a time, each hour in the finest form that is still whole. */
import { HOUR, MINUTE } from "../model/duration.js";
import type { Period } from "../model/period.js";
import { blocksIn, lastRolled } from "./blocks.js";
import type { Database } from "./database.js";
import { lineOf, linesOf, mergeSummary, type Run, type Summary, visitRun } from "./packing.js";

/** Up to so many channels are looked up in a block one by one. For more, it is quicker to parse all its lines. */
const FEW = 16;

/** A channel is given by its place among the names. */
export interface HourVisitor {
  reading(channel: number, time: number, value: number | string): void;
  /** Stands for readings that are gone. The span's end does not count. */
  summary(channel: number, span: Period, summary: Summary): void;
}

export class Hours {
  readonly #db: Database;
  readonly #places = new Map<number, number>();

  constructor(db: Database, names: readonly string[]) {
    this.#db = db;
    for (const [place, name] of names.entries()) {
      const id = db.number("SELECT id FROM channels WHERE name = ?", name);
      if (id > 0) this.#places.set(id, place);
    }
  }

  /** The hour's numbers, by channel, with those that have yet to be rolled up. */
  summaries(start: number): Map<number, Summary> {
    return this.#db.connection.transaction(() => {
      const row = this.#db.get<{ data: string }>("SELECT data FROM hours WHERE start = ?", start);
      const summaries = new Map(this.#wanted<Summary>(row?.data ?? ""));
      this.#readings(start, lastRolled(this.#db) + 1, (channel, _, value) => {
        if (typeof value === "number") mergeSummary(summaries, channel, [1, value, value, value]);
      });
      return summaries;
    })();
  }

  /** Returns whether it gave readings. One transaction an hour, so that the agent can neither prune under it nor be held up. */
  visit(start: number, visitor: HourVisitor): boolean {
    return this.#db.connection.transaction(() => {
      const sql = "SELECT first_block NOT IN (SELECT id FROM blocks WHERE id = first_block) FROM hours WHERE start = ?";
      const isPruned = this.#db.number(sql, start) === 1;
      if (isPruned) this.#summarise(start, visitor);
      else this.#readings(start, 0, visitor.reading);
      return !isPruned;
    })();
  }

  /** A channel's minutes are used if they hold as many readings as its hour. */
  #summarise(start: number, visitor: HourVisitor): void {
    const sql = "SELECT start, data FROM minutes WHERE start >= ? AND start < ? ORDER BY start";
    const minutes = new Map<number, [start: number, summary: Summary][]>();
    for (const row of this.#db.all<{ start: number; data: string }>(sql, start, start + HOUR)) {
      for (const [channel, summary] of this.#wanted<Summary>(row.data))
        if (!minutes.get(channel)?.push([row.start, summary])) minutes.set(channel, [[row.start, summary]]);
    }
    for (const [channel, hour] of this.summaries(start)) {
      const own = minutes.get(channel) ?? [];
      if (own.reduce((sum, [, [count]]) => sum + count, 0) === hour[0])
        for (const [from, summary] of own) visitor.summary(channel, { from, to: from + MINUTE }, summary);
      else visitor.summary(channel, { from: start, to: start + HOUR }, hour);
    }
  }

  #readings(start: number, firstBlock: number, see: HourVisitor["reading"]): void {
    const hour = { from: start, to: start + HOUR - 1 };
    for (const block of blocksIn(this.#db, hour, firstBlock)) {
      for (const [channel, run] of this.#wanted<Run>(block))
        visitRun(run, hour, (time, value) => see(channel, time, value));
    }
  }

  *#wanted<Value>(text: string): Generator<[channel: number, value: Value]> {
    const lines =
      this.#places.size > FEW
        ? linesOf<Value>(text)
        : [...this.#places.keys()].map((id) => [id, lineOf<Value>(text, id)] as const);
    for (const [id, value] of lines) {
      const place = this.#places.get(id);
      if (place !== undefined && value !== undefined) yield [place, value];
    }
  }
}
