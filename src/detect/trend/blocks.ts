import { pooled } from "../../math/pooled.js";
import * as is from "../../model/state.js";

export const MOST_BLOCKS = 192;
/** After a pause of more blocks than this, and of a quarter of the ring, what came before is of no use. */
const MOST_MISSING = 4;

const smooth = new Float64Array(MOST_BLOCKS);
const cycle = new Float64Array(24);
const cycleCount = new Float64Array(24);

/** A channel's last means over blocks of one length. Blocks without a reading are left out. */
export class Blocks {
  static readonly state: is.State<Blocks> = {
    numbers: is.numbers,
    means: is.numbers,
    count: is.number,
    open: is.number,
    sum: is.number,
    readings: is.number,
  };

  /** Each block's number since 1970, and its mean; the newest last. */
  readonly numbers: Int32Array;
  readonly means: Float64Array;
  count = 0;
  /** The block being filled. */
  open = 0;
  sum = 0;
  readings = 0;
  readonly #ms: number;

  constructor(ms: number, capacity: number) {
    this.numbers = pooled(Int32Array, capacity);
    this.means = pooled(Float64Array, capacity);
    this.#ms = ms;
  }

  get ms(): number {
    return this.#ms;
  }

  /** Closes the open block and opens this one. */
  turn(number: number): void {
    const { numbers, means } = this;
    if (this.readings > 0) {
      if (this.count === means.length) {
        numbers.copyWithin(0, 1);
        means.copyWithin(0, 1);
        this.count -= 1;
      }
      numbers[this.count] = this.open;
      means[this.count++] = this.sum / this.readings;
    }
    if (number - this.open > Math.max(MOST_MISSING, means.length / 4)) this.count = 0;
    this.open = number;
    this.sum = 0;
    this.readings = 0;
  }

  /** Writes the means, less the first, into `into`; and less their cycle of `period` blocks, once three are known. */
  read(into: Float64Array, period: number): void {
    const { count, numbers, means } = this;
    for (let i = 0; i < count; i++) into[i] = means[i] - means[0];
    if (period === 0 || count < 3 * period) return;
    const half = period >> 1;
    cycle.fill(0);
    cycleCount.fill(0);
    for (let i = 0; i < count; i++) smooth[i] = into[i] + (i > 0 ? smooth[i - 1] : 0);
    for (let i = period; i < count; i++) {
      if (numbers[i] - numbers[i - period] !== period) continue;
      const phase = phaseOf(numbers[i - half], period);
      cycle[phase] += into[i - half] - (smooth[i] - smooth[i - period]) / period;
      cycleCount[phase] += 1;
    }
    for (let phase = 0; phase < period; phase++) if (cycleCount[phase] < 2) return;
    for (let i = 0; i < count; i++) {
      const phase = phaseOf(numbers[i], period);
      into[i] -= cycle[phase] / cycleCount[phase];
    }
  }

  meansBefore(time: number): number[] {
    return [...this.means.subarray(0, this.count)].filter((_, i) => this.numbers[i] * this.#ms < time);
  }

  /** How many moves of this size, either way, over so many blocks, ended before a time. */
  movesLike(size: number, length: number, before: number): number {
    let moves = 0;
    for (let i = length; i < this.count && (this.numbers[i] + 1) * this.#ms <= before; i++) {
      if (Math.abs(this.means[i] - this.means[i - length]) < size) continue;
      moves += 1;
      i += length;
    }
    return moves;
  }

  /** The largest rise (sign 1) or fall (sign -1) between two times. */
  largestMove(from: number, to: number, sign: number): number {
    let least = Number.POSITIVE_INFINITY;
    let largest = 0;
    for (let i = 0; i < this.count; i++) {
      if ((this.numbers[i] + 1) * this.#ms < from || this.numbers[i] * this.#ms > to) continue;
      least = Math.min(least, sign * this.means[i]);
      largest = Math.max(largest, sign * this.means[i] - least);
    }
    return largest;
  }
}

const phaseOf = (number: number, period: number): number => ((number % period) + period) % period;
