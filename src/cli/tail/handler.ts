import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../model/duration.js";
import type { Event } from "../../model/event.js";
import { checkProgram, handTo } from "../../system/event-program.js";
import { warn } from "../terminal.js";

const MOST_WAITING = 1000;
const RETRIES_MS = [SECOND, 10 * SECOND];

/** Hands events to a program, one at a time and in order, with no shell. */
export class Handler {
  readonly #program: string;
  #queue: Promise<void> = Promise.resolve();
  #waiting = 0;
  #isStopped = false;

  constructor(program: string) {
    checkProgram(program);
    this.#program = program;
  }

  hand(event: Event): void {
    if (this.#waiting >= MOST_WAITING) {
      warn(`${event.id} is not handed to ${this.#program}: ${MOST_WAITING} events are waiting for it`);
      return;
    }
    this.#waiting += 1;
    this.#queue = this.#queue.then(() => this.#try(event)).finally(() => this.#waiting--);
  }

  /** Waits for the event in hand, and names those that are left. */
  stop(): Promise<void> {
    this.#isStopped = true;
    return this.#queue;
  }

  async #try(event: Event): Promise<void> {
    let problem = this.#isStopped ? "tail was stopped" : await handTo(this.#program, event);
    for (const pauseMs of RETRIES_MS) {
      if (problem && !this.#isStopped) problem = await sleep(pauseMs).then(() => handTo(this.#program, event));
    }
    if (problem) warn(`${this.#program} has not taken ${event.id}: ${problem}`);
  }
}
