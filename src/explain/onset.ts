/** When a change began: the first point that belongs to it, and a 95% interval of such points. */
import { flatTopVariance } from "../math/long-run.js";
import { normalCdf } from "../math/normal.js";
import { Random } from "../math/random.js";
import { meanOf, quantileOf, varianceOf } from "../math/series.js";
import { outline, type Shape, ShapeFitter } from "./shapes.js";
import { tauBreak } from "./tau.js";

export interface Onset {
  at: number;
  first: number;
  last: number;
}

const RESAMPLES = 199;
/** With fewer points than this on a side, there is too little to resample. */
const LEAST_SIDE = 12;
/** The points on each side that bear on the break. */
const MOST_SIDE = 100;
/** The 95% point of the likelihood ratio at the true break. */
export const BREAK_RATIO = 7.35;

/** The c within which, in units of noise over step squared, the break lies with this chance (Bai 1997, eq B.4). */
export function baiQuantile(chance: number): number {
  let [low, high] = [0, 100];
  while (high - low > 1e-4) {
    const x = (low + high) / 2;
    const root = Math.sqrt(x);
    const below =
      1 +
      (root * Math.exp(-x / 8)) / Math.sqrt(2 * Math.PI) -
      ((x + 5) / 2) * normalCdf(-root / 2) +
      1.5 * Math.exp(x) * normalCdf(-1.5 * root);
    if (below < (1 + chance) / 2) low = x;
    else high = x;
  }
  return low;
}

function around(values: Float64Array, at: number): { step: number; residuals: Float64Array } {
  const [before, after] = [meanOf(values, 0, at), meanOf(values, at)];
  return { step: after - before, residuals: values.map((value, i) => value - (i < at ? before : after)) };
}

/** Bai's eq 17, with the long-run variance. Where the noise differs after the break, the louder side counts. */
export function baiInterval(values: Float64Array, at: number): Onset {
  const { step, residuals } = around(values, at);
  const louder = Math.max(varianceOf(residuals, 0, at), varianceOf(residuals, at)) / varianceOf(residuals) || 0;
  const reach = Math.floor((baiQuantile(0.95) * louder * flatTopVariance(residuals).variance) / step ** 2) + 1;
  return reach >= 0 ? { at, first: at - reach, last: at + reach } : { at, first: 0, last: values.length };
}

/** The studentised circular block bootstrap (Hušková and Kirch 2010, section 3). Seeded, so a replay repeats it. */
export function bootstrapInterval(values: Float64Array, at: number): Onset {
  const n = values.length;
  const { step, residuals } = around(values, at);
  const { variance, bandwidth } = flatTopVariance(residuals);
  const block = Math.min(Math.max(2 * bandwidth, 6), Math.ceil(n / 8));
  const random = new Random(n);
  const sample = new Float64Array(n);
  const shifts = new Float64Array(RESAMPLES);
  for (let round = 0; round < RESAMPLES; round++) {
    let [total, squares] = [0, 0];
    for (let start = 0; start < n; start += block) {
      const from = random.integer(n) - start;
      let sum = 0;
      for (let i = start; i < Math.min(start + block, n); i++) {
        sample[i] = residuals[(from + i) % n] + (i < at ? 0 : step);
        sum += residuals[(from + i) % n];
      }
      total += sum;
      squares += sum * sum;
    }
    const found = breakOf(sample);
    const foundStep = meanOf(sample, found) - meanOf(sample, 0, found);
    const foundVariance = squares / n - block * (total / n) ** 2;
    shifts[round] = found === at ? 0 : ((found - at) * foundStep ** 2 * variance) / (foundVariance * step ** 2) || 0;
  }
  const [early, late] = [quantileOf(shifts, 0.025), quantileOf(shifts, 0.975)];
  return { at, first: at - Math.ceil(Math.max(late, 0)), last: at + Math.ceil(Math.max(-early, 0)) };
}

/** As `ShapeFitter.step`, without its arrays. */
function breakOf(values: Float64Array): number {
  const [n, mean] = [values.length, meanOf(values)];
  let [sum, best, most] = [0, 1, -1];
  for (let at = 1; at < n; at++) {
    sum += values[at - 1] - mean;
    const explained = (sum * sum) / (at * (n - at));
    if (explained <= most) continue;
    best = at;
    most = explained;
  }
  return best;
}

/** A sharp change near `near`, which lasts until `until`. `clean` is `raw` without its spikes. */
export function stepOnset(raw: Float64Array, clean: Float64Array, near: number, until: number): Onset {
  const [from, to] = [Math.max(near - MOST_SIDE, 0), Math.min(near + MOST_SIDE, until)];
  const at = tauBreak(raw.subarray(from, to), near - from, 4);
  const isShort = Math.min(at, to - from - at) < LEAST_SIDE;
  const { first, last } = (isShort ? baiInterval : bootstrapInterval)(clean.subarray(from, to), at);
  // Next to a spike the two estimates may differ, and either may be right.
  return { at: at + from, first: Math.min(first + from, near), last: Math.max(last + from, near) };
}

/** The starts whose best ramp fits within the 95% likelihood ratio of the best of all. */
export function rampOnset(values: Float64Array, ramp: Shape): Onset {
  const n = values.length;
  const fitter = new ShapeFitter(values);
  const { variance } = flatTopVariance(fitShape(values, ramp).residuals);
  const enough = fitter.explained("ramp", ramp.start, ramp.end) - BREAK_RATIO * variance;
  const fits = (start: number): boolean => {
    const shift = ramp.start - start;
    const ends = [0, 0.25, 0.5, 1].map((share) => Math.min(Math.round(ramp.end + share * shift), n));
    return ends.some((end) => end > start && fitter.explained("ramp", start, end) >= enough);
  };
  let [first, last] = [ramp.start, ramp.start];
  while (first > 1 && fits(first - 1)) first -= 1;
  while (last < ramp.end - 1 && fits(last + 1)) last += 1;
  return { at: ramp.start, first: first - 1, last };
}

/** The level before a shape, its height, and what it leaves unexplained. */
export function fitShape(
  values: Float64Array,
  shape: Shape,
): { base: number; height: number; residuals: Float64Array } {
  const line = outline(shape, values.length);
  const [mean, lineMean] = [meanOf(values), meanOf(line)];
  const height = meanOf(line.map((x, i) => (x - lineMean) * (values[i] - mean))) / varianceOf(line);
  const base = mean - height * lineMean;
  return { base, height, residuals: values.map((value, i) => value - base - height * line[i]) };
}
