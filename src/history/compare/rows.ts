import { addPair, PAIR_LENGTH, pearsonOf } from "../../math/moments.js";

/** The sums grow with the square of this. It leaves room for three values that look like codes in each channel. */
const MOST_COLUMNS = 512;

/** Lines readings up by their time, as the rows of a spreadsheet, and keeps only what the columns' correlations need. */
export class Rows {
  /** For each column, its sums with every earlier one. */
  readonly #sums: Float64Array[] = [];
  readonly #values = new Float64Array(MOST_COLUMNS);
  readonly #filled = new Set<number>();
  #time = Number.NaN;

  /** Undefined if there is no room for another. */
  addColumn(): number | undefined {
    const column = this.#sums.length;
    if (column === MOST_COLUMNS) return undefined;
    this.#sums.push(new Float64Array(PAIR_LENGTH * column));
    return column;
  }

  put(column: number, time: number, value: number): void {
    if (time !== this.#time || this.#filled.has(column)) this.#endRow();
    this.#time = time;
    this.#values[column] = value;
    this.#filled.add(column);
  }

  /** Between two channels, each of which is one column or several, over the rows that have both. */
  correlationOf(ones: readonly number[], others: readonly number[]): ReturnType<typeof pearsonOf> {
    this.#endRow();
    const sumsOf = (a: number, b: number): number[] => {
      const at = PAIR_LENGTH * Math.min(a, b);
      const [count, x, y, xx, yy, xy] = this.#sums[Math.max(a, b)].subarray(at, at + PAIR_LENGTH);
      return a > b ? [count, x, y, xx, yy, xy] : [count, y, x, yy, xx, xy];
    };
    return pearsonOf(ones.flatMap((a) => others.map((b) => sumsOf(a, b))));
  }

  #endRow(): void {
    const [columns, values] = [[...this.#filled].sort((a, b) => a - b), this.#values];
    this.#filled.clear();
    for (let i = 1; i < columns.length; i++) {
      const [sums, value] = [this.#sums[columns[i]], values[columns[i]]];
      for (let j = 0; j < i; j++) addPair(sums, PAIR_LENGTH * columns[j], value, values[columns[j]]);
    }
  }
}
