import { setImmediate as nextTurn } from "node:timers/promises";
import { HOUR, MINUTE } from "../model/duration.js";
import type { WatchReport } from "../model/status.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import type { Store } from "../store/store.js";
import { Cadence } from "./cadence.js";

/** So many are written in one round of the working loop, which bounds both its delay and its memory. */
const A_TURN = 96;

/** Saves what the watches and channels know, a few at a time: all of them now and then, and a watch once it has learned. */
export class Checkpointer {
  readonly #store: Store;
  readonly #pipeline: () => Pipeline;
  readonly #cadence = new Cadence(MINUTE, 2 * HOUR);
  readonly #waiting = new Set<string>();
  /** All are being saved. What is left on disk after that is of watches that are gone. */
  #isOfAll = false;
  #learning = new Set<string>();

  constructor(store: Store, pipeline: () => Pipeline) {
    this.#store = store;
    this.#pipeline = pipeline;
  }

  /** Returns whether any has just finished learning. */
  look(watches: readonly WatchReport[]): boolean {
    const learned = watches.filter(({ name, phase }) => phase === "watching" && this.#learning.has(name));
    this.#learning = new Set(watches.flatMap(({ name, phase }) => (phase === "learning" ? name : [])));
    if (learned.length > 0) this.#add(this.#pipeline().checkpointKeys(learned.map(({ name }) => name)));
    return learned.length > 0;
  }

  tick(elapsedMs: number): void {
    if (this.#cadence.isDue(elapsedMs) && !this.#isOfAll) this.saveAll();
    else this.#turn();
  }

  /** Begins at once, and goes on with each tick. */
  saveAll(): void {
    this.#add(this.#pipeline().checkpointKeys());
    this.#isOfAll = true;
    this.#turn();
  }

  /** Saves all, unless the disk fails. Node frees some of what that takes only between turns of its loop. */
  async finish(): Promise<void> {
    this.#store.retry();
    this.saveAll();
    while (this.#waiting.size > 0 && !this.#store.fault) {
      await nextTurn();
      this.#turn();
    }
  }

  #add(keys: readonly string[]): void {
    for (const key of keys) this.#waiting.add(key);
  }

  /** While the disk fails they wait as keys, and not as states. */
  #turn(): void {
    if (this.#waiting.size === 0 || this.#store.fault) return;
    const keys: string[] = [];
    for (const key of this.#waiting) if (this.#waiting.delete(key) && keys.push(key) === A_TURN) break;
    const [pipeline, isLast] = [this.#pipeline(), this.#isOfAll && this.#waiting.size === 0];
    this.#store.saveCheckpoints(pipeline.liveCheckpoints(keys), isLast ? pipeline.checkpointKeys() : undefined);
    if (isLast) this.#isOfAll = false;
  }
}
