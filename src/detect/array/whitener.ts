import * as is from "../../model/state.js";

/** Takes the standing correlation out of frames whose channels each have about unit variance. */
export interface Whitener {
  /** Frames that the estimate rests on. Lower it to learn faster. */
  count: number;
  learn(frame: Float64Array): void;
  whiten(frame: Float64Array, into: Float64Array): void;
  /** Each channel's standing covariance with the sum of all, each at its weight. Its own variance counts as 1. */
  covariancesWith(weights: Float64Array): Float64Array;
}

const MEMORY = 1000;
const REFRESH_EVERY = 16;
/** Variance added in every direction, so that a constant or a duplicated channel leaves the covariance invertible. */
export const RIDGE = 0.05;

/** Up to this many channels the whole covariance is learned; beyond, a few factors. */
const MAX_FULL = 24;

export function createWhitener(size: number): Whitener {
  return size <= MAX_FULL ? new FullWhitener(size) : new FactorWhitener(size);
}

/** By the Cholesky factor of a slowly tracked covariance, shrunk towards the identity while it is young. */
class FullWhitener implements Whitener {
  static readonly state: is.State<FullWhitener> = {
    count: is.number,
    sinceRefresh: is.number,
    covariance: is.numbers,
    factor: is.numbers,
  };

  count = 0;
  sinceRefresh = 0;
  readonly covariance: Float64Array;
  readonly factor: Float64Array;
  readonly #size: number;

  constructor(size: number) {
    this.covariance = new Float64Array(size * size);
    this.factor = new Float64Array(size * size);
    this.#size = size;
    this.#refresh();
  }

  learn(frame: Float64Array): void {
    const { covariance } = this;
    const size = this.#size;
    this.count = Math.min(this.count + 1, MEMORY);
    const rate = 1 / this.count;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) covariance[i * size + j] += rate * (frame[i] * frame[j] - covariance[i * size + j]);
    }
    if (++this.sinceRefresh >= REFRESH_EVERY) this.#refresh();
  }

  whiten(frame: Float64Array, into: Float64Array): void {
    const { factor } = this;
    const size = this.#size;
    for (let i = 0; i < size; i++) {
      let rest = frame[i];
      for (let j = 0; j < i; j++) rest -= factor[i * size + j] * into[j];
      into[i] = rest / factor[i * size + i];
    }
  }

  covariancesWith(weights: Float64Array): Float64Array {
    const between = (i: number, j: number): number =>
      i === j ? 1 : this.covariance[Math.max(i, j) * this.#size + Math.min(i, j)];
    return weights.map((_, i) => weights.reduce((sum, weight, j) => sum + weight * between(i, j), 0));
  }

  #refresh(): void {
    const { covariance, factor } = this;
    const size = this.#size;
    const trust = this.count / (this.count + 2 * size);
    this.sinceRefresh = 0;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        let rest = trust * covariance[i * size + j];
        // A channel that has been absent or constant comes back with unit variance, not with none.
        if (i === j) rest = Math.max(rest + 1 - trust, 1) + RIDGE;
        for (let k = 0; k < j; k++) rest -= factor[i * size + k] * factor[j * size + k];
        factor[i * size + j] = i === j ? Math.sqrt(rest) : rest / factor[j * size + j];
      }
    }
  }
}

const FACTORS = 8;

/**
 * By the leading principal components, each learned from what the earlier ones leave (Weng, Zhang and Hwang 2003), and
 * each shrunk to unit variance. O(channels) a frame.
 */
class FactorWhitener implements Whitener {
  static readonly state: is.State<FactorWhitener> = {
    count: is.number,
    directions: is.numbers,
    strengths: is.numbers,
    variances: is.numbers,
  };

  count = 0;
  /** Unit directions, their variances as estimated while learning, and as measured on frames not yet learned from. */
  readonly directions: Float64Array;
  readonly strengths = new Float64Array(FACTORS);
  readonly variances = new Float64Array(FACTORS).fill(1);
  readonly #rest: Float64Array;

  constructor(size: number) {
    this.directions = new Float64Array(FACTORS * size);
    this.#rest = new Float64Array(size);
  }

  learn(frame: Float64Array): void {
    const { directions, strengths, variances } = this;
    const rest = this.#rest;
    const size = rest.length;
    rest.set(frame);
    this.count = Math.min(this.count + 1, MEMORY);
    // Early frames were weighed against poor directions, so they are forgotten faster than a plain mean would.
    const rate = Math.max(3 / (this.count + 3), 1 / MEMORY);
    for (let f = 0, start = 0; f < FACTORS; f++, start += size) {
      let along = 0;
      for (let i = 0; i < size; i++) along += directions[start + i] * rest[i];
      variances[f] += rate * (along * along - variances[f]);
      const pull = rate * (strengths[f] === 0 ? 1 : along);
      let square = 0;
      for (let i = 0; i < size; i++) {
        const old = directions[start + i];
        directions[start + i] = (1 - rate) * strengths[f] * old + pull * rest[i];
        square += directions[start + i] ** 2;
        rest[i] -= along * old;
      }
      const isNew = strengths[f] === 0;
      strengths[f] = Math.sqrt(square);
      if (square > 0) for (let i = 0; i < size; i++) directions[start + i] /= strengths[f];
      if (isNew) return;
    }
  }

  whiten(frame: Float64Array, into: Float64Array): void {
    const { directions, variances } = this;
    const size = into.length;
    into.set(frame);
    for (let f = 0, start = 0; f < FACTORS; f++, start += size) {
      if (variances[f] <= 1) continue;
      let along = 0;
      for (let i = 0; i < size; i++) along += directions[start + i] * into[i];
      along *= 1 - 1 / Math.sqrt(variances[f]);
      for (let i = 0; i < size; i++) into[i] -= along * directions[start + i];
    }
  }

  covariancesWith(weights: Float64Array): Float64Array {
    const covariances = weights.slice();
    for (const [f, variance] of this.variances.entries()) {
      const direction = this.directions.subarray(f * weights.length, (f + 1) * weights.length);
      const along = direction.reduce((sum, part, i) => sum + part * weights[i], 0);
      for (const [i, part] of direction.entries())
        covariances[i] += Math.max(variance - 1, 0) * part * (along - part * weights[i]);
    }
    return covariances;
  }
}
