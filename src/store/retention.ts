/** Keeps the database within its age and size. */
import { statfsSync } from "node:fs";
import { MB } from "../model/size.js";
import { lastRolled } from "./blocks.js";
import type { Database } from "./database.js";
import { rollUp } from "./roll-up.js";

export interface Limits {
  maxSize: number;
  keepReadings: number;
  keepEvents: number;
}

/** Unsent events that had to go: those not yet reported, and all since the folder was made. */
export interface Losses {
  untold: number;
  total: number;
}

/** Readings give way before they take the last of the disk, which is kept for events. */
const DISK_MARGIN = 3 * MB;
/** Rows deleted in one transaction, and transactions in one call: a great surplus goes over several calls. */
const BATCH = 64;
const MOST_BATCHES = 100;

const oldest = (table: string, key: string, order: string, count: number): string =>
  `DELETE FROM ${table} WHERE ${key} IN (SELECT ${key} FROM ${table} ORDER BY ${order} LIMIT ${count})`;

export function freeBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

/** Drops up to `most` of the oldest blocks. One that no hour sums up yet is summed up first, so that its hour outlives it. */
function dropBlocks(db: Database, most: number, ranBefore: number = Number.MAX_SAFE_INTEGER): number {
  const sql = "SELECT id, ran FROM (SELECT id, ran FROM blocks ORDER BY id LIMIT ?) WHERE ran < ? ORDER BY id DESC";
  const last = db.get<{ id: number; ran: number }>(sql, most, ranBefore);
  if (!last) return 0;
  if (last.id > lastRolled(db)) rollUp(db, last.id, last.ran);
  return db.run("DELETE FROM blocks WHERE id <= ?", last.id);
}

/** `ran` is the agent's total running time, so setting the clock prunes nothing. */
export function pruneByAge(db: Database, { keepReadings, keepEvents }: Limits, ran: number): void {
  const [readings, events] = [ran - keepReadings, ran - keepEvents];
  db.transaction(() => {
    dropBlocks(db, 1000, readings);
    db.run("DELETE FROM minutes WHERE start IN (SELECT start FROM minutes WHERE ran < ? LIMIT 1000)", readings);
    db.run("DELETE FROM frames WHERE id IN (SELECT id FROM frames ORDER BY id LIMIT 1000) AND +ran < ?", readings);
    db.run("DELETE FROM pictures WHERE seq IN (SELECT seq FROM pictures ORDER BY seq LIMIT 100) AND +ran < ?", events);
    db.run("DELETE FROM hours WHERE ran < ?", Math.min(readings, events));
    const delivered = "SELECT seq FROM events WHERE seq NOT IN (SELECT seq FROM outbox) ORDER BY seq LIMIT 5000";
    db.run(`DELETE FROM events WHERE seq IN (${delivered}) AND +ran < ?`, events);
  });
}

function dropReadings(db: Database): boolean {
  const blocks = dropBlocks(db, 8);
  const oldestLeft = db.number("SELECT ran FROM blocks ORDER BY id LIMIT 1") || Number.MAX_SAFE_INTEGER;
  const minutes = db.run("DELETE FROM minutes WHERE ran < ?", oldestLeft);
  const frames = db.run(
    "DELETE FROM frames WHERE id IN (SELECT id FROM frames ORDER BY id LIMIT 64) AND +ran < ?",
    oldestLeft,
  );
  return (
    blocks + minutes + frames > 0 ||
    db.run(oldest("pictures", "seq", "seq", 8)) > 0 ||
    db.run(oldest("hours", "start", "ran", BATCH)) > 0
  );
}

function dropDelivered(db: Database): boolean {
  const delivered = `SELECT seq FROM events WHERE seq NOT IN (SELECT seq FROM outbox) ORDER BY seq LIMIT ${BATCH}`;
  return db.run(`DELETE FROM events WHERE seq IN (${delivered})`) > 0;
}

function dropUnsent(db: Database): boolean {
  db.run(`DELETE FROM events WHERE seq IN (SELECT seq FROM outbox ORDER BY seq LIMIT ${BATCH})`);
  const count = db.run(oldest("outbox", "seq", "seq", BATCH));
  if (count > 0) addLosses(db, count, count);
  return count > 0;
}

export const lossesOf = (db: Database): Losses => db.meta<Losses>("losses") ?? { untold: 0, total: 0 };

export function addLosses(db: Database, untold: number, total: number): void {
  const before = lossesOf(db);
  db.setMeta("losses", { untold: Math.max(0, before.untold + untold), total: before.total + total });
}

/** Readings go first, then delivered events, and unsent events last. Each kind goes oldest first. */
export function pruneBySize(db: Database, { maxSize }: Limits, diskFree: number): void {
  const { file, used } = db.bytes();
  const room = Math.min(maxSize, file + diskFree - DISK_MARGIN);
  const shrinkTo = (target: number, drop: (db: Database) => boolean): boolean => {
    let exhausted = false;
    db.transaction(() => {
      for (let i = 0; i < MOST_BATCHES && !exhausted && db.bytes().used > target; i++) exhausted = !drop(db);
    });
    return exhausted;
  };
  // Going somewhat below the limit makes pruning, and above all the loss of unsent events, a rare matter.
  const slack = Math.min(maxSize / 20, MB / 2);
  if (used > room && shrinkTo(room - slack, dropReadings) && db.bytes().used > maxSize) {
    if (shrinkTo(maxSize - slack, dropDelivered) && db.bytes().used > maxSize) shrinkTo(maxSize * 0.9, dropUnsent);
  }
  if (file > maxSize + slack) db.connection.exec("PRAGMA incremental_vacuum(4000)");
}
