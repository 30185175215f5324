const KEPT = 64;
const RENEWED_EVERY = 16;
const QUANTILE = 0.75;
/**
 * For normal noise of deviation s, three in four bends are within 1.15 × √6 s. This makes the band about 4.2 s, which the
 * difference of two readings passes once in 370 times.
 */
const BENDS_IN_BAND = 1.5;

/**
 * How far two readings of a channel at rest may lie apart. It is learned from the last bends, or second differences, so a
 * steady climb is no noise. It takes a quantile of them, so neither is a step.
 */
export class Noise {
  /** Zero until it is known. */
  band = 0;
  readonly #bends = new Float32Array(KEPT);
  #count = 0;
  #last = Number.NaN;
  #step = Number.NaN;

  add(value: number): void {
    const step = value - this.#last;
    const bend = Math.abs(step - this.#step);
    this.#last = value;
    this.#step = step;
    if (Number.isNaN(bend)) return;
    this.#bends[this.#count++ % KEPT] = bend;
    if (this.#count % RENEWED_EVERY !== 0) return;
    const sorted = this.#bends.slice(0, this.#count).sort();
    this.band = BENDS_IN_BAND * sorted[Math.floor(QUANTILE * sorted.length)];
  }
}
