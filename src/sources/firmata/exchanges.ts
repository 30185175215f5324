import type { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Chip, NO_ANSWER } from "./chips/chip.js";

/** The part of johnny-five's `Board` that is used. */
export interface Board extends EventEmitter {
  io: EventEmitter & { reportVersion(done: () => void): void };
  i2cConfig(options: object): void;
  i2cWrite(address: number, bytes: number[]): void;
  i2cReadOnce(address: number, register: number | null, length: number, take: (bytes: number[]) => void): void;
}

/**
 * Requests to the board, one at a time, since an Uno buffers only 64 bytes. Each is followed by a question for the
 * version. The firmware works in order, so whatever comes before that answer belongs to the request.
 */
export class Exchanges {
  readonly #board: Board;
  #last: Promise<void> = Promise.resolve();

  constructor(board: Board) {
    this.#board = board;
  }

  /** Resolves when the board has done all that it was told. */
  roundTrip(request?: () => void): Promise<void> {
    this.#last = this.#last.then(() => {
      request?.();
      return new Promise((done) => this.#board.io.reportVersion(done));
    });
    return this.#last;
  }

  chip(address: number): Chip {
    this.#board.i2cConfig({ address });
    return {
      write: (...bytes) => this.roundTrip(() => this.#board.i2cWrite(address, bytes)),
      read: (length, register) => this.#read(address, length, register),
      wait: (ms) => sleep(ms),
    };
  }

  async #read(address: number, length: number, register?: number): Promise<Buffer> {
    let [reply, complained]: [number[], boolean] = [[], false];
    // For a chip that does not answer, the firmware sends a complaint and then a reply of stale bytes.
    const complain = (): void => {
      complained = true;
    };
    await this.roundTrip(() => {
      this.#board.io.once("string", complain);
      this.#board.i2cReadOnce(address, register ?? null, length, (bytes) => {
        reply = bytes;
      });
    });
    this.#board.io.off("string", complain);
    if (complained || reply.length !== length) throw new Error(NO_ANSWER);
    return Buffer.from(reply);
  }
}
