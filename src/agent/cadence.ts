import { MINUTE } from "../model/duration.js";

/** Gaps grow slowly while they are shorter than this: a watch learns the most in its first minutes. */
const YOUNG_MS = 5 * MINUTE;

/** Comes due soon after a start, when much is new, then ever less often, down to a steady period. */
export class Cadence {
  /** Whether it last came due at its steady period, unhastened. */
  wasRoutine = false;
  #isHastened = false;
  readonly #steadyMs: number;
  #periodMs: number;
  #leftMs: number;

  constructor(firstMs: number, steadyMs: number) {
    this.#steadyMs = steadyMs;
    this.#periodMs = firstMs;
    this.#leftMs = firstMs;
  }

  /** Brings the next time forward, to `withinMs` from now at the latest. */
  hasten(withinMs: number = 0): void {
    this.#isHastened = true;
    this.#leftMs = Math.min(this.#leftMs, withinMs);
  }

  isDue(elapsedMs: number): boolean {
    this.#leftMs -= elapsedMs;
    if (this.#leftMs > 0) return false;
    [this.wasRoutine, this.#isHastened] = [!this.#isHastened && this.#periodMs === this.#steadyMs, false];
    this.#periodMs = Math.min(this.#steadyMs, this.#periodMs * (this.#periodMs < YOUNG_MS ? 1.5 : 3));
    this.#leftMs = this.#periodMs;
    return true;
  }
}
