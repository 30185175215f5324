/** Regression with the SCAD penalty, which sets useless coefficients to 0 and leaves clear ones unshrunk. */
import { dot, remainder } from "../../math/linear.js";
import { flatTopVariance } from "../../math/long-run.js";
import { meanOf, quantileOf } from "../../math/series.js";

const A = 3.7;
const PENALTIES = [0.6, 0.3, 0.15, 0.08, 0.04, 0.02, 0.01, 0.004, 0.001];
/** The quantile loss is rounded off within this share of the residuals' size. */
const CORNER = 0.05;

export interface Fit {
  intercept: number;
  coefficients: number[];
  residuals: Float64Array;
}

/** Fan and Li's thresholding rule. */
function threshold(z: number, penalty: number): number {
  const size = Math.abs(z);
  if (size <= 2 * penalty) return Math.sign(z) * Math.max(size - penalty, 0);
  return size > A * penalty ? z : ((A - 1) * z - Math.sign(z) * A * penalty) / (A - 2);
}

interface Moments {
  means: number[];
  gram: number[][];
  along: number[];
}

function momentsOf(target: Float64Array, columns: Float64Array[], weights: Float64Array): Moments {
  const total = meanOf(weights) * weights.length;
  const means = columns.map((column) => dot(column, weights) / total);
  const weighted = new Float64Array(weights.length);
  const [gram, along]: [number[][], number[]] = [[], []];
  for (const [j, column] of columns.entries()) {
    for (let i = 0; i < weighted.length; i++) weighted[i] = (weights[i] * (column[i] - means[j])) / total;
    gram.push(columns.map((other, k) => (k < j ? gram[k][j] : dot(weighted, other))));
    along.push(dot(weighted, target));
  }
  return { means, gram, along };
}

/** Coordinate descent, from the coefficients as they are. */
function descend({ gram, along }: Moments, coefficients: number[], penalty: number): void {
  for (let sweep = 0, moved = 1; sweep < 500 && moved > 1e-6; sweep++) {
    moved = 0;
    for (let j = 0; j < along.length; j++) {
      const z = coefficients[j] + (along[j] - dot(gram[j], coefficients)) / gram[j][j];
      const next = gram[j][j] > 1e-12 ? threshold(z, penalty) : 0;
      moved = Math.max(moved, Math.abs(next - coefficients[j]));
      coefficients[j] = next;
    }
  }
}

/**
 * Least squares (Ratnasingam 2020, eq 2.1.2) or, by reweighting, a quantile (chapter 3). The series come in units of
 * their own spread. The penalty is chosen by BIC, on as many readings as the residuals' correlation leaves independent.
 */
export function fitScad(target: Float64Array, columns: Float64Array[], quantile?: number): Fit {
  const n = target.length;
  const weights = new Float64Array(n).fill(1);
  const coefficients = columns.map(() => 0);
  const settle = (): Fit => {
    const left = remainder(target, columns, coefficients);
    const intercept = quantile === undefined ? meanOf(left) : quantileOf(left, quantile);
    for (let i = 0; i < n; i++) left[i] -= intercept;
    return { intercept, coefficients: [...coefficients], residuals: left };
  };
  const slope = (residual: number): number => (quantile === undefined ? residual : quantile - Number(residual < 0));
  const plain = quantile === undefined ? momentsOf(target, columns, weights) : undefined;
  const fits = [settle()];
  for (const [rank, penalty] of PENALTIES.entries()) {
    let fit = fits[rank];
    for (let round = 0; round < (plain ? 1 : 4); round++) {
      if (!plain) {
        const corner = CORNER * quantileOf(fit.residuals.map(Math.abs), 0.5) + 1e-9;
        for (const [i, residual] of fit.residuals.entries())
          weights[i] = Math.abs(slope(residual)) / Math.max(Math.abs(residual), corner);
      }
      descend(plain ?? momentsOf(target, columns, weights), coefficients, penalty);
      fit = settle();
    }
    fits.push(fit);
  }
  const slopes = fits[fits.length - 1].residuals.map(slope);
  const independent = Math.max(n / Math.max((n * flatTopVariance(slopes).variance) / dot(slopes, slopes) || 1, 1), 20);
  const criteria = fits.map(({ residuals, coefficients: parts }) => {
    // A spike adds the same to every fit's loss, and would hide their differences.
    const cap = plain ? Number.POSITIVE_INFINITY : quantileOf(residuals.map(Math.abs), 0.9);
    const loss = meanOf(residuals.map((residual) => slope(residual) * Math.max(-cap, Math.min(residual, cap))));
    const used = parts.filter((part) => part !== 0).length;
    return (plain ? 1 : 2) * independent * Math.log(loss + 1e-12) + used * Math.log(n);
  });
  return fits[criteria.indexOf(Math.min(...criteria))];
}
