import type { Period } from "../../model/period.js";
import type { Column } from "./types.js";

/** One for every two hours of a long month. */
const COLUMNS = 372;

/** A period's plot in fixed memory. Each column keeps its extremes, so that no spike is hidden. */
export class Columns {
  readonly #from: number;
  readonly #widthMs: number;
  readonly #counts = new Float32Array(COLUMNS);
  readonly #sums = new Float64Array(COLUMNS);
  readonly #mins = new Float64Array(COLUMNS).fill(Number.POSITIVE_INFINITY);
  readonly #maxes = new Float64Array(COLUMNS).fill(Number.NEGATIVE_INFINITY);

  constructor({ from, to }: Period) {
    this.#from = from;
    this.#widthMs = (to - from) / COLUMNS;
  }

  /** Both ends count. */
  add(from: number, to: number, count: number, min: number, max: number, mean: number): void {
    const last = Math.min(COLUMNS - 1, Math.floor((to - this.#from) / this.#widthMs));
    for (let at = Math.max(0, Math.floor((from - this.#from) / this.#widthMs)); at <= last; at++) {
      this.#counts[at] += count;
      this.#sums[at] += count * mean;
      if (min < this.#mins[at]) this.#mins[at] = min;
      if (max > this.#maxes[at]) this.#maxes[at] = max;
    }
  }

  /** Columns are joined unless the empty ones between them are longer than `gapAfterMs`. */
  stretches(gapAfterMs: number): Column[][] {
    const stretches: Column[][] = [];
    let last = Number.NEGATIVE_INFINITY;
    for (const [at, count] of this.#counts.entries()) {
      if (count === 0) continue;
      if ((at - last - 1) * this.#widthMs > gapAfterMs) stretches.push([]);
      const time = this.#from + (at + 0.5) * this.#widthMs;
      stretches[stretches.length - 1].push([time, this.#mins[at], this.#sums[at] / count, this.#maxes[at]]);
      last = at;
    }
    return stretches;
  }
}
