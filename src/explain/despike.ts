import { medianInPlace } from "../math/order.js";
import { differences, quantileOf } from "../math/series.js";

/** A spike lies this many standard deviations from its neighbours' median. */
const SPIKE = 4.5;
/** Readings that stray more often than this share are the signal's way, not spikes. */
const MOST = 0.05;

/** A copy in which each spike of one or two readings gives way to its neighbours' median. Steps stay sharp. */
export function despike(values: Float64Array): Float64Array {
  const n = values.length;
  if (n < 5 || new Set(values).size <= 2) return values.slice();
  const five = new Float64Array(5);
  const medians = values.map((_, i) => {
    const from = Math.max(0, Math.min(i - 2, n - 5));
    for (let j = 0; j < 5; j++) five[j] = values[from + j];
    return medianInPlace(five, 5);
  });
  const strays = values.map((value, i) => Math.abs(value - medians[i]));
  // The upper quartile of the distance between two Gaussian readings is 1.63 σ.
  const noise = quantileOf(differences(values).map(Math.abs), 0.75) / 1.63;
  const bound = Math.max(SPIKE * noise, quantileOf(strays, 1 - MOST));
  return values.map((value, i) => (strays[i] > bound ? medians[i] : value));
}
