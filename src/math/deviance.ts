/** AR(1) noise around a level that may walk. Variances are in units of the noise's innovations. */
export interface NoiseModel {
  correlation: number;
  /** The variance that the level gains at each point from `walksFrom` on. */
  walk: number;
  walksFrom: number;
  /** The factor on the noise's variance from `loudFrom` on. */
  loudness: number;
  loudFrom: number;
}

export const WHITE: Readonly<NoiseModel> = { correlation: 0, walk: 0, walksFrom: 0, loudness: 1, loudFrom: 0 };

/** A fit is never taken to be closer than this share of the series' own variance. */
const PERFECT = 1e-6;

/**
 * −2 log-likelihood, up to a constant, of the first `count` values as a level, plus some multiple of `shape`, plus
 * this noise. One Kalman filter whitens both; the level, the multiple and the noise's size are those that fit best.
 */
export function deviance(
  values: Float64Array,
  shape: Float64Array | undefined,
  count: number,
  noise: Readonly<NoiseModel>,
): number {
  const { correlation, walk, walksFrom, loudness, loudFrom } = noise;
  const kept = 1 - correlation;
  let doubt = 1 / (1 - correlation * correlation);
  let level = values[0];
  let shapeLevel = shape ? shape[0] : 0;
  let yy = 0;
  let xy = 0;
  let xx = 0;
  let squares = 0;
  let logSpread = 0;
  let product = 1;
  for (let t = 1; t < count; t++) {
    const gained = t >= walksFrom ? walk : 0;
    const spread = kept * kept * doubt + gained + (t >= loudFrom ? loudness : 1);
    const gain = (kept * doubt + gained) / spread;
    const error = values[t] - correlation * values[t - 1] - kept * level;
    const shapeError = shape ? shape[t] - correlation * shape[t - 1] - kept * shapeLevel : 0;
    level += gain * error;
    shapeLevel += gain * shapeError;
    doubt += gained - gain * gain * spread;
    yy += (error * error) / spread;
    xy += (error * shapeError) / spread;
    xx += (shapeError * shapeError) / spread;
    squares += (values[t] - values[0]) ** 2;
    product *= spread;
    if (t % 16 !== 0) continue;
    logSpread += Math.log(product);
    product = 1;
  }
  const left = Math.max(yy - (xx > 0 ? (xy * xy) / xx : 0), PERFECT * squares, Number.MIN_VALUE);
  return (count - 1) * Math.log(left) + logSpread + Math.log(product);
}
