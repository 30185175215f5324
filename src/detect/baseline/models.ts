/**
 * The candidate models of a channel: a level that wanders as a random walk, plus AR(1) noise. Variances are in units
 * of the noise's own innovation variance. Each model's Kalman filter is taken in its steady state.
 */

const CORRELATIONS = [-0.2, 0, 0.3, 0.55, 0.75, 0.9];
const WANDERS = [1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10];

export const MODEL_COUNT = CORRELATIONS.length * WANDERS.length;

/** The AR(1) coefficient. */
export const CORRELATION = new Float64Array(MODEL_COUNT);
/** The variance that the level gains each reading. */
export const WANDER = new Float64Array(MODEL_COUNT);
/** The model's place among the wanders, from 0. */
export const WANDER_RANK = new Float64Array(MODEL_COUNT);
/** The share of a forecast error that goes to the level. */
export const GAIN = new Float64Array(MODEL_COUNT);
export const FORECAST_VARIANCE = new Float64Array(MODEL_COUNT);

for (let model = 0; model < MODEL_COUNT; model++) {
  const rank = model % WANDERS.length;
  const [phi, q] = [CORRELATIONS[Math.floor(model / WANDERS.length)], WANDERS[rank]];
  // The Riccati equation at rest: ((1 - φ) P + q)² = q ((1 - φ)² P + q + 1).
  const [a, b] = [(1 - phi) ** 2, q * (1 - phi) * (1 + phi)];
  const level = (Math.sqrt(b * b + 4 * a * q) - b) / (2 * a);
  CORRELATION[model] = phi;
  WANDER[model] = q;
  WANDER_RANK[model] = rank;
  FORECAST_VARIANCE[model] = a * level + q + 1;
  GAIN[model] = ((1 - phi) * level + q) / FORECAST_VARIANCE[model];
}

/** White noise on a level that hardly moves. */
export const PLAIN_MODEL = CORRELATIONS.indexOf(0) * WANDERS.length;
