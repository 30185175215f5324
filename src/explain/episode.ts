/** Changes that follow closely on one another may be one ramp, one transient or a wander, or several steps. */
import { meanOf } from "../math/series.js";
import { type Account, accountFor, LEAST_POINTS, prepare, scatterOf } from "./account.js";
import { MARGIN, ShapeFitter } from "./shapes.js";
import { costOf, PRICE } from "./verdict.js";

/** A change as the watch reported it: where it put the onset, and whether it spoke of the noise. */
export interface Mark {
  at: number;
  isNoise: boolean;
}

/** An account of the marks from `first` to `last`, made of the points from `from` on; none if they were too few. */
export interface Part {
  first: number;
  last: number;
  from: number;
  ofNoise: boolean;
  account?: Account;
}

/** One story is preferred to several unless they fit better by this much deviance. */
const BENEFIT = 12;

export function explainEpisode(values: Float64Array, marks: readonly Mark[], walks: boolean): Part[] {
  if (marks.length > 1 && isEnough(values, marks[0].at)) {
    const ofNoise = marks.every(({ isNoise }) => isNoise);
    const whole = explainOne(values, { at: marks[0].at, isNoise: ofNoise }, walks);
    const series = whole.ofNoise ? scatterOf(values) : values;
    const isOne = whole.account.cost <= staircaseCost(series, marks) + BENEFIT;
    if (isOne && (whole.account.verdict !== "step" || marks.every(({ isNoise }) => isNoise === ofNoise)))
      return [{ first: 0, last: marks.length - 1, from: 0, ...whole }];
  }
  return marks.map((mark, i) => {
    const from = Math.min(marks[i - 1]?.at ?? 0, mark.at);
    const piece = values.subarray(from, marks[i + 1]?.at);
    const part = { first: i, last: i, from, ofNoise: mark.isNoise };
    return isEnough(piece, mark.at - from)
      ? { ...part, ...explainOne(piece, { ...mark, at: mark.at - from }, walks) }
      : part;
  });
}

const isEnough = ({ length }: Float64Array, at: number): boolean =>
  length >= LEAST_POINTS && at >= MARGIN && at <= length - MARGIN + 1;

/** A level that begins to wander is often first noticed as more noise. */
function explainOne(
  values: Float64Array,
  { at, isNoise }: Mark,
  walks: boolean,
): { account: Account; ofNoise: boolean } {
  const account = accountFor(values, at, walks);
  if (!isNoise || (account.verdict === "wander" && account.onset.at > 0)) return { account, ofNoise: false };
  return { account: accountFor(scatterOf(values), at, false), ofNoise: true };
}

/** The cost of a step at each mark, each moved to where it fits best between its neighbours. */
function staircaseCost(values: Float64Array, marks: readonly Mark[]): number {
  const { clean } = prepare(values);
  const edges = [0, ...new Set(marks.map(({ at }) => at).sort((a, b) => a - b)), clean.length];
  for (let i = 1; i < edges.length - 1; i++) {
    const between = clean.subarray(edges[i - 1], edges[i + 1]);
    if (between.length >= 2) edges[i] = edges[i - 1] + new ShapeFitter(between).step(1).start;
  }
  const line = new Float64Array(clean.length);
  for (let i = 1; i < edges.length; i++) line.fill(meanOf(clean, edges[i - 1], edges[i]), edges[i - 1], edges[i]);
  return costOf(clean, line, Math.max(edges[1], MARGIN), false) + marks.length * PRICE.step;
}
