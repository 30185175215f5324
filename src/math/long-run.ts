/** The long-run variance of residuals: n times the variance of their mean, whatever their correlation. */
import { laggedProducts, type Series } from "./series.js";

/** With Bartlett's kernel, over the first `count` residuals. */
export function bartlettVariance(residuals: Series, count: number, lags: number): number {
  let sum = laggedProducts(residuals, count, 0);
  for (let lag = 1; lag <= lags; lag++) sum += 2 * (1 - lag / (lags + 1)) * laggedProducts(residuals, count, lag);
  return sum / count;
}

/**
 * With the flat-top kernel and its automatic bandwidth (Hušková and Kirch 2010, eq 2.1, c = 1.4, K = 3). The floor of
 * eq 2.3 is taken as a share of the variance, so that it has no unit.
 */
export function flatTopVariance(residuals: Series): { variance: number; bandwidth: number } {
  const n = residuals.length;
  const products = [laggedProducts(residuals, n, 0)];
  const at = (lag: number): number => (products[lag] ??= laggedProducts(residuals, n, lag));
  const negligible = 1.4 * Math.sqrt(Math.log10(n) / n) * products[0];
  let reach = 1;
  while (reach < n / 8 && [1, 2, 3].some((k) => Math.abs(at(reach + k)) > negligible)) reach += 1;
  const bandwidth = 2 * reach;
  let sum = products[0];
  for (let lag = 1; lag < bandwidth; lag++) sum += 2 * Math.min(1, 2 * (1 - lag / bandwidth)) * at(lag);
  return { variance: Math.max(sum, products[0] / Math.log(n) ** 2) / n, bandwidth };
}
