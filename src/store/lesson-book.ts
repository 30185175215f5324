/**
 * A gateway's lessons, in plain files that outlive a corrupt database. Its own are only appended to, so the agent and
 * a command can both write. Those pushed to it are replaced as a whole.
 */
import { chownSync, closeSync, existsSync, fsyncSync, openSync, readFileSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { type Entry, linesOf, MOST_LESSONS, parseEntries, standing, withinLimit } from "../lessons/lines.js";
import { InputError } from "../model/errors.js";
import type { Lesson } from "../model/lesson.js";
import { fileProblem } from "../system/file-problem.js";
import { replaceFile } from "../system/replace-file.js";

export class LessonBook {
  readonly #folder: string;
  readonly #own: string;
  readonly #pushed: string;
  readonly #warn: (problem: string) => void;

  constructor(folder: string, warn: (problem: string) => void = () => {}) {
    this.#folder = folder;
    this.#own = join(folder, "lessons.jsonl");
    this.#pushed = join(folder, "pushed-lessons.jsonl");
    this.#warn = warn;
  }

  /** Changes whenever the lessons do. */
  get stamp(): string {
    const stats = [this.#own, this.#pushed].map((file) => statSync(file, { throwIfNoEntry: false }));
    return stats.map((one) => (one ? `${one.mtimeMs} ${one.size}` : "")).join("");
  }

  /** Oldest first. What was said here overrides what was pushed. */
  all(): Lesson[] {
    return standing([...this.#read(this.#pushed), ...this.#read(this.#own)]);
  }

  own(): Lesson[] {
    return standing(this.#read(this.#own));
  }

  add(entries: readonly Entry[]): void {
    const had = this.#read(this.#own);
    const lessons = withinLimit(standing([...had, ...entries]));
    this.#writing(this.#own, () => {
      if (had.length < 3 * MOST_LESSONS) return this.#append(linesOf(entries));
      const pushed = new Set(this.#read(this.#pushed).map(({ id }) => id));
      const undone = new Map(
        [...had, ...entries].filter((one) => "undone" in one && pushed.has(one.id)).map((one) => [one.id, one]),
      );
      replaceFile(this.#own, linesOf([...undone.values(), ...lessons]));
    });
  }

  replacePushed(lessons: Lesson[]): void {
    const text = linesOf(withinLimit(lessons));
    this.#writing(this.#pushed, () => replaceFile(this.#pushed, text));
  }

  #append(text: string): void {
    // A power cut may have left half a line.
    const isTorn = existsSync(this.#own) && ![undefined, 10].includes(readFileSync(this.#own).at(-1));
    const descriptor = openSync(this.#own, "a");
    try {
      const bytes = Buffer.from(isTorn ? `\n${text}` : text);
      for (let done = 0; done < bytes.length; ) done += writeSync(descriptor, bytes, done);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }

  /** What root writes must stay the agent's to write. */
  #writing(file: string, work: () => void): void {
    try {
      work();
      const { uid, gid } = statSync(this.#folder);
      if (process.getuid?.() === 0) chownSync(file, uid, gid);
    } catch (error) {
      throw new InputError(`${file} cannot be written: ${fileProblem(error)}; run as the agent's user, or with sudo`);
    }
  }

  #read(file: string): Entry[] {
    try {
      return parseEntries(readFileSync(file, "utf8"), (problem) => this.#warn(`${file}: ${problem}`));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return [];
      throw new InputError(`${file}: ${fileProblem(error)}`);
    }
  }
}
