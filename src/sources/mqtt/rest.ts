import { SECOND } from "../../model/duration.js";

/** From so many messages a second, a connection rests between reads. */
const BUSY = 200;
const LONGEST_MS = 50;
/** A message is dated when it is read, so a rest is at most this share of the time between the quickest topic's. */
const SHARE = 0.25;

/** How long a busy connection may leave its messages with the kernel. To be woken for one costs as much as to watch it. */
export class Rest {
  ms = 0;
  readonly #counts = new Map<string, number>();
  #since = Number.NaN;

  heard(topic: string): void {
    this.#counts.set(topic, (this.#counts.get(topic) ?? 0) + 1);
  }

  /** Call it after each read, with a monotonic time. */
  review(now: number): void {
    const spanMs = now - this.#since;
    if (spanMs < SECOND) return;
    let [all, most] = [0, 0];
    for (const count of this.#counts.values()) [all, most] = [all + count, Math.max(most, count)];
    this.ms = all >= (BUSY * spanMs) / SECOND ? Math.floor(Math.min((SHARE * spanMs) / most, LONGEST_MS)) : 0;
    this.#counts.clear();
    this.#since = now;
  }
}
