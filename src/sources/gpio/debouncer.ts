/** Follows a line's edges, and believes a level only once it has held. */
export class Debouncer {
  readonly #holdMs: number;
  #steady: number;
  #falls = 0;
  #pending: { level: number; at: number; heardAt: number } | undefined;

  constructor(level: number, holdMs: number) {
    this.#steady = level;
    this.#holdMs = holdMs;
  }

  /** `at` is the kernel's time, so that edges which arrive in a bunch are still judged rightly. */
  edge(level: number, at: number): void {
    if (this.#pending && at - this.#pending.at >= this.#holdMs) this.#settle(this.#pending.level);
    this.#pending = { level, at, heardAt: performance.now() };
  }

  /** The level, and the falls since the last call. */
  take(): { level: number; count: number } {
    if (this.#pending && performance.now() - this.#pending.heardAt >= this.#holdMs) this.#settle(this.#pending.level);
    const count = this.#falls;
    this.#falls = 0;
    return { level: this.#steady, count };
  }

  #settle(level: number): void {
    if (level < this.#steady) this.#falls += 1;
    this.#steady = level;
  }
}
