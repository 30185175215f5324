import { dot } from "./linear.js";
import { bartlettVariance } from "./long-run.js";

/** Table 1: the critical value of tλ and the constant m that goes with it. Model B also lets the level break. */
export const SLOPE_ONLY = { withLevel: false, critical: 2.563, m: 0.853 };
export const SLOPE_AND_LEVEL = { withLevel: true, critical: 3.162, m: 1.052 };
type Model = typeof SLOPE_ONLY;

/**
 * The test for a break in slope that holds whether the noise is stationary or a random walk (Harvey, Leybourne and
 * Taylor 2006, eq 13): the t-ratio in levels and the t-ratio in differences, weighted by how stationary the residuals
 * look. O(count) for each break tried, in space that is allocated once.
 */
export class SlopeBreakTest {
  readonly #residuals: Float64Array;
  readonly #columns: Float64Array[];
  /** The KPSS statistic of the last regression's residuals. */
  #stationarity = 0;

  constructor(capacity: number) {
    this.#residuals = new Float64Array(capacity);
    this.#columns = Array.from({ length: 4 }, () => new Float64Array(capacity));
  }

  /** tλ over the breaks after `first` to `last` of the `count` values. */
  statistic(values: Float64Array, count: number, first: number, last: number, model: Model): number {
    let inLevels = 0;
    let inDifferences = 0;
    let product = 0;
    for (let at = first; at <= last; at++) {
      const t0 = this.#ratio(values, count, at, model, 0);
      const s0 = this.#stationarity;
      inDifferences = Math.max(inDifferences, this.#ratio(values, count, at, model, 1));
      if (t0 <= inLevels) continue;
      inLevels = t0;
      product = s0 * this.#stationarity;
    }
    const weight = Math.exp(-((500 * product) ** 2));
    return weight * inLevels + model.m * (1 - weight) * inDifferences;
  }

  /** The t-ratio of the new slope, in levels (`order` 0) or in differences (1), by Gram-Schmidt. */
  #ratio(values: Float64Array, count: number, at: number, { withLevel }: Model, order: number): number {
    const residuals = this.#residuals;
    const columns = this.#columns;
    const n = count - order;
    let size = 0;
    for (let i = 0; i < n; i++) {
      const t = i + order;
      const since = Math.max(t + 1 - at, 0);
      residuals[i] = values[t] - values[order === 0 ? 0 : i];
      size = 0;
      columns[size++][i] = 1;
      if (order === 0) columns[size++][i] = t;
      if (withLevel) columns[size++][i] = since === 1 || (order === 0 && since > 0) ? 1 : 0;
      columns[size++][i] = order === 0 ? since : Math.min(since, 1);
    }
    const least = 1e-12 * dot(residuals, residuals, n) + Number.MIN_VALUE;
    let effect = 0;
    for (let j = 0; j < size; j++) {
      const column = columns[j];
      const length = Math.sqrt(dot(column, column, n)) || 1;
      for (let i = 0; i < n; i++) column[i] /= length;
      for (let k = j + 1; k <= size; k++) {
        const other = k < size ? columns[k] : residuals;
        effect = dot(column, other, n);
        for (let i = 0; i < n; i++) other[i] -= effect * column[i];
      }
    }
    const variance = Math.max(bartlettVariance(residuals, n, Math.floor(4 * (count / 100) ** 0.25)), least);
    let sum = 0;
    let squares = 0;
    for (let i = 0; i < n; i++) {
      sum += residuals[i];
      squares += sum * sum;
    }
    this.#stationarity = squares / (n * n * variance);
    return Math.abs(effect) / Math.sqrt(variance);
  }
}
