import { deserialize, serialize } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import type { Checkpoint } from "../model/checkpoint.js";
import type { Database } from "./database.js";

/** What shrinks in a state is its runs of unused slots. Hundreds are packed in one go, so each takes little room. */
const PACKING = { level: 1, windowBits: 10, memLevel: 4, chunkSize: 4096 };

export const WRITE_CHECKPOINT = "REPLACE INTO checkpoints VALUES (:key, :fingerprint, :state, :version)";

type Label = Omit<Checkpoint, "state">;
type Row = Label & { state: Buffer };

const pack = (state: unknown): Buffer => deflateSync(serialize(state), PACKING);
/** The copy lets go of zlib's much larger buffer. */
const packToKeep = (state: unknown): Buffer => Buffer.from(pack(state));

/**
 * Its state is unpacked each time that it is asked for, so thousands can be gone through in little memory. One that cannot
 * be read back is `undefined`, so that its watch says that it learns anew.
 */
class PackedCheckpoint implements Checkpoint {
  readonly key: string;
  readonly fingerprint: string;
  readonly version: number;
  readonly #read: (label: Label) => Buffer | undefined;

  constructor({ key, fingerprint, version }: Label, read: (label: Label) => Buffer | undefined) {
    this.key = key;
    this.fingerprint = fingerprint;
    this.version = version;
    this.#read = read;
  }

  get state(): unknown {
    const bytes = this.#read(this);
    try {
      return bytes && deserialize(inflateSync(bytes));
    } catch {
      return undefined;
    }
  }
}

/** A copy that takes little memory. */
export function packed(checkpoint: Checkpoint): Checkpoint {
  const bytes = packToKeep(checkpoint.state);
  return new PackedCheckpoint(checkpoint, () => bytes);
}

/** The saved states: those on disk, and newer ones that have yet to reach it. */
export class CheckpointShelf {
  readonly #unwritten = new Map<string, Row>();
  #kept: readonly string[] | undefined;

  get isDirty(): boolean {
    return this.#unwritten.size > 0;
  }

  put(checkpoints: readonly Checkpoint[]): void {
    for (const { state, ...label } of checkpoints)
      this.#unwritten.set(label.key, { ...label, state: packToKeep(state) });
  }

  /** The stored ones under any other key are out of date. */
  keepOnly(keys: readonly string[]): void {
    this.#kept = keys;
  }

  /** `read` gives the database, whenever a state is asked for. */
  load(read: <Result>(ask: (db: Database) => Result) => Result | undefined): Checkpoint[] {
    const stored = read((db) => db.all<Label>("SELECT key, fingerprint, version FROM checkpoints")) ?? [];
    const stateOf = ({ key, fingerprint, version }: Label): Buffer | undefined => {
      const row = this.#unwritten.get(key) ?? read((db) => db.get<Row>("SELECT * FROM checkpoints WHERE key = ?", key));
      return row?.fingerprint === fingerprint && row.version === version ? row.state : undefined;
    };
    const labels = [...stored.filter(({ key }) => !this.#unwritten.has(key)), ...this.#unwritten.values()];
    return labels.map((label) => new PackedCheckpoint(label, stateOf));
  }

  /**
   * Within the caller's transaction. Call `written` once that has been committed. Each of `more` is written as soon as it
   * is packed: one that was kept for even a moment would be freed only by V8's next full collection.
   */
  write(db: Database, more: readonly Checkpoint[]): void {
    if (this.#kept)
      db.run("DELETE FROM checkpoints WHERE key NOT IN (SELECT value FROM json_each(?))", JSON.stringify(this.#kept));
    for (const row of this.#unwritten.values()) db.run(WRITE_CHECKPOINT, row);
    for (const { key, fingerprint, version, state } of more)
      db.run(WRITE_CHECKPOINT, { key, fingerprint, version, state: pack(state) });
  }

  written(): void {
    this.#unwritten.clear();
    this.#kept = undefined;
  }
}
