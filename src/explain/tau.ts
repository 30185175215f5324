/** The τ-estimator of a break in a level (Fiteni 2004, eq 2 to 5), with bisquare functions. It ignores spikes. */
import { quantileOf } from "../math/series.js";

const [C1, B, C2] = [1.56, 0.203, 6.08];

function rho(u: number, c: number): number {
  const left = Math.max(1 - (u * u) / (c * c), 0);
  return ((c * c) / 6) * (1 - left * left * left);
}

/** Yohai and Zamar's iteration: the M-scale, then both levels by weighted means. Returns τ². */
function tauSquared(values: Float64Array, at: number, first: number, second: number, guess: number): number {
  const levels = [first, second];
  let scale = guess;
  let tau = 0;
  for (let round = 0; round < 5; round++) {
    let [tight, wide, above, below] = [0, 0, 0, 0];
    const sums = [0, 0, 0, 0, 0, 0, 0, 0];
    for (let i = 0; i < values.length; i++) {
      const side = i < at ? 0 : 1;
      const u = (values[i] - levels[side]) / scale;
      const w1 = Math.max(1 - (u / C1) ** 2, 0) ** 2;
      const w2 = Math.max(1 - (u / C2) ** 2, 0) ** 2;
      tight += rho(u, C1);
      wide += rho(u, C2);
      above += 2 * rho(u, C2) - w2 * u * u;
      below += w1 * u * u;
      sums[4 * side] += w1 * u;
      sums[4 * side + 1] += w2 * u;
      sums[4 * side + 2] += w1;
      sums[4 * side + 3] += w2;
    }
    tau = (scale * scale * wide) / values.length;
    const mix = below > 0 ? above / below : 0;
    for (let side = 0; side < 2; side++) {
      const weight = mix * sums[4 * side + 2] + sums[4 * side + 3];
      if (weight > 0) levels[side] += (scale * (mix * sums[4 * side] + sums[4 * side + 1])) / weight;
    }
    scale *= tight / values.length / B;
    if (!(scale > 0)) return 0;
  }
  return tau;
}

/** The best of the breaks within `reach` of `near`. Where most readings are alike there is no scale, and `near` stands. */
export function tauBreak(values: Float64Array, near: number, reach: number): number {
  const [first, second] = [values.subarray(0, near), values.subarray(near)].map((side) => quantileOf(side, 0.5));
  const misses = values.map((value, i) => Math.abs(value - (i < near ? first : second)));
  const scale = quantileOf(misses, 0.5) / 0.6745;
  if (scale === 0) return near;
  let [best, least] = [near, tauSquared(values, near, first, second, scale)];
  for (let at = Math.max(near - reach, 2); at <= Math.min(near + reach, values.length - 2); at++) {
    const tau = tauSquared(values, at, first, second, scale);
    if (tau < least) [best, least] = [at, tau];
  }
  return best;
}
