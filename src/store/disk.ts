/** The data folder and its database, through every way in which they can fail. */
import { mkdirSync } from "node:fs";
import { InputError, messageOf } from "../model/errors.js";
import { MB } from "../model/size.js";
import { fileProblem } from "../system/file-problem.js";
import {
  closeAtRest,
  codeOf,
  type Database,
  databaseFile,
  emptyDatabase,
  isCorruption,
  openForReading,
  openForWriting,
} from "./database.js";
import { type Lock, lockFolder } from "./lock.js";
import type { SavedNumbering } from "./numbering.js";
import { freeBytes } from "./retention.js";
import { salvage, setAside } from "./salvage.js";

/** A larger file would hold up the start; damage in it is found when it is met. */
const CHECKED_AT_START = 32 * MB;
const ROOM_TO_RECOVER = MB / 4;

export interface DiskFault {
  kind: "disk-full" | "disk-unwritable";
  cause: string;
}

export interface Corruption {
  aside: string;
  salvaged: number;
}

export class Disk {
  /** Always there to read from: the file, the file read-only, or an empty stand-in. */
  db: Database = emptyDatabase();
  fault: DiskFault | undefined;
  /** Databases that were set aside and not yet reported. */
  readonly corruptions: Corruption[] = [];
  readonly folder: string;
  #lock: Lock | undefined;
  #writable = false;

  constructor(folder: string) {
    this.folder = folder;
  }

  /** Throws `InputError` for a wrong path, a folder in use or a newer release's file. A failing disk is a `fault`. */
  open(): void {
    try {
      mkdirSync(this.folder, { recursive: true });
    } catch (error) {
      if (/^(EACCES|EPERM|EEXIST|ENOTDIR)$/.test(codeOf(error))) {
        const problem = codeOf(error) === "EEXIST" ? "it is a file" : fileProblem(error);
        throw new InputError(`dataDir ${this.folder} cannot be made: ${problem}`);
      }
    }
    try {
      this.#connect(Number.POSITIVE_INFINITY);
    } catch (error) {
      if (error instanceof InputError) {
        this.close();
        throw error;
      }
      this.#fail(error);
      if (!this.#writable) this.#readOnly();
    }
  }

  /** Runs `work`, which writes, and returns whether it succeeded. */
  write(work: (db: Database) => void): boolean {
    if (!this.#writable) return false;
    try {
      work(this.db);
      return true;
    } catch (error) {
      this.#fail(error);
      return false;
    }
  }

  read<Result>(work: (db: Database) => Result): Result | undefined {
    try {
      return work(this.db);
    } catch (error) {
      this.#fail(error);
      return undefined;
    }
  }

  /** Connects afresh after a fault, and returns whether writing is worth a try. */
  reconnect(lastSeqKnown: number): boolean {
    try {
      mkdirSync(this.folder, { recursive: true });
      if (freeBytes(this.folder) < ROOM_TO_RECOVER) return false;
      this.#connect(lastSeqKnown);
      return true;
    } catch (error) {
      this.#fail(error);
      return false;
    }
  }

  close(): void {
    if (this.#writable) closeAtRest(this.db);
    else this.db.close();
    this.#writable = false;
    this.#lock?.close();
  }

  #connect(lastSeqKnown: number): void {
    this.#lock ??= lockFolder(this.folder);
    const file = databaseFile(this.folder);
    // A read-only connection would share its read-only view of the log with the new one.
    this.#use(emptyDatabase(), false);
    try {
      this.#use(openForWriting(file), true);
      const checked = lastSeqKnown === Number.POSITIVE_INFINITY && this.db.bytes().file < CHECKED_AT_START;
      if (checked && this.db.connection.pragma("quick_check(1)", { simple: true }) !== "ok") this.#replace();
    } catch (error) {
      if (isCorruption(error)) this.#replace();
      else {
        if (!(error instanceof InputError)) this.#readOnly();
        throw error;
      }
    }
    if ((this.db.meta<SavedNumbering>("numbering")?.lastSeq ?? 0) <= lastSeqKnown) return;
    this.#use(emptyDatabase(), false);
    throw new Error("its database could not be read when the agent started; restart the agent to use it again");
  }

  #readOnly(): void {
    try {
      this.#use(openForReading(databaseFile(this.folder)), false);
    } catch (error) {
      if (error instanceof InputError) throw error;
    }
  }

  #use(db: Database, writable: boolean): void {
    this.db.close();
    this.db = db;
    this.#writable = writable;
  }

  #replace(): void {
    const file = databaseFile(this.folder);
    this.#use(emptyDatabase(), false);
    const corruption = { aside: setAside(file), salvaged: 0 };
    this.corruptions.push(corruption);
    this.#use(openForWriting(file), true);
    corruption.salvaged = salvage(corruption.aside, this.db);
  }

  #fail(error: unknown): void {
    if (this.#writable && (isCorruption(error) || error instanceof SyntaxError)) {
      try {
        this.#replace();
      } catch (second) {
        this.#note(second);
      }
    } else this.#note(error);
  }

  #note(error: unknown): void {
    let full = /^(SQLITE_FULL|ENOSPC|EDQUOT)$/.test(codeOf(error));
    try {
      full ||= freeBytes(this.folder) < ROOM_TO_RECOVER;
    } catch {
      // The folder is gone, which the error itself tells.
    }
    const denied = /^(SQLITE_(READONLY|CANTOPEN)|EROFS|EACCES)/.test(codeOf(error));
    const cause = denied ? "it is read-only, or this user may not write to it" : messageOf(error);
    this.fault = full ? { kind: "disk-full", cause: "the disk is full" } : { kind: "disk-unwritable", cause };
  }
}
