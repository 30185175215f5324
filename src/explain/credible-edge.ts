/**
 * A sharp edge with its credible band (Li and Ghosal 2017, section 5). The radius is a short Fourier series with a prior
 * that favours smooth shapes, and each side has a Gaussian law of its own. The coefficients are drawn by Metropolis steps,
 * the prior's smoothness is fixed, and the sides take their fitted laws, which brings a spot down to some tens of milliseconds.
 */
import { Random } from "../math/random.js";
import { meanOf, quantileOf, varianceOf } from "../math/series.js";

export interface Sighting {
  distance: number;
  angle: number;
  value: number;
}

/** The prior deviation of each order's coefficients, as a share of the mean radius. */
const PRIOR = [0.3, 0.25, 0.18, 0.08, 0.04, 0.02];
const [SWEEPS, BURN_IN] = [400, 100];
const TERMS = 2 * PRIOR.length - 1;

const orderOf = (term: number): number => Math.ceil(term / 2);
const waveAt = (term: number, angle: number): number => (term % 2 ? Math.sin : Math.cos)(orderOf(term) * angle);

/** How much likelier each pixel is inside than outside, as a logarithm. */
function oddsOf(pixels: readonly Sighting[], radii: Float64Array): number[] {
  const [inside, outside] = [true, false].map((side) => {
    const values = pixels.filter(({ distance }, at) => distance < radii[at] === side).map(({ value }) => value);
    return { mean: meanOf(values), variance: varianceOf(values) };
  });
  const logOf = (value: number, { mean, variance }: typeof inside): number =>
    -((value - mean) ** 2 / variance + Math.log(variance)) / 2;
  return pixels.map(({ value }) => logOf(value, inside) - logOf(value, outside) || 0);
}

export function credibleEdge(
  pixels: readonly Sighting[],
  radius: number,
  angles: number[],
): { radii: number[]; band: number } {
  const [random, terms, radii] = [new Random(1), new Float64Array(TERMS), new Float64Array(pixels.length).fill(radius)];
  const waves = Array.from(terms, (_, term) => Float64Array.from(pixels, ({ angle }) => waveAt(term, angle)));
  const draws: number[][] = [];
  let odds: number[] = [];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    if (sweep % 10 === 0) odds = oddsOf(pixels, radii);
    for (const [term, wave] of waves.entries()) {
      const deviation = radius * PRIOR[orderOf(term)];
      const step = Math.min(deviation, radius / 15) * random.normal();
      let gain = (terms[term] ** 2 - (terms[term] + step) ** 2) / (2 * deviation ** 2);
      for (let at = 0; at < wave.length; at++)
        gain +=
          odds[at] *
          (Number(pixels[at].distance < radii[at] + step * wave[at]) - Number(pixels[at].distance < radii[at]));
      if (!(Math.log(random.uniform()) < gain)) continue;
      terms[term] += step;
      for (let at = 0; at < wave.length; at++) radii[at] += step * wave[at];
    }
    if (sweep >= BURN_IN)
      draws.push(angles.map((angle) => terms.reduce((sum, part, term) => sum + part * waveAt(term, angle), radius)));
  }
  const means = angles.map((_, ray) => meanOf(draws.map((draw) => draw[ray])));
  const furthest = draws.map((draw) => Math.max(...draw.map((one, ray) => Math.abs(one - means[ray]))));
  return { radii: means, band: quantileOf(furthest, 0.95) };
}
