/** The account of an array's change: when, what kind, whether a test free of assumptions agrees, and which sensors. */
import { columns } from "../math/pooled.js";
import { meanOf, rounded, varianceOf } from "../math/series.js";
import { type Account, accountFor, loudnessOf } from "./account.js";
import { edgeCountPValue, edgeCountScan } from "./edge-count.js";
import { rankPValue } from "./rank-test.js";
import { bestConnected, bestSubset, type Graph } from "./subset-scan.js";

export interface ArrayAccount {
  account: Account;
  /** True if the sensors' levels moved; false if their movement about those levels changed. */
  ofLevel: boolean;
  /** The sensors involved, the most involved first. */
  members: number[];
  /** For each member, in its own unit: its change of level, or the scatter that it has gained, signed by its phase. */
  moves: number[];
  /** The frames that came after the alarm, which had no part in raising it, show the same movement. */
  isConfirmed: boolean;
}

const GAINS = [0.02, 0.2, 0.9];
const CLIP = 6;
/** The tree is built on this many sensors, and frames before the onset, at most. */
const MOST_TESTED = 16;
const FRAMES_BEFORE = 70;
/** The lead that a move of the level needs to be the story. */
const LEVEL_LEAD = 12;
/** Errors of this many times their former variance are a rattle that goes on. */
const STILL_LOUD = 2.5;
/** A rattling sensor is named beside the first only from this score on, unless it links others in a graph. */
const LEAST_SCORE = 2.4;
/** The second test confirms at this chance of a mistake. */
const CONFIRMS = 0.01;
/** Frames that give the level before a change, and the level at the end of one that has not settled. */
const LEVEL_FRAMES = { before: 30, last: 8 };

interface Forecast {
  /** Clipped, in units of their size before the onset. */
  errors: Float64Array;
  unit: number;
  /** In the sensor's own unit, less what the smoothing itself adds to white noise. */
  swings: Float64Array;
}

/** Forecast errors by the exponential smoothing that did best before `onset`, and their size then. */
function forecastErrors(values: Float64Array, onset: number): Forecast {
  const errors = new Float64Array(values.length);
  const smooth = (gain: number, count: number): number => {
    let [level, squares] = [meanOf(values, 0, Math.min(onset, 1 / gain) | 0), 0];
    for (let t = 0; t < count; t++) {
      errors[t] = values[t] - level;
      level += gain * errors[t];
      squares += errors[t] ** 2;
    }
    return squares / count;
  };
  const losses = GAINS.map((gain) => smooth(gain, onset));
  const least = Math.min(...losses);
  const gain = GAINS[losses.indexOf(least)];
  const overall = smooth(gain, values.length);
  const swings = errors.map((error) => error * Math.sqrt(1 - gain / 2));
  const unit = Math.sqrt(Math.max(least, overall / 100)) || 1;
  for (let t = 0; t < errors.length; t++) errors[t] = Math.max(-CLIP, Math.min(errors[t] / unit, CLIP));
  return { errors, unit, swings };
}

/** Welch's t for the rise of a series' mean from before `from` to between `from` and `to`. */
function rise(series: Float64Array, from: number, to: number): number {
  const spread = varianceOf(series, 0, from) / from + varianceOf(series, from, to) / (to - from);
  return spread > 0 ? (meanOf(series, from, to) - meanOf(series, 0, from)) / Math.sqrt(spread) : 0;
}

/** Whether the account of the level is the story. A rattle, too, has runs to one side that look like a shape. */
function isShift(
  { verdict, height, onset, end, evidence }: Account,
  level: Float64Array,
  errors: Float64Array,
): boolean {
  if (verdict === "unclear" || verdict === "wander" || Math.abs(height) <= 1.5) return false;
  // A step's lead stays small however clear it is, for a transient that has yet to end fits as well.
  if (verdict === "step" && height ** 2 > 2 * varianceOf(level, onset.at)) return true;
  const isOver = verdict === "transient" && end !== undefined && errors.length - end >= LEVEL_FRAMES.before;
  if (isOver && varianceOf(errors, errors.length - LEVEL_FRAMES.before) > STILL_LOUD * varianceOf(errors, 0, onset.at))
    return false;
  return (evidence.lead ?? 0) >= LEVEL_LEAD;
}

