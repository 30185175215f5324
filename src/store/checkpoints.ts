import { deserialize, serialize } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import type { Checkpoint } from "../model/checkpoint.js";
import type { Database } from "./database.js";

/** What shrinks in a state is its runs of unused slots. Hundreds are packed in one go, so each takes little room. */
const PACKING = { level: 1, windowBits: 10, memLevel: 4, chunkSize: 4096 };

export const WRITE_CHECKPOINT = "REPLACE INTO checkpoints VALUES (:key, :fingerprint, :state, :version)";

interface Row {
  key: string;
  fingerprint: string;
  version: number;
  state: Buffer;
}

/** The watches' saved states: those on disk, and newer ones that have yet to reach it. */
export class CheckpointShelf {
  readonly #unwritten = new Map<string, Row>();
  /** After a whole set has been given, the stored rows are all out of date. */
  #replaceAll = false;

  get isDirty(): boolean {
    return this.#unwritten.size > 0;
  }

  put(checkpoints: readonly Checkpoint[], whole: boolean): void {
    if (whole) this.#unwritten.clear();
    this.#replaceAll ||= whole;
    for (const { key, state, ...rest } of checkpoints) {
      // The copy lets go of zlib's much larger buffer.
      this.#unwritten.set(key, { key, ...rest, state: Buffer.from(deflateSync(serialize(state), PACKING)) });
    }
  }

  /** A state that cannot be read back is handed over as `undefined`, so that its watch says that it learns anew. */
  load(db: Database): Checkpoint[] {
    const stored = this.#replaceAll ? [] : db.all<Row>("SELECT key, fingerprint, version, state FROM checkpoints");
    const rows = [...stored.filter(({ key }) => !this.#unwritten.has(key)), ...this.#unwritten.values()];
    return rows.map(({ state, ...rest }) => {
      try {
        return { ...rest, state: deserialize(inflateSync(state)) };
      } catch {
        return { ...rest, state: undefined };
      }
    });
  }

  /** Within the caller's transaction. Call `written` once that has been committed. */
  write(db: Database): void {
    if (this.#replaceAll) db.run("DELETE FROM checkpoints");
    for (const row of this.#unwritten.values()) db.run(WRITE_CHECKPOINT, row);
  }

  written(): void {
    this.#unwritten.clear();
    this.#replaceAll = false;
  }
}
