/**
 * A threshold for paging that moves only when a verdict contradicts it (Raginsky, Willett, Horn, Silva and Marcia,
 * algorithm 6). It starts by paging everything, and a miss moves it four times as far as a false page.
 */
import type { Lesson } from "../../model/lesson.js";
import { strengthOf } from "../signature.js";

const STEP = 0.25;
const MISS_STEP = 1;
const HIGHEST = 2;

export function nextThreshold(
  threshold: number,
  strength: number,
  isReal: boolean,
  step: number = STEP,
  missStep: number = MISS_STEP,
): number {
  // No threshold that is allowed would mute a strong false alarm.
  if (strength >= HIGHEST || strength >= threshold === isReal) return threshold;
  return Math.min(Math.max(threshold + (isReal ? -missStep : step), 0), HIGHEST);
}

/** Worked out from all the lessons in their order, so that undoing one undoes its step. */
export function thresholdsOf(lessons: readonly Lesson[]): Map<string, number> {
  const thresholds = new Map<string, number>();
  for (const { watch, signature, verdict } of lessons)
    thresholds.set(watch, nextThreshold(thresholds.get(watch) ?? 0, strengthOf(signature), verdict === "real"));
  return thresholds;
}