/** The standard deviation that each series has gained, negative if it swings against the first. */
function gainedSwings(series: Float64Array[], from: number, to: number): number[] {
  const gained = (a: Float64Array, b: Float64Array): number => {
    const products = a.map((value, t) => value * b[t]);
    return meanOf(products, from, to) - meanOf(products, 0, from);
  };
  return series.map((own) => Math.sign(gained(own, series[0])) * Math.sqrt(Math.max(gained(own, own), 0)));
}

/**
 * `sensors` holds a series each, and `weights` the component that the watch found. It put the onset at `hint`, and had
 * not seen the frames from `fresh` on.
 */
export function accountForArray(
  sensors: Float64Array[],
  weights: number[],
  { hint, fresh }: { hint: number; fresh: number },
  graph?: Graph,
): ArrayAccount {
  const n = sensors[0].length;
  const forecasts = sensors.map((values) => forecastErrors(values, hint));
  const [component, level, product] = columns(3, n);
  for (const [i, { errors, unit }] of forecasts.entries()) {
    for (let t = 0; t < n && weights[i] !== 0; t++) {
      component[t] += weights[i] * errors[t];
      level[t] += (weights[i] * sensors[i][t]) / unit;
    }
  }
  const moved = accountFor(level, hint);
  const ofLevel = isShift(moved, level, component);
  const account = ofLevel ? moved : accountFor(loudnessOf(component), hint, false);
  const from = account.verdict === "unclear" ? hint : account.onset.at;
  const to = account.verdict === "transient" ? Math.max(account.end ?? n, from + 1) : n;

  const scores = forecasts.map(({ errors, unit }, i) => {
    if (ofLevel)
      return (
        Math.abs(meanOf(sensors[i], from, to) - meanOf(sensors[i], Math.max(from - LEVEL_FRAMES.before, 0), from)) /
        unit
      );
    // Either it moves with the others' component, in whichever direction, or it has grown louder itself.
    for (let t = 0; t < n; t++) product[t] = errors[t] * (component[t] - weights[i] * errors[t]);
    const together = Math.abs(rise(product, from, to)) - Math.sqrt(2 / Math.PI);
    for (let t = 0; t < n; t++) product[t] = Math.abs(errors[t]);
    return Math.max(together, rise(product, from, to));
  });
  // Among many sensors, the small scores that chance gives would add up to a set of their own.
  const chance = ofLevel ? 0 : Math.sqrt(Math.log(Math.max(sensors.length / 8, 1)));
  const z = scores.map((score) => score - chance);
  const { members } = graph
    ? bestConnected(z, graph)
    : bestSubset(z.map((score, i) => (ofLevel || scores[i] >= Math.min(LEAST_SCORE, Math.max(...scores)) ? score : 0)));

  const tested = [...weights.keys()].sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a])).slice(0, MOST_TESTED);
  const valueAt = (i: number, t: number): number =>
    ofLevel ? sensors[i][t] / forecasts[i].unit : forecasts[i].errors[t];
  const first = Math.max(from - FRAMES_BEFORE, 0);
  const frames = Array.from({ length: to - first }, (_, t) => Float64Array.from(tested, (i) => valueAt(i, first + t)));
  const margin = Math.max(Math.ceil(frames.length / 10), 3);
  const { statistic } = edgeCountScan(frames, margin);
  const pValue = edgeCountPValue(statistic, frames.length, margin);

  const retested = ofLevel ? level : component.map(Math.abs);
  const freshPValue = rankPValue(retested.subarray(0, Math.min(from, hint)), retested.subarray(fresh, to));
  const { lead } = account.evidence;
  account.evidence = {
    lead,
    edgeCount: rounded(statistic, 2),
    pValue: rounded(pValue, 1),
    freshPValue: rounded(freshPValue, 1),
  };

  const settled =
    account.verdict === "ramp" || account.verdict === "wander" ? Math.max(to - LEVEL_FRAMES.last, from) : from;
  const moves = ofLevel
    ? members.map(
        (i) => meanOf(sensors[i], settled, to) - meanOf(sensors[i], Math.max(from - LEVEL_FRAMES.before, 0), from),
      )
    : gainedSwings(
        members.map((i) => forecasts[i].swings),
        from,
        to,
      );
  return { account, ofLevel, members, moves, isConfirmed: freshPValue < CONFIRMS };
}
