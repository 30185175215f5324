import type { Decoded } from "../parsed.js";

/** An instrument's frames. They are sought as Latin-1 text, in which a character is a byte. */
export interface Framing {
  name: string;
  maxLength: number;
  /** A line of a frame, if it has lines. What it matches comes once in a frame. */
  part?: RegExp;
  /**
   * The first whole frame in the bytes, if there is one. The search goes on from its `end`. `isSure` says that only
   * this instrument sends such a thing, even if its checksum is wrong.
   */
  find(bytes: string): { end: number; reading: Decoded | "bad checksum" | "cut line"; isSure: boolean } | undefined;
}

/** Finds frames in a stream, in fixed memory. */
export class Framer {
  readonly framing: Framing;
  #rest = "";

  constructor(framing: Framing) {
    this.framing = framing;
  }

  *push(bytes: string): Generator<NonNullable<ReturnType<Framing["find"]>>> {
    const { framing } = this;
    this.#rest += bytes;
    for (let found = framing.find(this.#rest); found; found = framing.find(this.#rest)) {
      this.#rest = this.#rest.slice(found.end);
      yield found;
    }
    this.#rest = this.#rest.slice(-framing.maxLength);
  }
}

export const sumOf = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum + byte, 0);

export const bytesOf = (text: string): Buffer => Buffer.from(text, "latin1");
