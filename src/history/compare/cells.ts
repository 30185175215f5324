import type { Point } from "../../model/trace.js";

const CAPACITY = 4096;

/**
 * A channel's readings in a fixed block of memory: cells of equal time, which are joined in twos whenever the readings
 * outgrow them. A `Thinner` does the same for one plot, but its objects are too large to keep for 256 channels.
 */
export class Cells {
  stepMs = 1;
  /** The numbers, counted from 1970, of the first and the last cell with a reading. The arrays are a ring. */
  #first = Number.POSITIVE_INFINITY;
  #last = Number.NEGATIVE_INFINITY;
  readonly #counts = new Uint32Array(CAPACITY);
  /** The mean time, as a share of the way through the cell. */
  readonly #phases = new Float32Array(CAPACITY);
  readonly #means = new Float64Array(CAPACITY);
  readonly #mins = new Float64Array(CAPACITY);
  readonly #maxes = new Float64Array(CAPACITY);

  /** How many cells have a reading. */
  get filled(): number {
    return this.#counts.reduce((sum, count) => sum + Math.sign(count), 0);
  }

  add(time: number, count: number, min: number, max: number, mean: number): void {
    let cell = Math.floor(time / this.stepMs);
    if (Math.max(this.#last, cell) - Math.min(this.#first, cell) >= CAPACITY) {
      this.#widenFor(time);
      cell = Math.floor(time / this.stepMs);
    }
    this.#first = Math.min(this.#first, cell);
    this.#last = Math.max(this.#last, cell);
    const at = cell & (CAPACITY - 1);
    const isNew = this.#counts[at] === 0;
    this.#counts[at] += count;
    const share = count / this.#counts[at];
    this.#phases[at] += (time / this.stepMs - cell - this.#phases[at]) * share;
    this.#means[at] = isNew ? mean : this.#means[at] + (mean - this.#means[at]) * share;
    if (isNew || min < this.#mins[at]) this.#mins[at] = min;
    if (isNew || max > this.#maxes[at]) this.#maxes[at] = max;
  }

  /** Made anew at each call, so that only one channel's need be in memory. */
  points(): Point[] {
    return this.#contents().map(([time, , min, max, mean]) => (min === max ? [time, min] : [time, mean, min, max]));
  }

  #contents(): Parameters<Cells["add"]>[] {
    const all: Parameters<Cells["add"]>[] = [];
    for (let cell = this.#first; cell <= this.#last; cell++) {
      const at = cell & (CAPACITY - 1);
      const time = cell * this.stepMs + Math.min(Math.round(this.#phases[at] * this.stepMs), this.stepMs - 1);
      if (this.#counts[at] > 0) all.push([time, this.#counts[at], this.#mins[at], this.#maxes[at], this.#means[at]]);
    }
    return all;
  }

  #widenFor(time: number): void {
    const contents = this.#contents();
    const [from, to] = [Math.min(time, this.#first * this.stepMs), Math.max(time, this.#last * this.stepMs)];
    while (Math.floor(to / this.stepMs) - Math.floor(from / this.stepMs) >= CAPACITY) this.stepMs *= 2;
    [this.#first, this.#last] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    this.#counts.fill(0);
    for (const one of contents) this.add(...one);
  }
}
