/** Actions that wait for the agent, a file each, so that a command need not write to the database or find the agent running. */
import { chownSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { ActionRequest } from "../model/action.js";
import { InputError } from "../model/errors.js";
import { fileProblem } from "../system/file-problem.js";
import { replaceFile } from "../system/replace-file.js";

const MOST_WAITING = 100;
const MOST_BYTES = 20_000;

export class ActionBox {
  readonly #dataDir: string;
  readonly #folder: string;

  constructor(dataDir: string) {
    this.#dataDir = dataDir;
    this.#folder = join(dataDir, "actions");
  }

  /** The names of their files, the oldest first. */
  waiting(): string[] {
    if (!statSync(this.#folder, { throwIfNoEntry: false })) return [];
    return readdirSync(this.#folder)
      .filter((name) => name.endsWith(".json"))
      .sort();
  }

  /** Throws if it is no JSON of a fair size. */
  read(name: string): unknown {
    const file = join(this.#folder, name);
    if (statSync(file).size > MOST_BYTES) throw new InputError("it is too large");
    return JSON.parse(readFileSync(file, "utf8"));
  }

  remove(name: string): void {
    rmSync(join(this.#folder, name), { force: true });
  }

  /** Returns the name of its file. What root writes must stay the agent's to remove. */
  post(action: ActionRequest): string {
    try {
      const waiting = this.waiting();
      if (waiting.length >= MOST_WAITING)
        throw new InputError(`${MOST_WAITING} actions are waiting already, which is the limit; start the agent`);
      // The order must hold even if the clock has been set back.
      const place = Math.max(Date.now(), (Number.parseInt(waiting.at(-1) ?? "", 10) || 0) + 1);
      const name = `${String(place).padStart(14, "0")}-${action.id}.json`;
      mkdirSync(this.#folder, { recursive: true });
      replaceFile(join(this.#folder, name), `${JSON.stringify(action)}\n`);
      const { uid, gid } = statSync(this.#dataDir);
      if (process.getuid?.() === 0)
        for (const path of [this.#folder, join(this.#folder, name)]) this.#give(path, uid, gid);
      return name;
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(
        `${this.#folder} cannot be written: ${fileProblem(error)}; run as the agent's user, or with sudo`,
      );
    }
  }

  #give(path: string, uid: number, gid: number): void {
    try {
      chownSync(path, uid, gid);
    } catch (error) {
      // The agent may have taken it already.
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    }
  }
}
