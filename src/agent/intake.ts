import type { Reading } from "../model/reading.js";

/** From so many readings between two ticks, they are gathered for this long. */
const BUSY = 200;
const GATHER_MS = 500;
/** A batch of more values than this is taken at once, so that the wait and the work never add up to a second. */
const MOST_GATHERED = 640;

/**
 * Hands readings on at once or, on a busy gateway, in batches. They keep their times. Taken one at a time, each finds the
 * processor's caches cold, and the agent takes about an eighth more CPU time.
 */
export class Intake {
  readonly #take: (reading: Reading) => void;
  #gathered: Reading[] = [];
  #values = 0;
  #count = 0;
  #isBusy = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(take: (reading: Reading) => void) {
    this.#take = take;
  }

  add(reading: Reading): void {
    this.#count += 1;
    if (!this.#isBusy) return void this.#take(reading);
    this.#gathered.push(reading);
    this.#values += reading.fields.size;
    if (this.#values >= MOST_GATHERED) this.drain();
    else this.#timer ??= setTimeout(() => this.drain(), GATHER_MS);
  }

  /** Call it before anything else that happens to the pipeline, so that all keeps its order. */
  drain(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#values = 0;
    for (const reading of this.#gathered.splice(0)) this.#take(reading);
  }

  /** Call it about once a second. */
  tick(): void {
    this.drain();
    [this.#isBusy, this.#count] = [this.#count >= BUSY, 0];
  }
}
