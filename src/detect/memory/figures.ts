/** The figures that a long memory keeps. Each has a side: it is how high something gets, or how low. */

import { SECOND } from "../../model/duration.js";
import { HIGHEST, MEAN, REST, ROUGHNESS, SWING, TRAVEL } from "./window.js";

/** Each is a multiple of the one before. The windows are 24 s, 2, 10 and 30 min, and 2, 8, 24 and 72 h. */
export const GRAINS_MS = [1, 5, 25, 75, 300, 1200, 3600, 10_800].map((seconds) => seconds * SECOND);
export const SCALES = GRAINS_MS.length;
/** The scale whose grain is an hour. */
export const DAILY = SCALES - 2;

export const [UP, DOWN] = [1, -1] as const;
export type Side = typeof UP | typeof DOWN;

/** Of a window: only these sides of its statistics say anything that the others do not. */
export const OF_WINDOW: readonly (readonly [statistic: number, side: Side])[] = [
  [MEAN, UP],
  [MEAN, DOWN],
  [REST, UP],
  [HIGHEST, DOWN],
  [SWING, UP],
  [SWING, DOWN],
  [ROUGHNESS, UP],
  [ROUGHNESS, DOWN],
  [TRAVEL, UP],
];
const PLACES: number[] = [];
for (const [place, [statistic, side]] of OF_WINDOW.entries()) PLACES[2 * statistic + Number(side < 0)] = place;

const FIRST_LEVEL = SCALES * OF_WINDOW.length;
const FIRST_HOUR = FIRST_LEVEL + 2;
export const FIGURES = FIRST_HOUR + 24;

export const figureOf = (scale: number, statistic: number, side: Side): number =>
  scale * OF_WINDOW.length + PLACES[2 * statistic + (side < 0 ? 1 : 0)];

/** The means over the longest windows, in which a creep of weeks shows. */
export const isSlow = (figure: number): boolean =>
  figure < FIRST_LEVEL && figure >= (SCALES - 1) * OF_WINDOW.length && figure % OF_WINDOW.length < 2;

/** The level that three readings in a row have all reached. */
export const figureOfLevel = (side: Side): number => FIRST_LEVEL + (side < 0 ? 1 : 0);

/** The mean of an hour. Two hours of the day share a figure. */
export const figureOfHour = (hour: number, side: Side): number =>
  FIRST_HOUR + ((((hour % 24) + 24) % 24) & ~1) + (side < 0 ? 1 : 0);

/** The side of a figure that is a level, or 0 for one that is a size. */
export function sideOfLevel(figure: number): Side | 0 {
  if (figure >= FIRST_LEVEL) return (figure - FIRST_LEVEL) % 2 === 0 ? UP : DOWN;
  const [statistic, side] = OF_WINDOW[figure % OF_WINDOW.length];
  return [MEAN, REST, HIGHEST].includes(statistic) ? side : 0;
}
