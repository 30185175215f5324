/** Follows a line's edges, and believes a level only once it has held. */
export class Debouncer {
  readonly #holdMs: number;
  #steady: number | null = null;
  /** Whether a fall would count. Before any level has held, the first edge tells. */
  #wasHigh: boolean | undefined;
  #falls = 0;
  #pending: { level: number; at: number; heardAt: number } | undefined;

  constructor(holdMs: number) {
    this.#holdMs = holdMs;
  }

  /** `at` is the kernel's time, so that edges which arrive in a bunch are still judged rightly. */
  edge(level: number, at: number): void {
    this.#wasHigh ??= level === 0;
    if (this.#pending && at - this.#pending.at >= this.#holdMs) this.#settle(this.#pending.level);
    this.#pending = { level, at, heardAt: performance.now() };
  }

  /** Takes a level that was read. If it is news, an edge was lost, at a time that is not known. */
  found(level: number): void {
    if (this.#steady === null) this.#settle(level);
    if (level !== this.#pending?.level) this.#pending = { level, at: Infinity, heardAt: performance.now() };
  }

  /** The level, and the falls since the last call. */
  take(): { level: number | null; count: number } {
    if (this.#pending && performance.now() - this.#pending.heardAt >= this.#holdMs) this.#settle(this.#pending.level);
    const count = this.#falls;
    this.#falls = 0;
    return { level: this.#steady, count };
  }

  #settle(level: number): void {
    if (this.#wasHigh && level === 0) this.#falls += 1;
    [this.#steady, this.#wasHigh] = [level, level === 1];
  }
}
