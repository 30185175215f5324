import { highOf, lowOf, type Point } from "../model/trace.js";

/** A total that falls to under this share of what it was has been reset. Any other fall is a misreading. */
const RESET_SHARE = 0.2;

/** How far a running total rose up to each point, from the one before it or else from `before`. */
export function risesOf(points: readonly Point[], before?: number): number[] {
  let level = before ?? lowOf(points[0] ?? [0, 0]);
  return points.map((point, at) => {
    const [low, high, next] = [lowOf(point), highOf(point), points[at + 1]];
    const isReset = low < RESET_SHARE * level && (!next || lowOf(next) < level);
    // A point in which it was reset holds the old total's last value and the new one's first.
    const isWithin = isReset && high >= level;
    const rise = isReset ? (isWithin ? high - level + low : high) : Math.max(high - level, 0);
    level = isReset ? (isWithin ? low : high) : Math.max(level, high);
    return rise;
  });
}
