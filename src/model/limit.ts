import type { Period } from "./period.js";

/** One bound of a `limit` watch. A watch with both `above` and `below` has two. */
export interface Limit {
  watch: string;
  channel: string;
  /** The channel is out of range while it is above, below or equal to the `value`. */
  side: "above" | "below" | "is";
  value: number | string;
  /** How long it must be passed before the alarm. */
  holdMs?: number;
  /** It applies only while this holds. */
  when?: string;
}

/** A limit, and when it was in force. One that still is has no end. */
export type DatedLimit = Limit & Pick<Period, "from"> & Partial<Period>;

export interface LimitHistory {
  /** It is complete from then on. */
  since: number;
  limits: DatedLimit[];
}
