/**
 * Verdicts spread over a graph of incidents, under a Laplacian prior and a probit link (Hartog and van Zanten,
 * algorithm 4). A few verdicts cannot pin the prior's scale, so it is fixed. O(n³), for 200 incidents at most.
 */
import { eigen } from "../../math/eigen.js";
import { dot } from "../../math/linear.js";
import { normalCdf } from "../../math/normal.js";
import { Random } from "../../math/random.js";
import type { Field } from "../review.js";
import { laplacianOf } from "./graph.js";

const NEIGHBOURS = 10;
const SCALE = 0.1;
const SWEEPS = 400;
const DISCARDED = 100;

/** A normal draw about `mean` that is positive. Far from zero, its tail is nearly exponential. */
function positive(random: Random, mean: number): number {
  if (mean < -2) return Math.log(random.uniform()) / mean;
  for (;;) {
    const draw = mean + random.normal();
    if (draw > 0) return draw;
  }
}

/** How likely each incident is to be real. */
export function chancesOf({ distances, verdicts }: Field): number[] {
  const [random, size] = [new Random(1), verdicts.length];
  const { values, vectors } = eigen(laplacianOf(distances, NEIGHBOURS));
  const variances = values.map((value) => 1 / (1 + SCALE * (value + 1 / size ** 2) ** 2));
  const [chances, field] = [verdicts.map(() => 0), new Float64Array(size)];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const latent = field.map((mean, i) => {
      const sign = verdicts[i] === "real" ? 1 : -1;
      return verdicts[i] ? sign * positive(random, sign * mean) : mean + random.normal();
    });
    field.fill(0);
    for (const [k, vector] of vectors.entries()) {
      const part = variances[k] * dot(vector, latent) + Math.sqrt(variances[k]) * random.normal();
      for (let i = 0; i < size; i++) field[i] += part * vector[i];
    }
    for (let i = 0; i < size && sweep >= DISCARDED; i++) chances[i] += normalCdf(field[i]) / (SWEEPS - DISCARDED);
  }
  return chances;
}

export const byUncertainty = (field: Field): number[] => chancesOf(field).map((chance) => chance * (1 - chance));
