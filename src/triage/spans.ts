import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";

/** Spans of time that follow the pace of a source. */
export interface Spans {
  /** Alarms that follow a page by no more than this belong to it. */
  closeMs: number;
  /** A quiet spell, after which a repeat is worth telling again. */
  lullMs: number;
}

/** Each is so many readings, within bounds. */
export function spansOf(intervalMs: number): Spans {
  return {
    closeMs: Math.min(Math.max(10 * intervalMs, 10 * SECOND), Math.max(HOUR, Math.min(3 * intervalMs, 3 * HOUR))),
    lullMs: Math.min(Math.max(200 * intervalMs, MINUTE), Math.max(DAY / 4, 3 * intervalMs)),
  };
}
