/** The median of the first `count` values, which are sorted in place. By insertion: for a few dozen values at most. */
export function medianInPlace(values: Float64Array, count: number): number {
  for (let i = 1; i < count; i++) {
    const value = values[i];
    let j = i;
    for (; j > 0 && values[j - 1] > value; j--) values[j] = values[j - 1];
    values[j] = value;
  }
  return count === 0 ? Number.NaN : (values[(count - 1) >> 1] + values[count >> 1]) / 2;
}
