export function normalDensity(x: number): number {
  return Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);
}

/** Φ(x), to about twelve digits in either tail: its Taylor series near 0, Laplace's continued fraction beyond. */
export function normalCdf(x: number): number {
  if (Math.abs(x) < 3) {
    let sum = x;
    for (let n = 3, term = x; Math.abs(term) > 1e-16; n += 2) {
      term *= (x * x) / n;
      sum += term;
    }
    return 0.5 + normalDensity(x) * sum;
  }
  let fraction = Math.abs(x);
  for (let n = 60; n >= 1; n--) fraction = Math.abs(x) + n / fraction;
  const tail = normalDensity(x) / fraction;
  return x > 0 ? 1 - tail : tail;
}

/** Siegmund's ν, which corrects a run length for the overshoot of a boundary (Xie 2021, eq 3.15). */
export function overshoot(x: number): number {
  const half = x / 2;
  return (normalCdf(half) - 0.5) / half / (half * normalCdf(half) + normalDensity(half));
}
