import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../model/errors.js";

const MEMORY_BYTES = 8 * 2 ** 20;

/** Holds batches for later: the first in memory, the rest in a temporary file that has no name and so is never left. */
export class Spill<Batch> {
  #inMemory = 0;
  #file: number | undefined;
  #size = 0;

  /** Returns the way to get the batch back. */
  put(batch: Batch): () => Batch {
    const bytes = Buffer.from(JSON.stringify(batch));
    this.#inMemory += bytes.length;
    if (this.#inMemory <= MEMORY_BYTES) return fromMemory(bytes);
    try {
      this.#file ??= anonymousFile();
      writeFileSync(this.#file, bytes);
    } catch (error) {
      throw new Error(`no room to put the rows in order (${messageOf(error)}); set TMPDIR to a folder with room`);
    }
    this.#size += bytes.length;
    return fromFile(this.#file, this.#size - bytes.length, bytes.length);
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}

function fromMemory<Batch>(bytes: Buffer): () => Batch {
  return () => JSON.parse(bytes.toString());
}

function fromFile<Batch>(file: number, position: number, length: number): () => Batch {
  return () => {
    const bytes = Buffer.allocUnsafe(length);
    readSync(file, bytes, 0, length, position);
    return JSON.parse(bytes.toString());
  };
}

function anonymousFile(): number {
  const path = join(tmpdir(), `sentinode-${randomUUID()}`);
  const file = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return file;
}
