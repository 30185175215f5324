/** One agent to a folder. The lock is the kernel's, so it ends with the process, however that ends. */
import { join } from "node:path";
import type Sqlite from "better-sqlite3";
import { InputError } from "../model/errors.js";
import { Connection, codeOf } from "./database.js";

const lockFile = (folder: string): string => join(folder, "agent.lock");

export interface Lock {
  close(): void;
}

export function lockFolder(folder: string): Lock {
  const lock = new Connection(lockFile(folder), { timeout: 1000 });
  try {
    return lock.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
  } catch (error) {
    lock.close();
    if (codeOf(error) !== "SQLITE_BUSY") throw error;
    throw new InputError(`another agent is using ${folder}; stop it, or give this one its own dataDir`);
  }
}

export function isLocked(folder: string): boolean {
  let probe: Sqlite.Database | undefined;
  try {
    probe = new Connection(lockFile(folder), { readonly: true, timeout: 0 });
    probe.pragma("user_version");
    return false;
  } catch (error) {
    return codeOf(error) === "SQLITE_BUSY";
  } finally {
    probe?.close();
  }
}
