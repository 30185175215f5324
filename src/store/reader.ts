import { accessSync, constants } from "node:fs";
import { HOUR } from "../model/duration.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Picture, TimedFrame } from "../model/picture.js";
import { fileProblem } from "../system/file-problem.js";
import { lastRolled } from "./blocks.js";
import { codeOf, type Database, databaseFile, isCorruption, openForReading } from "./database.js";
import { type FrameRow, frameIn, type PictureRow, pictureIn } from "./frames.js";
import { Hours } from "./hours.js";
import { isLocked } from "./lock.js";
import { Queries } from "./queries.js";
import { Scan } from "./scan.js";

/** A read-only view of a data folder, whether its agent runs or not. */
export class StoreReader extends Queries {
  readonly #folder: string;
  readonly #db: Database;

  private constructor(folder: string, db: Database) {
    super(db);
    this.#folder = folder;
    this.#db = db;
    // A reader passes over each page once, and may live in the agent's process.
    db.connection.exec("PRAGMA cache_size = -256");
  }

  /** Undefined if no agent has run in the folder yet. */
  static open(folder: string): StoreReader | undefined {
    const file = databaseFile(folder);
    try {
      accessSync(file, constants.R_OK);
    } catch (error) {
      if (codeOf(error) === "ENOENT") return undefined;
      throw new InputError(`${file}: ${fileProblem(error)}`);
    }
    try {
      return new StoreReader(folder, openForReading(file));
    } catch (error) {
      if (error instanceof InputError) throw error;
      const advice = isCorruption(error) ? "; the agent sets it aside when it next starts" : "";
      throw new Error(`${file} cannot be read: ${messageOf(error)}${advice}`);
    }
  }

  /** Has the folder open for one question. `ask` is given undefined if no agent has run in it yet. */
  static async read<Result>(
    folder: string,
    ask: (reader: StoreReader | undefined) => Result,
  ): Promise<Awaited<Result>> {
    const reader = StoreReader.open(folder);
    try {
      return await ask(reader);
    } finally {
      reader?.close();
    }
  }

  scan(): Scan {
    return new Scan(this.#db);
  }

  hours(names: readonly string[]): Hours {
    return new Hours(this.#db, names);
  }

  /** The watches that run, and whatever has had an event. */
  watchNames(): string[] {
    const spoken = this.#db.all<{ watch: string }>("SELECT DISTINCT watch FROM events").map(({ watch }) => watch);
    return [...new Set([...(this.snapshot()?.watches ?? []).map(({ name }) => name), ...spoken])];
  }

  /** About when the first stored reading from that time on was made, and never later. */
  nextReading(from: number): number | undefined {
    const sql = `SELECT min(time) AS time FROM (SELECT min(start) AS time FROM hours WHERE start > :from - ${HOUR}
      UNION ALL SELECT min(first) FROM blocks WHERE id > :rolled AND last >= :from)`;
    const time = this.#db.get<{ time: number | null }>(sql, { from, rolled: lastRolled(this.#db) })?.time;
    return typeof time === "number" ? Math.max(time, from) : undefined;
  }

  picture(seq: number): Picture | undefined {
    const row = !this.isOfRelease1() && this.#db.get<PictureRow>("SELECT * FROM pictures WHERE seq = ?", seq);
    return row ? pictureIn(row) : undefined;
  }

  /** The last frame before that time or, with `isAfter`, the first from then on. */
  frameAt(channel: string, time: number, isAfter: boolean): TimedFrame | undefined {
    const sql = `SELECT * FROM frames WHERE channel = ? AND time ${isAfter ? ">= ? ORDER BY time" : "< ? ORDER BY time DESC"} LIMIT 1`;
    const row = !this.isOfRelease1() && this.#db.get<FrameRow>(sql, channel, time);
    return row ? frameIn(row) : undefined;
  }

  lastSeq(): number {
    return this.#db.number("SELECT max(seq) FROM events");
  }

  isRunning(): boolean {
    return isLocked(this.#folder);
  }

  sizeBytes(): number {
    return this.#db.bytes().file;
  }

  close(): void {
    this.#db.close();
  }
}
