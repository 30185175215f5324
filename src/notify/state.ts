/** All that the notifier must not forget, in one SQLite file. */
import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type Sqlite from "better-sqlite3";
import { InputError, messageOf } from "../model/errors.js";
import { Connection, codeOf } from "../store/database.js";
import { fileProblem } from "../system/file-problem.js";
import type { Notice } from "./notice.js";

const VERSION = 1;
const SCHEMA = `
  CREATE TABLE records (kind TEXT, key TEXT, body TEXT NOT NULL, PRIMARY KEY (kind, key)) WITHOUT ROWID;
  CREATE TABLE deliveries (n INTEGER PRIMARY KEY AUTOINCREMENT, receiver TEXT, incident TEXT, body TEXT NOT NULL);
  CREATE INDEX deliveries_in_order ON deliveries (receiver, n);
  PRAGMA user_version = ${VERSION};`;

/** Records of one kind, by key. They are read from the file each time, so a write that fails leaves no trace in memory. */
export interface Shelf<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  delete(key: string): void;
  /** Deletes those whose `at` is earlier. */
  deleteBefore(time: number): void;
  /** Those whose keys begin so. */
  entries(prefix?: string): [key: string, value: Value][];
}

export interface Delivery {
  n: number;
  incident: string;
}

function open(folder: string): Sqlite.Database {
  let db: Sqlite.Database | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    db = new Connection(join(folder, "notify.db"), { timeout: 1000 });
    // The lock lasts as long as the process, so two notifiers cannot share a folder.
    db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; BEGIN EXCLUSIVE");
    const version = db.pragma("user_version", { simple: true });
    if (version !== 0 && version !== VERSION) throw new Error("a later release has written it");
    db.exec(`${version === 0 ? SCHEMA : ""} COMMIT`);
    return db;
  } catch (error) {
    db?.close();
    if (codeOf(error) === "SQLITE_BUSY")
      throw new InputError(`another notifier is using ${folder}; stop it, or give this one its own --state`);
    throw new InputError(`--state ${folder} cannot be used: ${db ? messageOf(error) : fileProblem(error)}`);
  }
}

export class State {
  /** It names this notifier to the broker, and begins the ids of its own events. */
  readonly epoch: string;
  readonly #db: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(folder: string) {
    this.#db = open(folder);
    const meta = this.shelf<string>("meta");
    this.epoch = meta.get("epoch") ?? randomBytes(6).toString("hex");
    this.write(true, () => meta.set("epoch", this.epoch));
  }

  /** All or nothing. One that `isVital` has reached the disk when this returns; any other outlasts a kill, and may not a power cut. */
  write<Result>(isVital: boolean, work: () => Result): Result {
    this.#db.pragma(`synchronous = ${isVital ? "FULL" : "NORMAL"}`);
    return this.#db.transaction(work)();
  }

  shelf<Value>(kind: string): Shelf<Value> {
    const where = "WHERE kind = ? AND key = ?";
    return {
      get: (key): Value | undefined => {
        const body = this.#sql(`SELECT body FROM records ${where}`).pluck().get(kind, key);
        return body === undefined ? undefined : JSON.parse(body as string);
      },
      set: (key, value) =>
        void this.#sql("REPLACE INTO records VALUES (?, ?, ?)").run(kind, key, JSON.stringify(value)),
      delete: (key) => void this.#sql(`DELETE FROM records ${where}`).run(kind, key),
      deleteBefore: (time) =>
        void this.#sql("DELETE FROM records WHERE kind = ? AND json_extract(body, '$.at') < ?").run(kind, time),
      entries: (prefix = ""): [string, Value][] => {
        const sql = "SELECT key, body FROM records WHERE kind = ? AND key >= ? AND key < ? || char(1114111)";
        const rows = this.#sql(sql).raw().all(kind, prefix, prefix) as [string, string][];
        return rows.map(([key, body]) => [key, JSON.parse(body)]);
      },
    };
  }

  enqueue(receiver: string, notice: Notice): void {
    const sql = "INSERT INTO deliveries (receiver, incident, body) VALUES (?, ?, ?)";
    this.#sql(sql).run(receiver, notice.event.incident, JSON.stringify(notice));
  }

  /** The oldest first. */
  waiting(receiver: string, most: number): Delivery[] {
    const sql = "SELECT n, incident FROM deliveries WHERE receiver = ? ORDER BY n LIMIT ?";
    return this.#sql(sql).all(receiver, most) as Delivery[];
  }

  noticeOf({ n }: Delivery): Notice {
    return JSON.parse(this.#sql("SELECT body FROM deliveries WHERE n = ?").pluck().get(n) as string);
  }

  delivered({ n }: Delivery): void {
    this.write(false, () => this.#sql("DELETE FROM deliveries WHERE n = ?").run(n));
  }

  /** How many wait for each receiver. */
  backlogs(): [receiver: string, count: number][] {
    return this.#sql("SELECT receiver, count(*) FROM deliveries GROUP BY receiver").raw().all() as [string, number][];
  }

  close(): void {
    this.#db.close();
  }

  #sql(text: string): Sqlite.Statement {
    const statement = this.#statements.get(text) ?? this.#db.prepare(text);
    this.#statements.set(text, statement);
    return statement;
  }
}
