/** The account of an array's change: when, what kind, whether a test free of assumptions agrees, and which sensors. */
import { columns } from "../math/columns.js";
import { meanOf, rounded, varianceOf } from "../math/series.js";
import { type Account, accountFor, loudnessOf } from "./account.js";
import { edgeCountPValue, edgeCountScan } from "./edge-count.js";
import { bestConnected, bestSubset, type Graph } from "./subset-scan.js";

export interface ArrayAccount {
  account: Account;
  /** True if the sensors' levels moved; false if their movement about those levels changed. */
  ofLevel: boolean;
  /** The sensors involved, the most involved first. */
  members: number[];
  /** The edge-count test's chance of so clear a split with no change. */
  pValue: number;
}

const GAINS = [0.02, 0.2, 0.9];
const CLIP = 6;
/** The tree is built on this many sensors, and frames before the onset, at most. */
const MOST_TESTED = 16;
const FRAMES_BEFORE = 70;
/** The lead that a move of the level needs to be the story. */
const LEVEL_LEAD = 12;

/** Forecast errors by the exponential smoothing that did best before `onset`, and their size then. */
function forecastErrors(values: Float64Array, onset: number): { errors: Float64Array; unit: number } {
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
  const overall = smooth(GAINS[losses.indexOf(least)], values.length);
  const unit = Math.sqrt(Math.max(least, overall / 100)) || 1;
  for (let t = 0; t < errors.length; t++) errors[t] = Math.max(-CLIP, Math.min(errors[t] / unit, CLIP));
  return { errors, unit };
}

/** Welch's t for the rise of a series' mean from before `from` to between `from` and `to`. */
function rise(series: Float64Array, from: number, to: number): number {
  const spread = varianceOf(series, 0, from) / from + varianceOf(series, from, to) / (to - from);
  return spread > 0 ? (meanOf(series, from, to) - meanOf(series, 0, from)) / Math.sqrt(spread) : 0;
}

/** `sensors` holds a series each, and `weights` the component that the watch found. */
export function accountForArray(sensors: Float64Array[], weights: number[], hint: number, graph?: Graph): ArrayAccount {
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
  const hasShape = moved.verdict !== "unclear" && moved.verdict !== "wander";
  const ofLevel = hasShape && (moved.evidence.lead ?? 0) >= LEVEL_LEAD && Math.abs(moved.height) > 1.5;
  const account = ofLevel ? moved : accountFor(loudnessOf(component), hint, false);
  const from = account.verdict === "unclear" ? hint : account.onset.at;
  const to = account.verdict === "transient" ? Math.max(account.end ?? n, from + 1) : n;

  const scores = forecasts.map(({ errors, unit }, i) => {
    if (ofLevel)
      return Math.abs(meanOf(sensors[i], from, to) - meanOf(sensors[i], Math.max(from - 30, 0), from)) / unit;
    // Either it moves with the others' component, in whichever direction, or it has grown louder itself.
    for (let t = 0; t < n; t++) product[t] = errors[t] * (component[t] - weights[i] * errors[t]);
    const together = Math.abs(rise(product, from, to)) - Math.sqrt(2 / Math.PI);
    for (let t = 0; t < n; t++) product[t] = Math.abs(errors[t]);
    return Math.max(together, rise(product, from, to));
  });
  // Among many sensors, the small scores that chance gives would add up to a set of their own.
  const chance = ofLevel ? 0 : Math.sqrt(Math.log(Math.max(sensors.length / 8, 1)));
  const z = scores.map((score) => score - chance);
  const { members } = graph ? bestConnected(z, graph) : bestSubset(z);

  const tested = [...weights.keys()].sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a])).slice(0, MOST_TESTED);
  const valueAt = (i: number, t: number): number =>
    ofLevel ? sensors[i][t] / forecasts[i].unit : forecasts[i].errors[t];
  const first = Math.max(from - FRAMES_BEFORE, 0);
  const frames = Array.from({ length: to - first }, (_, t) => Float64Array.from(tested, (i) => valueAt(i, first + t)));
  const margin = Math.max(Math.ceil(frames.length / 10), 3);
  const { statistic } = edgeCountScan(frames, margin);
  const pValue = edgeCountPValue(statistic, frames.length, margin);
  account.evidence = { lead: account.evidence.lead, edgeCount: rounded(statistic, 2), pValue: rounded(pValue, 1) };
  return { account, ofLevel, members, pValue };
}
