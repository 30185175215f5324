import { normalCdf } from "../math/normal.js";
import { meanOf } from "../math/series.js";

/** The correlation of successive values, each about the mean of its own sample; 0 if it is negative. */
function persistenceOf(samples: Float64Array[]): number {
  let [products, squares] = [0, 0];
  for (const sample of samples) {
    const mean = meanOf(sample);
    for (const [t, value] of sample.entries()) {
      squares += (value - mean) ** 2;
      if (t > 0) products += (value - mean) * (sample[t - 1] - mean);
    }
  }
  return Math.max(products / squares || 0, 0);
}

/**
 * The two-sided chance that two samples of one distribution lie as far apart in rank, by the Mann-Whitney test.
 * Values that persist count as fewer, as those of an AR(1) process would.
 */
export function rankPValue(before: Float64Array, after: Float64Array): number {
  const [m, n] = [before.length, after.length];
  if (m === 0 || n === 0) return 1;
  let lead = 0;
  for (const early of before) for (const late of after) lead += Math.sign(late - early) / 2;
  const persistence = persistenceOf([before, after]);
  const variance = (((m * n * (m + n + 1)) / 12) * (1 + persistence)) / (1 - persistence);
  return 2 * normalCdf(-Math.abs(lead) / Math.sqrt(variance));
}
