import { COUNTING_RISES, LEAP_RISES, ORDINARY_RISES, RESET_SHARE } from "../model/totals.js";
import { highOf, lowOf, type Point } from "../model/trace.js";

/** The median rise from one point to the next, or 0. Each fall may have brought a false rise, so as many of the largest are left out. */
function usualRiseOf(points: readonly Point[]): number {
  const steps = points.slice(1).map((point, at) => lowOf(point) - lowOf(points[at]));
  const rises = steps.filter((step) => step > 0).sort((a, b) => a - b);
  const falls = steps.filter((step) => step < 0).length;
  return rises[(rises.length - falls - 1) >> 1] ?? 0;
}

/** The first point after `at` that is back at `level`, and whether the total had counted its way there from below. */
function sequelOf(points: readonly Point[], at: number, level: number): { end: number; isCounting: boolean } {
  let [end, rises] = [at + 1, 0];
  for (; end < points.length && lowOf(points[end]) < level; end++)
    if (lowOf(points[end]) > lowOf(points[end - 1])) rises += 1;
  return { end, isCounting: rises >= COUNTING_RISES };
}

/** Each point's rise, and the last good value. A fall that is still open at the end may come back the next day. */
function follow(points: readonly Point[], before: number | undefined): { rises: number[]; last: number } {
  const usual = usualRiseOf(before === undefined ? points : [[0, before], ...points]);
  const rises = points.map(() => 0);
  let level = before ?? lowOf(points[0] ?? [0, 0]);
  let unconfirmed: number | undefined;
  for (let at = 0; at < points.length; at++) {
    const [low, high] = [lowOf(points[at]), highOf(points[at])];
    if (low < level) {
      const { end, isCounting } = sequelOf(points, at, level);
      const isDeep = low < RESET_SHARE * level;
      const isBack = end < points.length && lowOf(points[end]) - lowOf(points[end - 1]) > ORDINARY_RISES * usual;
      const isOpen =
        end === points.length && highOf(points[end - 1]) <= low && !(isDeep && level <= ORDINARY_RISES * usual);
      if (isOpen) unconfirmed ??= level;
      if (isBack || (!isDeep && !isCounting)) {
        at = end - 1;
        continue;
      }
      // A point in which it was reset holds the old total's last value and the new one's first.
      const isWithin = high >= level;
      rises[at] = (isWithin ? high - level : 0) + (isDeep ? Math.max(isWithin ? low : high, 0) : 0);
      level = isWithin ? low : high;
      continue;
    }
    if (high - level > LEAP_RISES * usual) {
      const isTakenBack = points.slice(at + 1, at + COUNTING_RISES).some((one) => highOf(one) < (level + high) / 2);
      if (isTakenBack) continue;
      // A total whose very first readings are zeros was not at zero.
      if (before === undefined && level === 0) level = high;
    }
    rises[at] = high - level;
    level = high;
  }
  return { rises, last: unconfirmed ?? level };
}

/** How far a running total rose up to each point, from the one before it or else from `before`. Misreadings add nothing. */
export const risesOf = (points: readonly Point[], before?: number): number[] => follow(points, before).rises;

/** The value that the next day's rises are counted from. */
export const lastGoodOf = (points: readonly Point[], before?: number): number => follow(points, before).last;
