/** The account of one change in one series: its verdict, its onset and its levels. */
import { differences, meanOf, quantileOf, varianceOf } from "../math/series.js";
import type { Verdict } from "../model/event.js";
import { despike } from "./despike.js";
import { fitShape, type Onset, rampOnset, stepOnset } from "./onset.js";
import { MARGIN } from "./shapes.js";
import { judge } from "./verdict.js";

/** Places are indices into the series. */
export interface Account {
  verdict: Verdict;
  onset: Onset;
  /** Where a ramp levelled off or a transient was over. */
  end?: number;
  before: number;
  after: number;
  /** The height of the step, the ramp or the transient; for wander, the range covered. */
  height: number;
  /** The deviance of the winning account, comparable with others of the same series. */
  cost: number;
  evidence: Record<string, number | undefined>;
}

export const LEAST_POINTS = 4 * MARGIN;
/** A ramp has levelled off when it has been flat for this many points, and for this share of its length. */
const FLAT_POINTS = 8;
const FLAT_SHARE = 0.15;

/** The series without its offset and unit, as it came and without spikes. */
export function prepare(values: Float64Array): { raw: Float64Array; clean: Float64Array; mean: number; unit: number } {
  const cleaned = despike(values);
  const [mean, unit] = [meanOf(cleaned), Math.sqrt(varianceOf(cleaned)) || 1];
  const [raw, clean] = [values, cleaned].map((series) => series.map((value) => (value - mean) / unit));
  return { raw, clean, mean, unit };
}

/** `hint` is where the watch put the onset. Without `walks`, the level is taken to stand still between changes. */
export function accountFor(values: Float64Array, hint: number, walks: boolean = true): Account {
  const n = values.length;
  const { raw, clean, mean, unit } = prepare(values);
  const { verdict, shape, walk, cost, evidence } = judge(clean, hint, walks);
  const { base, height } = fitShape(clean, shape);
  const { kind, start, end } = shape;
  const until = kind === "transient" ? Math.max(shape.fades ? (start + end) >> 1 : end, start + MARGIN) : n;
  const onset = walk ?? (kind === "ramp" ? rampOnset(clean, shape) : stepOnset(raw, clean, start, until));
  // With no clear shape, the watch's own estimate is as good as any.
  if (verdict === "unclear") [onset.first, onset.last] = [Math.min(onset.first, hint), Math.max(onset.last, hint)];
  const isOver =
    kind === "transient" || (kind === "ramp" && n - end >= Math.max(FLAT_POINTS, FLAT_SHARE * (end - start)));
  const near = (from: number, to: number): number => meanOf(clean, Math.max(from, 0), Math.min(to, n));
  const [before, after] =
    verdict === "ramp"
      ? [base, base + height]
      : [near(onset.at - 60, Math.max(onset.at, MARGIN)), near(lastLevel(), n)];
  function lastLevel(): number {
    if (verdict === "step") return onset.at;
    return verdict === "transient" ? end : n - FLAT_POINTS;
  }
  const walked = clean.subarray(onset.at);
  const size = walk ? quantileOf(walked, 0.98) - quantileOf(walked, 0.02) : height;
  return {
    verdict,
    onset,
    end: isOver && verdict === kind ? end : undefined,
    before: mean + unit * before,
    after: mean + unit * after,
    height: unit * (verdict === "step" ? after - before : size),
    cost,
    evidence,
  };
}

/** A series whose level follows the size of these errors, with much the same noise at any size. */
export function loudnessOf(errors: Float64Array): Float64Array {
  const sizes = errors.map(Math.abs);
  const floor = quantileOf(sizes, 0.5) || meanOf(sizes) || 1;
  return sizes.map((size) => Math.log(size + floor));
}

/** The same for the scatter of readings from one to the next. */
export function scatterOf(values: Float64Array): Float64Array {
  const steps = differences(values);
  return loudnessOf(Float64Array.of(steps[0], ...steps));
}
