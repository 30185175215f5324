import { pooled } from "../../math/pooled.js";
import * as is from "../../model/state.js";

/** The last so many rows of numbers, with their times. */
export class Trace {
  static readonly state: is.State<Trace> = { times: is.numbers, cells: is.numbers, count: is.number };

  readonly times: Float64Array;
  readonly cells: Float64Array;
  count = 0;
  readonly #width: number;

  constructor(rows: number, width: number) {
    this.times = pooled(Float64Array, rows);
    this.cells = pooled(Float64Array, rows * width);
    this.#width = width;
  }

  /** Takes a row from `values`, starting at `first`. */
  add(frame: { readonly time: number }, values: Float64Array, first: number): void {
    const row = this.count++ % this.times.length;
    this.times[row] = frame.time;
    for (let i = 0; i < this.#width; i++) this.cells[row * this.#width + i] = values[first + i];
    if (this.count === 2 * this.times.length) this.count = this.times.length;
  }

  /** The rows from this time on, oldest first, as one series for each of these columns. */
  since(time: number, wanted: readonly number[] = [0]): { times: number[]; columns: Float64Array[] } {
    const { length } = this.times;
    const kept = Math.min(this.count, length);
    const rows = Array.from({ length: kept }, (_, i) => (this.count - kept + i) % length).filter(
      (row) => this.times[row] >= time,
    );
    const columns = wanted.map((column) => {
      const series = new Float64Array(rows.length);
      for (let i = 0; i < rows.length; i++) series[i] = this.cells[rows[i] * this.#width + column];
      return series;
    });
    return { times: rows.map((row) => this.times[row]), columns };
  }
}
