/**
 * Zones that respond alike to a channel, by the adaptive network lasso (Chu 2017, chapter 4). Each place has its own
 * logistic slope for being above its median, and a penalty on the differences between neighbours fuses the slopes.
 */
import { solve } from "../../math/linear.js";
import { meanOf, quantileOf, varianceOf } from "../../math/series.js";
import { apart, type Place } from "../../model/picture.js";
import { listNames } from "../../model/text.js";
import type { Difference, Outcome } from "./sample.js";
import type { Scene } from "./scenes.js";

const NEIGHBOURS = 5;
const [ROUNDS, SOLVES] = [3, 12];
/** The penalty, in standard errors of a place's slope. */
const PENALTY = 0.9;
const RIDGE = 0.3;
const LEAST_FRAMES = 40;
const FUSED = 0.05;

export function edgesOf(places: readonly Place[]): [number, number][] {
  const nearest = places.map((one) =>
    [...places.keys()].sort((a, b) => apart(places[a], one) - apart(places[b], one)).slice(1, NEIGHBOURS + 1),
  );
  return nearest.flatMap((all, i) =>
    all.flatMap((j): [number, number][] => (i < j || !nearest[j].includes(i) ? [[i, j]] : [])),
  );
}

/** `outcomes` are by place and frame, 0, 1 or NaN. With no edges, each place is fitted alone. */
export function slopesOf(
  cause: readonly number[],
  outcomes: readonly number[][],
  edges: readonly [number, number][],
): number[] {
  let slopes = outcomes.map(() => 0);
  let weights = edges.map(() => (PENALTY * Math.sqrt(cause.length)) / 2 / NEIGHBOURS ** 0.5);
  const gapOf = ([i, j]: [number, number]): number => Math.abs(slopes[i] - slopes[j]);
  for (let step = 0; step < ROUNDS * SOLVES; step++) {
    if (step > 0 && step % SOLVES === 0) weights = weights.map((weight, at) => weight / (gapOf(edges[at]) + 0.7));
    const matrix = slopes.map(() => slopes.map(() => 0));
    const pulls = slopes.map((slope, i) => {
      let [information, gradient] = [0, 0];
      for (const [t, x] of cause.entries()) {
        const chance = Number.isNaN(outcomes[i][t]) ? 0 : 1 / (1 + Math.exp(-slope * x));
        information += chance * (1 - chance) * x * x;
        gradient += (outcomes[i][t] - chance) * x || 0;
      }
      matrix[i][i] = information + RIDGE;
      return information * slope + gradient;
    });
    for (const [at, [i, j]] of step > 1 ? edges.entries() : []) {
      const tie = weights[at] / (gapOf([i, j]) + 1e-4);
      [matrix[i][i], matrix[j][j], matrix[i][j], matrix[j][i]] = [matrix[i][i] + tie, matrix[j][j] + tie, -tie, -tie];
    }
    slopes = solve(matrix, pulls);
  }
  return slopes;
}

function zonesIn(
  { name, places, members, frames }: Scene,
  causeName: string,
  causeAt: (side: number, time: number) => number,
): Difference[] {
  const known = frames
    .flatMap((all, side) => all.map(({ time, values }) => ({ x: causeAt(side, time), values })))
    .filter(({ x }) => Number.isFinite(x));
  const causes = known.map(({ x }) => x);
  const [middle, spread] = [quantileOf(causes, 0.5), Math.sqrt(varianceOf(causes))];
  if (known.length < LEAST_FRAMES || !(spread > 0)) return [];
  const outcomes = places.map((_, at) => {
    const median = quantileOf(known.map(({ values }) => values[at]).filter(Number.isFinite), 0.5);
    return known.map(({ values }) => (Math.sign(values[at] - median) + 1) / 2);
  });
  const edges = edgesOf(places);
  const slopes = slopesOf(
    causes.map((x) => (x - middle) / spread),
    outcomes,
    edges,
  );
  let zones = places.map((_, at) => [at]);
  for (const edge of edges.filter(([i, j]) => Math.abs(slopes[i] - slopes[j]) < FUSED)) {
    const isJoined = (zone: number[]): boolean => edge.some((at) => zone.includes(at));
    zones = [...zones.filter((zone) => !isJoined(zone)), zones.filter(isJoined).flat()];
  }
  return zones
    .sort((a, b) => b.length - a.length)
    .slice(0, 8)
    .map((zone) => {
      const slope = meanOf(zone.map((at) => slopes[at]));
      const channels = members ? zone.sort((a, b) => a - b).map((at) => members[at]) : [name];
      const [x, y] = [0, 1].map((axis) => Math.round(meanOf(zone.map((at) => places[at][axis]))));
      const who = members
        ? listNames(channels, 6)
        : `${Math.round((100 * zone.length) / places.length)}% of ${name}, around x ${x}, y ${y}`;
      const how = Math.abs(slope) < 0.3 ? "does not follow" : slope > 0 ? "rises with" : "falls with";
      return {
        sentence: `The zone of ${who} ${how} ${causeName}, beside the rest (log odds ${slope.toFixed(1)} a standard deviation).`,
        channels,
        p: 1,
      };
    });
}

/** It groups, over both periods, and finds no difference between them. */
export function findZones(
  scenes: readonly Scene[],
  cause: string,
  causeAt: (side: number, time: number) => number,
): Outcome & { alike?: Difference[] } {
  const alike = scenes.flatMap((scene) => zonesIn(scene, cause, causeAt));
  return alike.length > 0
    ? { differences: [], alike }
    : { needs: `${LEAST_FRAMES} frames of a camera or a map, with readings of ${cause}` };
}
