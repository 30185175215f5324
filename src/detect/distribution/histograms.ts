import * as is from "../../model/state.js";

/** The parts into which a slot is shared out among the bins. */
const PARTS = 64;

/** The histograms of the last slots, summed up, so that any block's histogram is one subtraction. */
export class Histograms {
  static readonly state: is.State<Histograms> = { sums: is.numbers, head: is.number, count: is.number };

  /** The sums wrap around, and their differences are right for blocks of up to 1,023 slots. */
  readonly sums: Uint16Array;
  head = 0;
  /** Slots held. */
  count = 0;
  readonly #bins: number;
  readonly #rows: number;

  constructor(bins: number, slots: number) {
    this.#bins = bins;
    this.#rows = slots + 1;
    this.sums = new Uint16Array(bins * this.#rows);
  }

  /** Adds a slot, given each bin's share of it. */
  add(shares: Float64Array): void {
    const from = this.#row(0);
    this.head = (this.head + 1) % this.#rows;
    this.count = Math.min(this.count + 1, this.#rows - 1);
    const to = this.#row(0);
    for (let bin = 0; bin < this.#bins; bin++)
      this.sums[to + bin] = this.sums[from + bin] + Math.round(PARTS * shares[bin]);
  }

  /** A bin's share of the `length` slots that ended `back` slots ago. */
  share(bin: number, back: number, length: number): number {
    return ((this.sums[this.#row(back) + bin] - this.sums[this.#row(back + length) + bin]) & 0xffff) / (PARTS * length);
  }

  /** χ = M (ξ − η)ᵀ(ξ′ − η′) on the last four blocks of M slots (Xie 2021, eq 4.13, with equal weights). */
  divergence(length: number): number {
    const { sums } = this;
    const a = this.#row(4 * length);
    const b = this.#row(3 * length);
    const c = this.#row(2 * length);
    const d = this.#row(length);
    const e = this.#row(0);
    let sum = 0;
    for (let bin = 0; bin < this.#bins; bin++) {
      const first = ((sums[b + bin] - sums[a + bin]) & 0xffff) - ((sums[d + bin] - sums[c + bin]) & 0xffff);
      const second = ((sums[c + bin] - sums[b + bin]) & 0xffff) - ((sums[e + bin] - sums[d + bin]) & 0xffff);
      sum += first * second;
    }
    return sum / (PARTS * PARTS * length);
  }

  /**
   * How much blocks of this length differed from their neighbours until `back` slots ago, as a variance a slot: about
   * the largest in any direction. For independent slots it is the same at every length.
   */
  spread(length: number, back: number): number {
    const stride = Math.max(length >> 1, 1);
    let total = 0;
    let largest = 0;
    for (let bin = 0; bin < this.#bins; bin++) {
      if (this.share(bin, 0, this.count) === 0) continue;
      let squares = 0;
      let pairs = 0;
      for (let end = back; end + 2 * length <= this.count; end += stride, pairs++) {
        squares += (this.share(bin, end, length) - this.share(bin, end + length, length)) ** 2;
      }
      const variance = (length * squares) / (2 * pairs);
      total += variance;
      largest = Math.max(largest, variance);
    }
    return Math.min(total, 2 * largest);
  }

  /** Joins the slots in pairs. */
  coarsen(): void {
    const pairs = Array.from({ length: this.count >> 1 }, (_, pair) =>
      new Float64Array(this.#bins).map((_, bin) => this.share(bin, 2 * pair, 2)),
    );
    this.count = 0;
    for (const shares of pairs.reverse()) this.add(shares);
  }

  #row(back: number): number {
    return ((this.head - back + this.#rows) % this.#rows) * this.#bins;
  }
}
