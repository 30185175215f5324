import { flatTopVariance } from "../../math/long-run.js";
import { laggedProducts, meanOf, quantileOf, varianceOf } from "../../math/series.js";
import * as is from "../../model/state.js";
import { fitScad } from "./scad.js";

/** A predictor that is missing from more than this share of the rows is left out. */
const MOST_MISSING = 0.3;
/** One reading's score counts up to this many long-run standard deviations, so that a spike is no change. */
const CLIP = 3.5;
/** Residuals are never taken to be smaller than this share of the channel's spread. */
const EXACT = 1e-4;

function spreadOf(values: Float64Array): number {
  return (quantileOf(values, 0.9) - quantileOf(values, 0.1)) / 2.56 || Math.sqrt(varianceOf(values));
}

/** The flat-top estimate, or what an AR(1) implies if that is more: the first falls short on long memory. */
function longRunDeviation(scores: Float64Array): number {
  const n = scores.length;
  const squares = laggedProducts(scores, n, 0);
  const correlation = Math.max(0, Math.min(laggedProducts(scores, n, 1) / squares + 2 / n || 0, 0.98));
  return Math.sqrt(Math.max(flatTopVariance(scores).variance, ((squares / n) * (1 + correlation)) / (1 - correlation)));
}

/** The first channel as a linear function of the others, and how far a new row departs from it. */
export class Model {
  static readonly state: is.State<Model> = {
    centres: is.numbers,
    gains: is.numbers,
    rows: is.number,
    noise: is.number,
    swing: is.number,
    residual: is.number,
    scores: is.numbers,
    biases: is.numbers,
    deviations: is.numbers,
  };

  /** The estimate is `centres[0] + Σ gains[i] (value[i] − centres[i])`. */
  readonly centres: Float64Array;
  readonly gains: Float64Array;
  /** The rows that it was fitted on; 0 before the first fit. */
  rows = 0;
  /** The standard deviation of the residuals, and of the estimates. */
  noise = 0;
  swing = 0;
  /** The last row: its residual, and its two scores in long-run standard deviations, for an offset and for a gain. */
  residual = 0;
  readonly scores = new Float64Array(2);
  readonly biases = new Float64Array(2);
  readonly deviations = new Float64Array(2).fill(1);
  readonly #quantile: number | undefined;

  constructor(channels: number, quantile: number | undefined) {
    this.centres = new Float64Array(channels);
    this.gains = new Float64Array(channels);
    this.#quantile = quantile;
  }

  /** `table` holds the rows one after another, with NaN for a missing value. False if nothing predicts the channel. */
  fit(table: Float64Array): boolean {
    const width = this.gains.length;
    const all = Array.from({ length: table.length / width }, (_, row) =>
      table.subarray(row * width, (row + 1) * width),
    );
    const present = [...this.gains.keys()].filter(
      (i) => all.filter((row) => Number.isNaN(row[i])).length <= MOST_MISSING * all.length,
    );
    const rows = all.filter((row) => present.every((i) => !Number.isNaN(row[i])));
    this.rows = 0;
    this.gains.fill(0);
    if (rows.length < all.length / 3) return false;
    const series = present.map((i) => Float64Array.from(rows, (row) => row[i]));
    const centres = series.map((values) => quantileOf(values, 0.5));
    const spreads = series.map((values, j) => spreadOf(values.map((value) => value - centres[j])));
    const [target, ...columns] = series.map((values, j) =>
      values.map((value) => (value - centres[j]) / (spreads[j] || 1)),
    );
    const { intercept, coefficients, residuals } = fitScad(target, columns, this.#quantile);
    if (!coefficients.some((part) => Math.abs(part) > 0)) return false;
    for (const [j, i] of present.entries()) {
      this.centres[i] = centres[j] + (j === 0 ? intercept * spreads[0] : 0);
      if (j > 0 && spreads[j] > 0) this.gains[i] = (coefficients[j - 1] * spreads[0]) / spreads[j];
    }
    this.rows = rows.length;
    this.noise = Math.max(spreadOf(residuals), EXACT) * spreads[0];
    this.swing = spreadOf(target.map((value, t) => value - residuals[t])) * spreads[0];
    const raw = rows.map((row) => (this.#measure(row) ? [...this.scores] : [0, 0]));
    for (const k of this.scores.keys()) {
      const scores = Float64Array.from(raw, (pair) => pair[k]);
      const mean = meanOf(scores);
      this.biases[k] = mean;
      this.deviations[k] = Math.max(longRunDeviation(scores.map((score) => score - mean)), 0.2);
    }
    return true;
  }

  /** False if the row lacks a value that the relation needs. */
  score(row: Float64Array): boolean {
    if (!this.#measure(row)) return false;
    for (let k = 0; k < 2; k++)
      this.scores[k] = Math.max(-CLIP, Math.min((this.scores[k] - this.biases[k]) / this.deviations[k], CLIP));
    return true;
  }

  #measure(row: Float64Array): boolean {
    const { centres, gains } = this;
    let estimate = 0;
    for (let i = 1; i < gains.length; i++) if (gains[i] !== 0) estimate += gains[i] * (row[i] - centres[i]);
    this.residual = row[0] - centres[0] - estimate;
    const size = this.residual / this.noise;
    // The quantile's score is the residual's sign, softened so that readings which tie count for neither side.
    const sign = Math.max(0, Math.min(0.5 - 5 * size, 1));
    const score = this.#quantile === undefined ? size : this.#quantile - sign;
    this.scores[0] = score;
    // A weight that grew with the estimate would make a long stay at one end of the range look like evidence.
    this.scores[1] = score * Math.max(-1, Math.min((2 * estimate) / this.swing || 0, 1));
    return !Number.isNaN(size);
  }
}
