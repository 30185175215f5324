import { spawn } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE, SECOND } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import type { Event } from "../../model/event.js";
import { warn } from "../terminal.js";

const MOST_WAITING = 1000;
const RETRIES_MS = [SECOND, 10 * SECOND];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Hands events to a program, one at a time and in order, with no shell. */
export class Handler {
  readonly #program: string;
  #queue: Promise<void> = Promise.resolve();
  #waiting = 0;
  #isStopped = false;

  constructor(program: string) {
    const places = program.includes("/")
      ? [program]
      : (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, program));
    if (!places.some(isProgram))
      throw new InputError(
        `--exec ${program} is no program that can be run; there is no shell, so put any arguments in a script`,
      );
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
    let problem = this.#isStopped ? "tail was stopped" : await this.#run(event);
    for (const pauseMs of RETRIES_MS) {
      if (problem && !this.#isStopped) problem = await sleep(pauseMs).then(() => this.#run(event));
    }
    if (problem) warn(`${this.#program} has not taken ${event.id}: ${problem}`);
  }

  /** Resolves with what went wrong, if anything did. The program's output goes to stderr, and leaves the events' own clean. */
  #run(event: Event): Promise<string | undefined> {
    return new Promise((resolve) => {
      const child = spawn(this.#program, [], { stdio: ["pipe", 2, 2], timeout: MINUTE, killSignal: "SIGKILL" });
      child.on("error", (error) => resolve(error.message));
      child.on("exit", (code, signal) =>
        resolve(code === 0 ? undefined : `it ended with ${signal ?? `status ${code}`}`),
      );
      // A program need not read its input.
      child.stdin?.on("error", () => {}).end(`${JSON.stringify(event)}\n`);
    });
  }
}
