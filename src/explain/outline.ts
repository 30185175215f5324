/** The edge of a spot, as its distance from the centre in each of a few directions. */
import { smoothKeepingEdges } from "../math/adaptive-smooth.js";
import { meanOf } from "../math/series.js";
import { apart, boundsOf, type Layout, nearestIn, type Place, placesOf, spacingOf } from "../model/picture.js";
import { credibleEdge, type Sighting } from "./credible-edge.js";

export const RAYS = 16;
const SMOOTHING_REACH = 4;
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

/** Where the smoothed moves fall to half their height. */
export function thresholdEdge({ layout, moves, noise, centre }: Scene): Edge {
  const smooth = "places" in layout ? moves : smoothKeepingEdges(moves, noise, SMOOTHING_REACH, layout.width);
  const [step, { left, top, width, height }] = [spacingOf(layout) / 8, boundsOf(layout)];
  const half = smooth[nearestIn(layout, centre)] / 2;
  const isIn = ([x, y]: Place): boolean =>
    x > left && x < left + width && y > top && y < top + height && smooth[nearestIn(layout, [x, y])] > half;
  const radii = Array.from({ length: RAYS }, (_, ray) => {
    let distance = 4 * step;
    while (isIn(along(centre, angleOf(ray), distance))) distance += step;
    return distance - step / 2;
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
