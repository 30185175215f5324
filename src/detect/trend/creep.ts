/** Whether a series of block means has begun to creep. All its space is allocated once. */
import { deviance, WHITE } from "../../math/deviance.js";
import { SLOPE_ONLY, SlopeBreakTest } from "../../math/slope-break.js";
import { MOST_BLOCKS } from "./blocks.js";

/** Blocks that a creep must have lasted, and that must come before it. */
const LEAST_AFTER = 8;
const LEAST_BEFORE = 6;
/** The deviance by which a creep must fit better than the best step. */
const OVER_STEP = 6;
/** No move between two blocks may make more than this share of a creep. */
const LARGEST_JUMP = 0.6;
const NOISES = [0, 0.5].flatMap((correlation) =>
  [0, 0.003, 0.02, 0.1, 0.5, 3, 100].map((walk) => ({ ...WHITE, correlation, walk })),
);

const line = new Float64Array(MOST_BLOCKS);
const recent = new Float64Array(MOST_BLOCKS);
const slopeBreak = new SlopeBreakTest(MOST_BLOCKS);

/** What `findCreep` last found: the first block of the creep, and the evidence for it. */
export const creep = { start: 0, sign: 0, tLambda: 0, evidence: 0 };

function leastDeviance(values: Float64Array, shape: Float64Array | undefined, count: number): number {
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0; i < NOISES.length; i++) least = Math.min(least, deviance(values, shape, count, NOISES[i]));
  return least;
}

/** The least-squares slope a block, over these blocks. */
export function slopeOf(values: Float64Array, from: number, to: number): number {
  const middle = (from + to - 1) / 2;
  let along = 0;
  for (let i = from; i < to; i++) along += (i - middle) * (values[i] - values[from]);
  return (12 * along) / ((to - from) ** 3 - (to - from));
}

/** Fits a level and then a slope, for each start at once. False if that is no better than a level or a step. */
function fitStart(values: Float64Array, count: number, enough: number, earliest: number): boolean {
  let mean = 0;
  for (let i = 0; i < count; i++) mean += values[i] / count;
  let squares = 0;
  let sum = 0;
  let moment = 0;
  let byCreep = 0;
  let byStep = 0;
  for (let start = count - 1; start >= 0; start--) {
    const length = count - start;
    squares += (values[start] - mean) ** 2;
    sum += values[start] - mean;
    moment += sum;
    if (start > 0) byStep = Math.max(byStep, (sum * sum * count) / (start * length));
    const total = (length * (length + 1)) / 2;
    const explained = (moment * moment) / ((total * (2 * length + 1)) / 3 - (total * total) / count);
    if (explained <= byCreep) continue;
    byCreep = explained;
    creep.start = start;
    creep.sign = Math.sign(moment);
  }
  if (creep.start < earliest || count - creep.start < LEAST_AFTER) return false;
  const left = Math.max(squares - byCreep, 1e-9 * squares);
  return count * Math.log(squares / left) > 1.5 * enough && count * Math.log((squares - byStep) / left) > OVER_STEP;
}

/** A creep goes on steadily up to now; a staircase, or a settling to a new level, does not. */
function isSteady(values: Float64Array, count: number): boolean {
  const { start, sign } = creep;
  const length = count - start;
  const slope = sign * slopeOf(values, start, count);
  if (!(slope > 0) || sign * slopeOf(values, count - Math.ceil(length / 2), count) < slope / 2) return false;
  if (sign * slopeOf(values, start, count - (length >> 1)) < slope / 4) return false;
  for (let i = Math.max(start, 1); i < count; i++) {
    if (sign * (values[i] - values[i - 1]) > LARGEST_JUMP * slope * length) return false;
  }
  return true;
}

/**
 * The cheap tests come first. Then tλ must reject, and as it is asked again and again, the slope must also beat every
 * mix of noise and random walk by `enough` deviance. `mayBeOld` allows a creep that is older than the series.
 */
function holdsCreep(values: Float64Array, count: number, enough: number, mayBeOld: boolean): boolean {
  if (!fitStart(values, count, enough, mayBeOld ? 0 : LEAST_BEFORE) || !isSteady(values, count)) return false;
  const { start } = creep;
  creep.tLambda = start < LEAST_BEFORE ? Number.NaN : slopeBreak.statistic(values, count, start, start, SLOPE_ONLY);
  if (creep.tLambda < SLOPE_ONLY.critical) return false;
  for (let i = 0; i < count; i++) line[i] = Math.max(i + 1 - start, 0);
  creep.evidence = leastDeviance(values, undefined, count) - leastDeviance(values, line, count);
  return creep.evidence > enough;
}

/** Looks at the whole series and then, as an older change may hide a creep, at its last two fifths. */
export function findCreep(values: Float64Array, count: number, enough: number, mayBeOld: boolean): boolean {
  if (holdsCreep(values, count, enough, mayBeOld)) return true;
  const skipped = Math.floor(0.6 * count);
  if (count - skipped < 2 * (LEAST_BEFORE + LEAST_AFTER)) return false;
  for (let i = skipped; i < count; i++) recent[i - skipped] = values[i];
  if (!holdsCreep(recent, count - skipped, enough, false)) return false;
  creep.start += skipped;
  return true;
}
