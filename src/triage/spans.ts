import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";

/** Spans of time that follow the pace of a source. */
export interface Spans {
  /** Alarms that follow a page by no more than this belong to it. */
  closeMs: number;
  /** The quiet that ends a burst of alarms, and the quiet after which they are forgotten. */
  lullMs: number;
  restMs: number;
  /** Until it is this old, too little is known of a channel to call any change of it familiar. */
  youthMs: number;
}

/** Each is so many readings, within bounds. However slow the source, it holds a few of them. */
export function spansOf(intervalMs: number): Spans {
  const span = (readings: number, leastMs: number, mostMs: number): number =>
    Math.max(Math.min(Math.max(readings * intervalMs, leastMs), mostMs), 3 * intervalMs);
  return {
    closeMs: span(10, 10 * SECOND, HOUR),
    lullMs: span(200, MINUTE, DAY / 4),
    restMs: span(3000, HOUR, DAY / 2),
    youthMs: span(1500, 10 * MINUTE, DAY),
  };
}
