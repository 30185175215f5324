/** Has a series settled around its broken trend, or does it wander? Both tests take wandering as their null. */
import { dot, regress, remainder, solve } from "../math/linear.js";
import { differences, laggedProducts } from "../math/series.js";

/** Below these a series has settled, at the 5% level. That of MZt is simulated, in `npm run bench:papers`. */
export const MZT_CRITICAL = -3.25;
export const LM_CRITICAL = -1.645;

function trendColumns(count: number, breaks: readonly number[]): Float64Array[] {
  const column = (value: (t: number) => number): Float64Array => new Float64Array(count).map((_, t) => value(t));
  const broken = breaks.flatMap((at) => [column((t) => Number(t >= at)), column((t) => Math.max(t + 1 - at, 0))]);
  return [column(() => 1), column((t) => t), ...broken];
}

/** MZα and MZt after GLS detrending with c̄ = −22.5 (Perron and Rodríguez 2003, eq 6 to 10). */
export function glsUnitRoot(values: Float64Array, breaks: readonly number[]): { mzAlpha: number; mzT: number } {
  const n = values.length;
  const columns = trendColumns(n, breaks);
  const quasi = (series: Float64Array): Float64Array =>
    series.map((value, t) => (t === 0 ? value : value - (1 - 22.5 / n) * series[t - 1]));
  const detrended = remainder(values, columns, regress(quasi(values), columns.map(quasi)));
  const spectrum = spectrumAtZero(detrended);
  const squares = dot(detrended, detrended, n - 1) / n ** 2;
  const mzAlpha = (detrended[n - 1] ** 2 / n - spectrum) / (2 * squares);
  return { mzAlpha, mzT: mzAlpha * Math.sqrt(squares / spectrum) };
}

/** Eq 9, from the autoregression whose lags the modified AIC picks. */
function spectrumAtZero(series: Float64Array): number {
  const steps = differences(series);
  const most = Math.floor(4 * (series.length / 100) ** 0.25);
  const rows = steps.length - most;
  const target = steps.subarray(most);
  const lagged = Array.from({ length: most }, (_, j) => steps.subarray(most - j - 1, most - j - 1 + rows));
  const columns = [series.subarray(most, most + rows), ...lagged];
  const gram = columns.map((a) => columns.map((b) => dot(a, b)));
  const along = columns.map((column) => dot(column, target));
  let [least, spectrum] = [Number.POSITIVE_INFINITY, Number.NaN];
  for (let lags = 0; lags <= most; lags++) {
    const parts = solve(gram, along.slice(0, lags + 1));
    const variance = (dot(target, target) - dot(parts, along)) / rows;
    const criterion = Math.log(variance) + (2 * ((parts[0] ** 2 * gram[0][0]) / variance + lags)) / rows;
    if (!(criterion < least)) continue;
    least = criterion;
    spectrum = variance / (1 - parts.slice(1).reduce((sum, part) => sum + part, 0)) ** 2;
  }
  return spectrum;
}

/** The LM test of a fractional unit root (Chang and Perron 2017), standard normal for a random walk. */
export function fractionalUnitRoot(values: Float64Array, breaks: readonly number[]): number {
  const columns = trendColumns(values.length, breaks).slice(1).map(differences);
  const steps = differences(values);
  const residuals = remainder(steps, columns, regress(steps, columns));
  const n = residuals.length;
  let sum = 0;
  for (let lag = 1; lag < n; lag++) sum += laggedProducts(residuals, n, lag) / lag;
  return (Math.sqrt(6 * values.length) / Math.PI) * (sum / dot(residuals, residuals));
}
