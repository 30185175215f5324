/**
 * What kind of change a window holds. Each shape is tried under each kind of noise, and the likelihood, less a price
 * for what was searched, picks the winner. A narrow win stands only if the published test for that question agrees.
 */
import { deviance, type NoiseModel, WHITE } from "../math/deviance.js";
import { differences, meanOf, rounded } from "../math/series.js";
import { SLOPE_AND_LEVEL, SlopeBreakTest } from "../math/slope-break.js";
import type { Verdict } from "../model/event.js";
import { BREAK_RATIO, type Onset } from "./onset.js";
import { MARGIN, outline, type Shape, ShapeFitter } from "./shapes.js";
import { fractionalUnitRoot, glsUnitRoot, LM_CRITICAL, MZT_CRITICAL } from "./unit-root.js";

export interface Judgement {
  verdict: Verdict;
  /** The shape that fits best, even if the verdict is `wander` or `unclear`. */
  shape: Shape;
  /** For `wander`: when the level began to walk. */
  walk?: Onset;
  /** The winner's cost, and its lead over the next verdict and over no change at all. */
  cost: number;
  lead: number;
  evidence: Record<string, number | undefined>;
}

const CORRELATIONS = [0, 0.3, 0.55, 0.8];
const WALKS = [0.01, 0.1, 1, 10, 100];
/** What each account pays, in deviance, for its freedom. */
export const PRICE = { step: 10, ramp: 15, transient: 18, walk: 4, walkOnset: 6, loudness: 8 };
const CLEAR_LEAD = 6;
const WALK_LEAD = 10;
const LEAST_LEAD = 1.5;
/** The tests say nothing on fewer points. */
const LEAST_TESTED = 30;

/** The least cost of a shape over the kinds of noise, which may have changed in size at `start`. */
export function costOf(values: Float64Array, line: Float64Array | undefined, start: number, walks: boolean): number {
  const steps = differences(values).map((step) => step * step);
  const ratio = meanOf(steps, start) / meanOf(steps, 0, start - 1);
  const loudness = Math.max(1e-3, Math.min(ratio || 1, 1e3));
  let least = Number.POSITIVE_INFINITY;
  const attempt = (correlation: number, walk: number, price: number): void => {
    const noise = { ...WHITE, correlation, walk };
    least = Math.min(least, deviance(values, line, values.length, noise) + price);
    if (Math.abs(Math.log(loudness)) < 0.7) return;
    const louder = deviance(values, line, values.length, { ...noise, loudness, loudFrom: start });
    least = Math.min(least, louder + price + PRICE.loudness);
  };
  for (const correlation of CORRELATIONS) attempt(correlation, 0, 0);
  for (const walk of walks ? WALKS : []) attempt(0, walk, PRICE.walk);
  return least;
}

/** The best account without a shape: a level that has always walked, or that begins to. */
function wandering(values: Float64Array): { cost: number; onset: Onset } {
  const n = values.length;
  const stride = Math.ceil(n / 40);
  const cost = (noise: NoiseModel): number =>
    deviance(values, undefined, n, noise) + PRICE.walk + (noise.walksFrom > 0 ? PRICE.walkOnset : 0);
  let best: NoiseModel = { ...WHITE, walk: 1 };
  let least = cost(best);
  const attempt = (change: Partial<NoiseModel>): number => {
    const noise = { ...best, ...change };
    const found = cost(noise);
    if (found < least) [best, least] = [noise, found];
    return found;
  };
  // A faster walk can stand in for correlation, so neither is found by tuning it alone.
  const tune = (): void => {
    for (let walk = 0.02; walk < 3000; walk *= 3)
      for (const correlation of CORRELATIONS) attempt({ walk, correlation });
  };
  const scan = (): number[] => Array.from({ length: n / stride }, (_, i) => attempt({ walksFrom: i * stride }));
  scan();
  tune();
  const costs = scan();
  const likely = costs.flatMap((found, i) => (found <= least + BREAK_RATIO ? [i * stride] : []));
  tune();
  const [first, last] = [Math.min(best.walksFrom, ...likely), Math.max(best.walksFrom, ...likely)];
  return { cost: least, onset: { at: best.walksFrom, first: first - stride, last: last + stride } };
}

/** `values` are free of spikes. `hint` is where the watch put the onset; `walks` allows for a wandering level. */
export function judge(values: Float64Array, hint: number, walks: boolean): Judgement {
  const n = values.length;
  const fitter = new ShapeFitter(values);
  const start = Math.max(MARGIN, Math.min(hint, n - MARGIN));
  const shapes: Shape[] = [
    fitter.step(),
    fitter.best("ramp"),
    fitter.best("transient"),
    fitter.best("transient", true),
  ];
  // On a wandering level, least squares can miss a step that the watch saw.
  if (shapes[0].start !== start) shapes.push({ kind: "step", start, end: start });
  const fits = shapes
    .map((shape) => ({ shape, cost: costOf(values, outline(shape, n), shape.start, walks) + PRICE[shape.kind] }))
    .sort((a, b) => a.cost - b.cost);
  const { shape } = fits[0];
  const walk = walks ? wandering(values) : undefined;
  const accounts: { verdict: Verdict; cost: number }[] = [
    ...fits.map((fit) => ({ verdict: fit.shape.kind, cost: fit.cost })),
    { verdict: "wander", cost: walk?.cost ?? Number.POSITIVE_INFINITY },
    { verdict: "unclear", cost: costOf(values, undefined, start, false) },
  ];
  const [winner, ...others] = accounts.sort((a, b) => a.cost - b.cost);
  const rival = others.find(({ verdict }) => verdict !== winner.verdict) ?? winner;
  const lead = rival.cost - winner.cost;
  const tests = n >= LEAST_TESTED ? test(values, shape) : undefined;
  const stands = lead >= CLEAR_LEAD || (lead >= LEAST_LEAD && tests && agrees(winner.verdict, rival.verdict, tests));
  // Of all the paths that a walk can take, the one that alarmed is the most like a shape.
  const mayWalk = winner.verdict !== "wander" && walk && walk.cost - winner.cost < WALK_LEAD;
  const verdict = stands && !(mayWalk && n - shape.start >= LEAST_TESTED) ? winner.verdict : "unclear";
  const figures = Object.entries({ lead, ...tests }).filter(([, figure]) => Number.isFinite(figure));
  const evidence = Object.fromEntries(figures.map(([name, figure]) => [name, rounded(figure, 2)]));
  return { verdict, shape, walk: verdict === "wander" ? walk?.onset : undefined, cost: winner.cost, lead, evidence };
}

interface Tests {
  tLambda: number;
  mzT: number;
  lm: number;
}

function test(values: Float64Array, { kind, start, end }: Shape): Tests {
  const breaks = kind === "step" || end > values.length - MARGIN ? [start] : [start, end];
  const sloped = kind === "ramp" ? end : values.length;
  return {
    tLambda: new SlopeBreakTest(sloped).statistic(values, sloped, start, start, SLOPE_AND_LEVEL),
    mzT: glsUnitRoot(values, breaks).mzT,
    lm: fractionalUnitRoot(values, breaks),
  };
}

function agrees(winner: Verdict, rival: Verdict, { tLambda, mzT, lm }: Tests): boolean {
  const isSloped = tLambda > SLOPE_AND_LEVEL.critical;
  if (winner === "wander") return rival !== "unclear" && !(mzT < MZT_CRITICAL && lm < LM_CRITICAL);
  if (rival === "wander") return mzT < MZT_CRITICAL && lm < LM_CRITICAL;
  if (winner === "ramp") return isSloped;
  return rival !== "ramp" || !isSloped;
}
