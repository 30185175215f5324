/** Summaries of a finished series. */
export type Series = ArrayLike<number>;

export function meanOf(values: Series, from: number = 0, to: number = values.length): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += values[i];
  return sum / (to - from);
}

/** The mean squared distance from the mean. */
export function varianceOf(values: Series, from: number = 0, to: number = values.length): number {
  const mean = meanOf(values, from, to);
  let sum = 0;
  for (let i = from; i < to; i++) sum += (values[i] - mean) ** 2;
  return sum / (to - from);
}

export function quantileOf(values: Series, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (place % 1) * (sorted[Math.ceil(place)] - below);
}

export function differences(values: Float64Array): Float64Array {
  return values.slice(1).map((value, i) => value - values[i]);
}

/** The sum of products of values `lag` apart, among the first `count`. */
export function laggedProducts(values: Series, count: number, lag: number): number {
  let sum = 0;
  for (let i = lag; i < count; i++) sum += values[i] * values[i - lag];
  return sum;
}

/** For a payload: so many significant digits. */
export function rounded(value: number, digits: number = 3): number {
  return Number(value.toPrecision(digits));
}
