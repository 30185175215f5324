/** Seeded sources for the benchmarks and tests of counts, states and correlated noise. */
import type { Random } from "../../src/math/random.js";

/** AR(1) noise of unit variance. */
export function correlated(random: Random, correlation: number): () => number {
  let value = random.normal();
  return () => (value = correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal());
}

export function poisson(random: Random, mean: number): number {
  let count = 0;
  const wait = (): number => -Math.log(random.uniform());
  for (let waited = wait(); waited < mean; waited += wait()) count += 1;
  return count;
}

/** Negative-binomial INGARCH(1, 1) counts with this whole `size`; the parameters are ω, α and β. */
export function bursts(random: Random, size: number): (parameters: readonly number[]) => number {
  let [forecast, count] = [Number.NaN, 0];
  return ([omega, alpha, beta]) => {
    forecast = Number.isNaN(forecast) ? omega / (1 - alpha - beta) : omega + alpha * count + beta * forecast;
    let gamma = 0;
    for (let i = 0; i < size; i++) gamma -= Math.log(random.uniform());
    count = poisson(random, (forecast * gamma) / size);
    return count;
  };
}

/** A state that is drawn anew, with the given shares, once in `dwell` readings. */
export function states(random: Random, dwell: number): (shares: readonly number[]) => number {
  let state = 0;
  return (shares) => {
    if (random.uniform() * dwell >= 1) return state;
    let left = random.uniform();
    for (state = 0; state < shares.length - 1 && left >= shares[state]; state++) left -= shares[state];
    return state;
  };
}
