/** Opens the SQLite file, for the agent or for a reader. */
import { copyFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type Sqlite from "better-sqlite3";
import { InputError } from "../model/errors.js";
import { loadDriver } from "./driver.js";
import { MIGRATIONS } from "./migrations.js";

// An `import` of a CommonJS package makes Node load a parser for its exports, which costs megabytes.
export const Connection: typeof Sqlite = loadDriver(createRequire(import.meta.url), process.versions);

export const databaseFile = (folder: string): string => join(folder, "sentinode.db");

export const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code ?? "");

export const isCorruption = (error: unknown): boolean => /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error));

/** A connection that prepares each statement once. */
export class Database {
  readonly connection: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(file: string, readonly: boolean = false) {
    this.connection = new Connection(file, { readonly, timeout: 2000 });
  }

  run(sql: string, ...values: unknown[]): number {
    return this.#prepare(sql).run(...values).changes;
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.#prepare(sql).get(...values) as Row | undefined;
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.#prepare(sql).all(...values) as Row[];
  }

  /** The first column of the first row, or 0. */
  number(sql: string, ...values: unknown[]): number {
    return Number(Object.values(this.get<object>(sql, ...values) ?? {})[0] ?? 0);
  }

  transaction(work: () => void): void {
    this.connection.transaction(work).immediate();
  }

  meta<Value>(key: string): Value | undefined {
    const row = this.get<{ value: string }>("SELECT value FROM meta WHERE key = ?", key);
    return row && JSON.parse(row.value);
  }

  setMeta(key: string, value: unknown): void {
    const sql = "INSERT INTO meta VALUES (?, ?) ON CONFLICT DO UPDATE SET value = excluded.value";
    this.run(sql, key, JSON.stringify(value));
  }

  /** The file's size, and the part of it that holds rows. */
  bytes(): { file: number; used: number } {
    const [pages, free, pageSize] = ["page_count", "freelist_count", "page_size"].map((name) =>
      this.number(`PRAGMA ${name}`),
    );
    return { file: pages * pageSize, used: (pages - free) * pageSize };
  }

  close(): void {
    this.connection.close();
  }

  #prepare(sql: string): Sqlite.Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.connection.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}

function prepared(db: Database, prepare: () => void): Database {
  try {
    prepare();
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

function migrate(db: Database): void {
  for (let done = db.number("PRAGMA user_version"); done < MIGRATIONS.length; done++) {
    db.transaction(() => db.connection.exec(`${MIGRATIONS[done]}; PRAGMA user_version = ${done + 1}`));
  }
}

/** Stands in where there is no file to read. */
export function emptyDatabase(): Database {
  const db = new Database(":memory:");
  migrate(db);
  return db;
}

/**
 * Another program that was the last to close the file leaves it in WAL mode without its log. The file is whole, but
 * SQLite reads it only where it may make that log. So whoever cannot write to the folder reads a copy.
 */
export function openForReading(file: string): Database {
  try {
    return openInPlace(file);
  } catch (error) {
    if (!/^SQLITE_(CANTOPEN|READONLY_DIRECTORY)/.test(codeOf(error)) || existsSync(`${file}-wal`)) throw error;
  }
  const folder = mkdtempSync(join(tmpdir(), "sentinode-"));
  try {
    const copy = databaseFile(folder);
    copyFileSync(file, copy);
    return openInPlace(copy);
  } finally {
    // What is open stays readable.
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Refuses the file of a newer release. */
function openInPlace(file: string): Database {
  const db = new Database(file, true);
  let layout = 0;
  prepared(db, () => {
    layout = db.number("PRAGMA user_version");
    if (layout <= MIGRATIONS.length) return;
    throw new InputError(
      `${file} was written by a newer release of Sentinode and is left untouched; install that release, or set dataDir to another folder`,
    );
  });
  if (layout > 0) return db;
  db.close();
  return emptyDatabase();
}

export function openForWriting(file: string): Database {
  try {
    if (existsSync(file)) openInPlace(file).close();
  } catch (error) {
    // A journal left by a power cut must be rolled back by a writer before anyone can read.
    if (codeOf(error) !== "SQLITE_READONLY_ROLLBACK") throw error;
  }
  const db = new Database(file);
  return prepared(db, () => {
    // Small pages, because each commit rewrites every page that it touches.
    db.connection.exec("PRAGMA page_size = 1024");
    if (db.number("PRAGMA page_count") === 0) db.connection.exec("PRAGMA auto_vacuum = INCREMENTAL");
    db.connection.exec(`
      PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 1000;
      PRAGMA journal_size_limit = 2000000; PRAGMA cache_size = -512; PRAGMA temp_store = MEMORY`);
    migrate(db);
  });
}

/** Leaves one plain file, which a user who cannot write to the folder can still read. */
export function closeAtRest(db: Database): void {
  try {
    db.connection.exec("PRAGMA busy_timeout = 200; PRAGMA journal_mode = DELETE");
  } catch {
    // A reader is connected or the disk is failing: the write-ahead log stays, and is as safe.
  }
  db.close();
}
