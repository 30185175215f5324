/**
 * The region whose peaks or lows have moved. Discs are scanned, and the best is held against those of shuffled blocks of
 * frames (Moore and Wong 2018).
 */
import { Random } from "../../math/random.js";
import { meanOf, quantileOf, varianceOf } from "../../math/series.js";
import { apart } from "../../model/picture.js";
import { formatNumber, listNames } from "../../model/text.js";
import { ALPHA, type Difference, type Outcome } from "./sample.js";
import type { Scene } from "./scenes.js";

const LEAST_FRAMES = 40;
const BLOCKS = 10;
const DRAWS = 299;
const RADII = [0, 1.1, 1.5, 2.3];
/** A smaller move, as a share of the place's own spread, is of no interest. */
const LEAST_MOVE = 0.2;
/** The best of so many discs always moves a little, so one that is not sure is shown only from this share on. */
const LEAST_DOUBTFUL_MOVE = 1;

/** Given each place's values, makes what scores each disc under a division of the frames. Its peaks are the top tenth. */
export type Scan = (series: number[][], discs: number[][]) => (isSecond: boolean[]) => number[];

/** Each place's own change of its quantile, in units of the spread of its peaks, summed over the disc. */
export const plainScan: Scan = (series, discs) => {
  const orders = series.map((values) => [...values.keys()].sort((a, b) => values[b] - values[a]));
  const spreads = series.map(
    (values) => quantileOf(values, 0.97) - quantileOf(values, 0.5) || Math.sqrt(varianceOf(values)) || 1,
  );
  const floor = quantileOf(spreads, 0.9);
  return (isSecond) => {
    const seconds = isSecond.filter(Boolean).length;
    const peakOf = (at: number, side: boolean): number => {
      let left = Math.ceil((side ? seconds : isSecond.length - seconds) / 10);
      return series[at][orders[at].find((frame) => isSecond[frame] === side && --left === 0) ?? 0];
    };
    const changes = spreads.map((spread, at) => (peakOf(at, true) - peakOf(at, false)) / Math.max(spread, floor));
    return discs.map((disc) => Math.abs(disc.reduce((sum, at) => sum + changes[at], 0)) / Math.sqrt(disc.length));
  };
};

function findIn({ name, places, spacing, members, frames }: Scene, sign: number, scan: Scan): Difference[] {
  const all = frames.flat();
  const series = places.map((_, at) => {
    const values = all.map((frame) => sign * frame.values[at]);
    const median = quantileOf(values.filter(Number.isFinite), 0.5);
    return values.map((value) => value - median || 0);
  });
  const discs = places.flatMap((centre) =>
    RADII.map((radius) => [...places.keys()].filter((at) => apart(places[at], centre) <= radius * spacing)),
  );
  const blockOf = frames.flatMap((side, which) =>
    side.map((_, at) => which * BLOCKS + Math.floor((at * BLOCKS) / side.length)),
  );
  const [scoresOf, random, sides] = [
    scan(series, discs),
    new Random(1),
    Array.from({ length: 2 * BLOCKS }, (_, block) => block >= BLOCKS),
  ];
  const under = (division: boolean[]): number[] => scoresOf(blockOf.map((block) => division[block]));
  const scores = under(sides);
  const best = Math.max(...scores);
  const beaten = Array.from({ length: DRAWS }, () => Math.max(...under(random.shuffled(sides))) >= best);
  const [p, disc, cut] = [
    (1 + beaten.filter(Boolean).length) / (DRAWS + 1),
    discs[scores.indexOf(best)],
    frames[0].length,
  ];
  const move = meanOf(
    disc.map((at) => quantileOf(series[at].slice(cut), 0.9) - quantileOf(series[at].slice(0, cut), 0.9)),
  );
  const spread = meanOf(disc.map((at) => Math.sqrt(varianceOf(series[at]))));
  if (Math.abs(move) <= (p > ALPHA ? LEAST_DOUBTFUL_MOVE : LEAST_MOVE) * spread) return [];
  const channels = members ? disc.map((at) => members[at]) : [name];
  const [x, y] = [0, 1].map((axis) => Math.round(meanOf(disc.map((at) => places[at][axis]))));
  const where = members ? listNames(channels, 6) : `${name} around x ${x}, y ${y}`;
  const sentence = `The ${sign > 0 ? "peaks" : "lows"} of ${where} ${sign * move > 0 ? "rose" : "fell"} by ${formatNumber(Math.abs(move))}, beside the rest.`;
  return [{ sentence, channels, p }];
}

export function compareRegions(scenes: readonly Scene[], scan: Scan = plainScan): Outcome {
  const tested = scenes.filter(({ frames }) => frames.every(({ length }) => length >= LEAST_FRAMES));
  if (tested.length === 0) return { needs: `${LEAST_FRAMES} frames in each period` };
  const found = tested.flatMap((scene) => [1, -1].flatMap((sign) => findIn(scene, sign, scan)));
  return { differences: found.filter(({ p }) => p <= ALPHA), inconclusive: found.filter(({ p }) => p > ALPHA) };
}
