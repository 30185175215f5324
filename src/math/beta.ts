/** Tails of Student's and the binomial law, by the incomplete beta function. */

/** Stirling's series, after raising the argument to where it is exact to about twelve digits. */
export function logGamma(x: number): number {
  let [z, product] = [x, 1];
  for (; z < 12; z++) product *= z;
  const series = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * z * z)) / (z * z)) / (z * z)) / z;
  return (z - 0.5) * Math.log(z) - z + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}

/** Iₓ(a, b), by its hypergeometric series, whose terms are all positive. */
export function betaCdf(x: number, a: number, b: number): number {
  if (x <= 0 || x >= 1) return x <= 0 ? 0 : 1;
  if (x > (a + 1) / (a + b + 2)) return 1 - betaCdf(1 - x, b, a);
  let sum = 1;
  for (let n = 0, term = 1; term > 1e-14 * sum; n++) {
    term *= (x * (a + b + n)) / (a + 1 + n);
    sum += term;
  }
  return (sum / a) * Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b));
}

/** The chance of a `t` as far from zero, on either side. */
export const studentTails = (t: number, degrees: number): number =>
  betaCdf(degrees / (degrees + t * t), degrees / 2, 0.5);

/** The chance of so many successes or more. */
export const binomialTail = (successes: number, trials: number, share: number): number =>
  successes <= 0 ? 1 : betaCdf(share, successes, trials - successes + 1);
