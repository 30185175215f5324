/** Running sums that lose no digits to a large mean, and can be merged (Chan, Golub and LeVeque 1983). */

/** The count, extremes, mean and scatter of some values. */
export class Moments {
  count = 0;
  mean = 0;
  /** The sum of squared distances from the mean. NaN once values have been added whose own is not known. */
  squares = 0;
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;

  /** The sample's standard deviation, as a spreadsheet's STDEV gives it. */
  get deviation(): number {
    return Math.sqrt(this.squares / (this.count - 1));
  }

  add(count: number, min: number, max: number, mean: number, squares: number): void {
    const [gap, share] = [mean - this.mean, count / (this.count + count)];
    this.squares += squares + gap * gap * this.count * share;
    this.mean += gap * share;
    this.count += count;
    if (min < this.min) this.min = min;
    if (max > this.max) this.max = max;
  }
}

/** Pairs of values take so many numbers: their count, two means, two sums of squares and the sum of products. */
export const PAIR_LENGTH = 6;

/** Adds a pair of values to the sums that begin at `at`. */
export function addPair(sums: Float64Array, at: number, x: number, y: number): void {
  const share = 1 / ++sums[at];
  const dx = x - sums[at + 1];
  const dy = y - sums[at + 2];
  sums[at + 1] += dx * share;
  sums[at + 2] += dy * share;
  sums[at + 3] += dx * dx * (1 - share);
  sums[at + 4] += dy * dy * (1 - share);
  sums[at + 5] += dx * dy * (1 - share);
}

/** Pearson's correlation of all the pairs in these sums. It is NaN if either side is constant. */
export function pearsonOf(parts: readonly ArrayLike<number>[]): { count: number; correlation: number } {
  let [count, x, y, xx, yy, xy] = [0, 0, 0, 0, 0, 0];
  for (const part of parts.filter((one) => one[0] > 0)) {
    const [dx, dy, share] = [part[1] - x, part[2] - y, part[0] / (count + part[0])];
    xx += part[3] + dx * dx * count * share;
    yy += part[4] + dy * dy * count * share;
    xy += part[5] + dx * dy * count * share;
    [count, x, y] = [count + part[0], x + dx * share, y + dy * share];
  }
  return { count, correlation: xy / Math.sqrt(xx) / Math.sqrt(yy) };
}
