/** The edge of a spot, as its distance from the centre in each of a few directions. */
import { smoothKeepingEdges } from "../math/adaptive-smooth.js";
import { meanOf } from "../math/series.js";
import { apart, boundsOf, type Layout, nearestIn, type Place, placesOf, spacingOf } from "../model/picture.js";
import { credibleEdge, type Sighting } from "./credible-edge.js";

export const RAYS = 16;
const SMOOTHING_REACH = 4;
/** How far a pixel's value reaches, in pixels: enough to hide the grid, and too little to widen a spot. */
const BLUR = 0.5;
const OFFSETS = [-1, 0, 1];
/** An edge is sharp if the pixels just inside it have this share of the height of those at the centre. */
const PLATEAU = 0.85;
/** Above so many standard deviations a threshold makes no mistakes, and on few pixels a band is not to be believed. */
const FAINT = 8;
const LEAST_FOR_A_BAND = 30;

export interface Scene {
  layout: Layout;
  /** How far each pixel has moved, turned so that the spot is positive. */
  moves: Float64Array;
  noise: number;
  centre: Place;
}

export interface Edge {
  radii: number[];
  /** Half the width of the 95% credible band, if the edge is sharp. */
  band?: number;
}

export const angleOf = (ray: number): number => (2 * Math.PI * ray) / RAYS;

export const along = ([x, y]: Place, angle: number, distance: number): Place => [
  x + distance * Math.cos(angle),
  y + distance * Math.sin(angle),
];

/** The radius in any direction. */
export function radiusAt(radii: readonly number[], angle: number): number {
  const ray = ((angle / (2 * Math.PI) + 1) * RAYS) % RAYS;
  return radii[Math.floor(ray)] * (1 - (ray % 1)) + radii[Math.ceil(ray) % RAYS] * (ray % 1);
}

/** The value at any place, as a weighted mean of the pixels about it. The nearest one's alone would give a round spot their corners. */
function surfaceOf(layout: Layout, values: ArrayLike<number>): (place: Place) => number {
  const [places, blur] = [placesOf(layout), BLUR * spacingOf(layout)];
  return (place) => {
    const nearest = nearestIn(layout, place);
    const [x, y] = places[nearest];
    const near =
      "places" in layout
        ? [...places.keys()]
        : new Set(OFFSETS.flatMap((dx) => OFFSETS.map((dy) => nearestIn(layout, [x + dx, y + dy]))));
    const least = apart(places[nearest], place) ** 2;
    let [sum, weights] = [0, 0];
    for (const at of near) {
      const weight = Math.exp((least - apart(places[at], place) ** 2) / (2 * blur ** 2));
      sum += weight * values[at];
      weights += weight;
    }
    return sum / weights;
  };
}

/** Where the smoothed moves fall to half their height. */
export function thresholdEdge({ layout, moves, noise, centre }: Scene): Edge {
  const smooth = "places" in layout ? moves : smoothKeepingEdges(moves, noise, SMOOTHING_REACH, layout.width);
  const [step, { left, top, width, height }] = [spacingOf(layout) / 4, boundsOf(layout)];
  const [heightAt, half] = [surfaceOf(layout, smooth), smooth[nearestIn(layout, centre)] / 2];
  const isIn = ([x, y]: Place): boolean =>
    x > left && x < left + width && y > top && y < top + height && heightAt([x, y]) > half;
  const radii = Array.from({ length: RAYS }, (_, ray) => {
    let distance = 2 * step;
    while (isIn(along(centre, angleOf(ray), distance + step))) distance += step;
    for (const part of [2, 4, 8])
      if (isIn(along(centre, angleOf(ray), distance + step / part))) distance += step / part;
    return distance;
  });
  return { radii };
}

/** The pixels near the spot. */
export function sightingsOf({ layout, moves, centre }: Scene, { radii }: Edge): Sighting[] {
  const reach = 1.5 * Math.max(...radii) + 2 * spacingOf(layout);
  return placesOf(layout)
    .map(([x, y], at) => ({
      distance: apart([x, y], centre),
      angle: Math.atan2(y - centre[1], x - centre[0]),
      value: moves[at],
    }))
    .filter(({ distance }) => distance <= reach);
}

export function edgeOf(scene: Scene): Edge {
  const plain = thresholdEdge(scene);
  const near = sightingsOf(scene, plain);
  const ring = (from: number, to: number): number[] =>
    near.flatMap(({ distance, angle, value }) => {
      const share = distance / radiusAt(plain.radii, angle);
      return share >= from && share < to ? value : [];
    });
  const [middle, rim] = [meanOf(ring(0, 0.55)), meanOf(ring(0.55, 0.9))];
  const isSharp = rim > PLATEAU * middle && ring(0, 1).length >= LEAST_FOR_A_BAND;
  if (!isSharp || middle > FAINT * scene.noise) return plain;
  return credibleEdge(
    near,
    meanOf(plain.radii),
    plain.radii.map((_, ray) => angleOf(ray)),
  );
}
