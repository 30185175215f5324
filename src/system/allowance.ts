/** A token bucket: `burst` at once, then one every `periodMs`. */
export class Allowance {
  readonly #burst: number;
  readonly #periodMs: number;
  #tokens: number;
  #at: number | undefined;

  constructor(burst: number, periodMs: number) {
    this.#burst = burst;
    this.#periodMs = periodMs;
    this.#tokens = burst;
  }

  /** `now` is on a monotonic clock. */
  take(now: number): boolean {
    this.#tokens = Math.min(this.#burst, this.#tokens + (now - (this.#at ?? now)) / this.#periodMs);
    this.#at = now;
    if (this.#tokens < 1) return false;
    this.#tokens -= 1;
    return true;
  }
}
