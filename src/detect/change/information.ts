/** What the next reading would tell about the run length, in nats (Gundersen et al. 2021, eq 23). */

const CELLS = 24;
const mixture = new Float64Array(CELLS);
const cell = new Float64Array(CELLS);

/** For runs that each forecast a Gaussian. The reading is cut into cells that span the forecasts. */
export function gaussianInformation(weight: Float64Array, means: Float64Array, variances: Float64Array): number {
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < weight.length; i++) {
    if (weight[i] === 0) continue;
    low = Math.min(low, means[i] - 3 * Math.sqrt(variances[i]));
    high = Math.max(high, means[i] + 3 * Math.sqrt(variances[i]));
  }
  const width = (high - low) / CELLS;
  let total = 0;
  let within = 0;
  mixture.fill(0);
  for (let i = 0; i < weight.length; i++) {
    if (weight[i] === 0) continue;
    const precision = 0.5 / Math.max(variances[i], (width * width) / 12);
    let sum = 0;
    let energy = 0;
    for (let c = 0; c < CELLS; c++) {
      const exponent = precision * (low + (c + 0.5) * width - means[i]) ** 2;
      cell[c] = exponent < 30 ? Math.exp(-exponent) : 0;
      sum += cell[c];
      energy += cell[c] * exponent;
    }
    for (let c = 0; c < CELLS; c++) mixture[c] += (weight[i] * cell[c]) / sum;
    within += weight[i] * (energy / sum + Math.log(sum));
    total += weight[i];
  }
  let entropy = 0;
  for (let c = 0; c < CELLS; c++) entropy += surprise(mixture[c] / total);
  return Math.max(entropy - within / total, 0);
}

/** For runs that each give a chance of yes. */
export function bernoulliInformation(weight: Float64Array, chances: Float64Array): number {
  let total = 0;
  let yes = 0;
  let within = 0;
  for (let i = 0; i < weight.length; i++) {
    total += weight[i];
    yes += weight[i] * chances[i];
    within += weight[i] * (surprise(chances[i]) + surprise(1 - chances[i]));
  }
  return Math.max(surprise(yes / total) + surprise(1 - yes / total) - within / total, 0);
}

function surprise(probability: number): number {
  return probability > 0 ? -probability * Math.log(probability) : 0;
}
