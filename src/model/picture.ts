/** Frames of a camera, and sensors on a map. */

export type Place = [x: number, y: number];

/** Where each value of a frame belongs: row by row, or at the places of a map. */
export type Layout = { width: number; height: number } | { places: Place[] };

/** A spot's centre, and how many pixels or sensors it covers at half its height. */
export interface Region {
  x: number;
  y: number;
  pixels: number;
}

/** The scene on each side of an event. NaN, or null once it has been JSON, is a pixel without a reading. */
export interface Picture {
  layout: Layout;
  before: number[];
  after: number[];
}

export interface TimedFrame {
  time: number;
  layout: Layout;
  pixels: ArrayLike<number>;
}

/** The widths of the lists that are taken for frames, by their lengths. */
export const USUAL_WIDTHS: ReadonlyMap<number, number> = new Map([
  [64, 8],
  [192, 16],
  [768, 32],
]);
export const MOST_PIXELS = 8192;
/** The name of a frame that came as bare numbers. */
export const BARE_FRAME = "frame";

export const placesOf = (layout: Layout): Place[] =>
  "places" in layout
    ? layout.places
    : Array.from({ length: layout.width * layout.height }, (_, at) => [
        at % layout.width,
        Math.floor(at / layout.width),
      ]);

export const apart = (a: Place, b: Place): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The usual distance from a place to the nearest other. */
export function spacingOf(layout: Layout): number {
  if (!("places" in layout)) return 1;
  const { places } = layout;
  const nearest = places.map((one) => Math.min(...places.map((other) => apart(one, other) || Infinity)));
  return nearest.sort((a, b) => a - b)[places.length >> 1];
}

/** The index of the value that is nearest to a place. */
export function nearestIn(layout: Layout, place: Place): number {
  if ("places" in layout)
    return layout.places.reduce((best, one, at, all) => (apart(one, place) < apart(all[best], place) ? at : best), 0);
  const [x, y] = [layout.width, layout.height].map((most, axis) =>
    Math.min(Math.max(Math.round(place[axis]), 0), most - 1),
  );
  return y * layout.width + x;
}

/** The area that the values cover. */
export function boundsOf(layout: Layout): { left: number; top: number; width: number; height: number } {
  const [places, spacing] = [placesOf(layout), spacingOf(layout)];
  const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((end) => end(...places.map((place) => place[axis]))),
  );
  return {
    left: left - spacing / 2,
    top: top - spacing / 2,
    width: right - left + spacing,
    height: bottom - top + spacing,
  };
}
