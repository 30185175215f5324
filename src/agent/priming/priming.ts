import type { Config } from "../../config/schema.js";
import type { Checkpoint } from "../../model/checkpoint.js";
import { DAY, MINUTE, SECOND } from "../../model/duration.js";
import { messageOf } from "../../model/errors.js";
import type { Role } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import type { Pipeline } from "../../pipeline/pipeline.js";
import type { Store } from "../../store/store.js";
import type { Log } from "../../system/log.js";
import { Cadence } from "../cadence.js";
import { Backfill } from "./backfill.js";
import { learnedFile, readLearned, writeLearned } from "./learned-file.js";

/** The longest that a backfill may keep the agent from its sensors, in each round. */
const SLICE_MS = 50;
/** Noted once the stored history is of no more use: a later change of `scale` would make it misleading. */
const DONE = "backfilled";

export interface PrimingHost {
  pipeline(): Pipeline;
  now(): number;
  /** The watches' states are worth saving now. */
  save(): void;
}

/** Fills young long memories: after an upgrade from the stored summaries, and at any time from `sentinode learn`. */
export class Priming {
  readonly #store: Store;
  readonly #host: PrimingHost;
  readonly #log: Log;
  readonly #looking = new Cadence(SECOND, MINUTE);
  /** Channels with their roles. A total is taken for one only after some readings, and is then filled again. */
  readonly #tried = new Set<string>();
  #backfill: Backfill | undefined;
  #isDone: boolean;
  #ranMs = 0;
  #waitedMs = 0;
  #problem = "";

  constructor(store: Store, host: PrimingHost, log: Log) {
    this.#store = store;
    this.#host = host;
    this.#log = log;
    this.#isDone = store.recall<boolean>(DONE) === true;
    if (!this.#isDone && store.query((queries) => queries.channels().length) === 0) this.#finish();
  }

  tick(elapsedMs: number, { dataDir, timezone }: Config): void {
    this.#ranMs += elapsedMs;
    if (this.#backfill) this.#continue(this.#backfill);
    else if (this.#looking.isDue(elapsedMs)) {
      this.#takeFile(dataDir);
      if (!this.#isDone) this.#begin(timezone);
    }
  }

  #begin(timezone: string | undefined): void {
    const roles = new Map<string, Role>();
    for (const { name, role = "measurement" } of this.#host.pipeline().unprimed()) {
      if (!this.#tried.has(`${role} ${name}`)) roles.set(name, role);
      this.#tried.add(`${role} ${name}`);
    }
    if (roles.size > 0) this.#backfill = new Backfill(roles, timezone, this.#host.now());
    else if (this.#ranMs > DAY) this.#finish();
  }

  #finish(): void {
    this.#isDone = true;
    this.#store.note(DONE, true);
  }

  #continue(backfill: Backfill): void {
    const began = performance.now();
    while (this.#store.query((queries) => backfill.step(queries))) if (performance.now() - began > SLICE_MS) return;
    this.#backfill = undefined;
    const known = backfill.primer.known();
    this.#offer(
      backfill.primer.memories().filter(({ key }) => known.get(key)),
      "the stored readings",
    );
  }

  /** A memory waits in the file for its channel, for a day at most. */
  #takeFile(dataDir: string): void {
    try {
      const offered = readLearned(dataDir);
      const left = this.#offer(offered, "a logger's file");
      if (left.length === 0 || left.length < offered.length) this.#waitedMs = this.#ranMs;
      const isOverdue = this.#ranMs - this.#waitedMs > DAY;
      if (isOverdue) this.#log.warn(`no watch took what was learned of ${listNames(left.map(({ key }) => key))}`);
      if (isOverdue || left.length < offered.length) writeLearned(dataDir, isOverdue ? [] : left);
    } catch (error) {
      const problem = `${learnedFile(dataDir)} is not used: ${messageOf(error)}; delete it, and run \`learn\` again`;
      if (problem !== this.#problem) this.#log.warn(problem);
      this.#problem = problem;
    }
  }

  /** Returns those that no watch was ready for. */
  #offer(memories: readonly Checkpoint[], origin: string): Checkpoint[] {
    const left = memories.filter((memory) => !this.#host.pipeline().prime(memory));
    const taken = memories.filter((memory) => !left.includes(memory)).map(({ key }) => key);
    if (taken.length === 0) return left;
    this.#host.save();
    this.#log.info(`learned what is usual for ${listNames(taken)} from ${origin}`);
    return left;
  }
}
