import * as is from "../../model/state.js";
import { Subspace } from "./subspace.js";

/**
 * Subspace CUSUM (Xie 2021, eq 3.9) on frames that are white without a change: S ← max(S, 0) + (ûᵀx)² − d. Here û comes
 * from the window before x, not after it: the two are independent all the same, and no frames of delay are paid.
 */
export class SubspaceCusum {
  static readonly state: is.State<SubspaceCusum> = {
    subspace: is.part,
    statistic: is.number,
    energy: is.number,
    drift: is.number,
    ceiling: is.number,
  };

  readonly subspace: Subspace;
  statistic = 0;
  /** The last (ûᵀx)². Its mean is 1 without a change. */
  energy = 0;
  drift: number;
  /** No frame adds more energy than this. */
  ceiling = Number.POSITIVE_INFINITY;
  readonly #iterations: number;

  constructor(size: number, window: number, drift: number) {
    this.subspace = new Subspace(size, window);
    this.drift = drift;
    this.#iterations = size > 16 ? 1 : 2;
  }

  observe(frame: Float64Array): void {
    const { direction } = this.subspace;
    let along = 0;
    for (let i = 0; i < frame.length; i++) along += direction[i] * frame[i];
    this.energy = Math.min(along * along, this.ceiling);
    this.statistic = Math.max(this.statistic, 0) + this.energy - this.drift;
    this.subspace.add(frame);
    for (let i = 0; i < this.#iterations; i++) this.subspace.iterate();
  }
}

/** The drift that is best for a component of strength ρ whose direction is known (eq 3.8). */
export function driftFor(strength: number): number {
  return (1 + 1 / strength) * Math.log(1 + strength);
}

/** The threshold whose run length without a change is about e^`logRun` frames: b = log γ / δ, with δ from eq 3.25. */
export function cusumThreshold(strength: number, logRun: number): number {
  return (logRun * 2 * (1 + strength)) / strength;
}

/** How far the statistic is carried past its two barriers, together, in units of the frames' variance. */
const OVERSHOOT = 3;

/**
 * The same with the constant that first order leaves out, for frames of this variance. δ solves eq 3.25, and the run
 * length is that of a random walk held at zero: e^δ(b + overshoot) / δ(d − σ²).
 */
export function thresholdForRun(drift: number, variance: number, logRun: number): number {
  let [low, high] = [0, 1 / (2 * variance)];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (-Math.log(1 - 2 * variance * middle) / (2 * middle) < drift) low = middle;
    else high = middle;
  }
  return (logRun + Math.log(low * (drift - variance))) / low - OVERSHOOT * variance;
}
