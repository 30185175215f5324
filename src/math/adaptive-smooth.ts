/**
 * Smoothing that keeps edges, by propagation and separation (Becker 2014, algorithm 2). Each point averages an ever wider
 * neighbourhood, but leaves out the points whose estimates differ from its own. It turns long slopes into stairs, so it is
 * for people, and never for a detector.
 */
import { quantileOf, type Series } from "./series.js";

const LAMBDA = 14.6;
const GROWTH = 1.25;

/** The noise of a series, from its steps over a few readings, so that correlated noise counts in full. */
export function noiseOf(values: Series): number {
  const lag = Math.min(4, values.length - 1);
  const steps = Array.from({ length: values.length - lag }, (_, i) => Math.abs(values[i + lag] - values[i]));
  return quantileOf(steps, 0.68) / Math.SQRT2 || Math.min(...steps.filter(Boolean), Infinity) / 3;
}

/** A series, or with `width` a frame, row by row. `reach` is the widest neighbourhood. */
export function smoothKeepingEdges(
  values: Series,
  noise: number,
  reach: number,
  width: number = values.length,
): Float64Array {
  const height = values.length / width;
  let [estimates, counts] = [Float64Array.from(values), new Float64Array(values.length).fill(1)];
  if (!(noise > 0 && noise < Infinity)) return estimates;
  for (let radius = 1; radius < reach; ) {
    radius = Math.min(radius * GROWTH ** (height > 1 ? 0.5 : 1), reach);
    const [span, last, most] = [Math.floor(radius), estimates, counts];
    counts = most.slice();
    estimates = last.map((own, at) => {
      const [x, y] = [at % width, Math.floor(at / width)];
      let [sum, weights] = [0, 0];
      for (let row = Math.max(y - span, 0); row <= Math.min(y + span, height - 1); row++) {
        for (let column = Math.max(x - span, 0); column <= Math.min(x + span, width - 1); column++) {
          const near = Math.max(1 - ((row - y) ** 2 + (column - x) ** 2) / radius ** 2, 0);
          const penalty = (most[at] * (own - last[row * width + column]) ** 2) / (2 * noise ** 2);
          const weight = near * Math.min(Math.max(2 - (2 * penalty) / LAMBDA, 0), 1);
          sum += weight * values[row * width + column];
          weights += weight;
        }
      }
      counts[at] = Math.max(most[at], weights);
      return sum / weights;
    });
  }
  return estimates;
}
