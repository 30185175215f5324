import { meanOf } from "../../math/series.js";
import * as is from "../../model/state.js";

/** The most of a burst that carries over, α + β. */
const MOST_PERSISTENCE = 0.97;
/** The quasi-likelihood, in units of the dispersion, that feedback must gain to be believed. */
const LEAST_GAIN = 2.5;

/**
 * The INGARCH(1, 1) model of counts, λₜ = ω + αYₜ₋₁ + βλₜ₋₁, fitted by Poisson quasi-likelihood (Diop and Kengne 2020,
 * section 2), which needs only the mean to be right. ω is tied to the mean of the history.
 */
export class Ingarch {
  static readonly state: is.State<Ingarch> = {
    mean: is.number,
    alpha: is.number,
    beta: is.number,
    forecast: is.number,
    dispersion: is.number,
  };

  mean = 0;
  alpha = 0;
  beta = 0;
  /** The forecast for the next count. */
  forecast = 0;
  /** The mean of (Y − λ)² / λ: 1 for Poisson counts, more for bursty ones. */
  dispersion = 0;

  /** The part of each forecast that owes nothing to recent counts. */
  get base(): number {
    return (this.mean * (1 - this.alpha - this.beta)) / (1 - this.beta);
  }

  /** The standard error of the mean of so many counts, as a share of it. */
  uncertainty(count: number): number {
    return Math.sqrt((this.dispersion * this.mean) / count) / this.base;
  }

  step(value: number): void {
    this.forecast = this.mean * (1 - this.alpha - this.beta) + this.alpha * value + this.beta * this.forecast;
  }

  /** By a pattern search over α and β. The mean is taken to be at least `least`. */
  fit(history: Float64Array, count: number, least: number): void {
    this.mean = Math.max(meanOf(history, 0, count), least);
    let [alpha, beta] = [Math.max(this.alpha, 0.1), this.alpha > 0 ? this.beta : 0.4];
    if (alpha + beta > MOST_PERSISTENCE) beta = MOST_PERSISTENCE - alpha;
    let best = this.#run(history, count, alpha, beta);
    for (let stride = 0.16, moves = 0; stride > 0.015 && moves < 24; moves++) {
      const from = best;
      for (const [toAlpha, toBeta] of DIRECTIONS) {
        const [a, b] = [alpha + stride * toAlpha, beta + stride * toBeta];
        const likelihood = a < 0 || b < 0 || a + b > MOST_PERSISTENCE ? best : this.#run(history, count, a, b);
        if (likelihood > best) [alpha, beta, best] = [a, b, likelihood];
      }
      if (best === from) stride /= 2;
    }
    const plain = this.#run(history, count, 0, 0);
    if (best - plain > LEAST_GAIN * this.dispersion) this.#run(history, count, alpha, beta);
  }

  /** Adopts these parameters, runs them over the history, and returns their quasi-likelihood. */
  #run(history: Float64Array, count: number, alpha: number, beta: number): number {
    const omega = this.mean * (1 - alpha - beta);
    let forecast = this.mean;
    let likelihood = 0;
    let pearson = 0;
    for (let t = 0; t < count; t++) {
      const value = history[t];
      likelihood += (value > 0 ? value * Math.log(forecast / this.mean) : 0) - forecast;
      pearson += (value - forecast) ** 2 / forecast;
      forecast = omega + alpha * value + beta * forecast;
    }
    this.alpha = alpha;
    this.beta = beta;
    this.forecast = forecast;
    this.dispersion = pearson / count;
    return likelihood;
  }
}

const DIRECTIONS = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
  [0.5, -1],
  [-0.5, 1],
];
