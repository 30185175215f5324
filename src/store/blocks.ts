/** Finds the blocks of readings that a period has. */
import { HOUR } from "../model/duration.js";
import type { Period } from "../model/period.js";
import type { Database } from "./database.js";
import { unpackBlock } from "./packing.js";

const PAGE_ROWS = 20;

/** The last block that has been summed up into minutes and hours. */
export const lastRolled = (db: Database): number => db.meta<number>("rolled") ?? 0;

/** The ids within which the period's rolled blocks lie, as its hours have noted them. Undefined if it has no hours. */
export function rolledWithin(db: Database, { from, to }: Period): { first: number; last: number } | undefined {
  const sql = `SELECT min(first_block) AS first, max(last_block) AS last FROM hours WHERE start > ? AND start <= ?
    HAVING count(*) > 0`;
  return db.get(sql, from - HOUR, to);
}

/** The period's blocks, unpacked, oldest first: from the id `first` on, and with a `stride` only an even sample of them. */
export function* blocksIn(db: Database, period: Period, first: number = 0, stride: number = 1): Generator<string> {
  const sql = `SELECT id, data FROM blocks WHERE id BETWEEN ? AND ? AND last >= ? AND first <= ? AND id % ? = 0
    ORDER BY id LIMIT ${PAGE_ROWS}`;
  const [rolled, known] = [lastRolled(db), rolledWithin(db, period)];
  const spans = [
    ...(known ? [[known.first, Math.min(known.last, rolled)]] : []),
    [rolled + 1, Number.MAX_SAFE_INTEGER],
  ];
  for (const [low, high] of spans) {
    for (let next = Math.max(low, first); ; ) {
      const rows = db.all<{ id: number; data: Buffer }>(sql, next, high, period.from, period.to, stride);
      if (rows.length === 0) break;
      for (const { id, data } of rows) {
        next = id + 1;
        yield unpackBlock(data);
      }
    }
  }
}
