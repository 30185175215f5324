/** What is known of one of the two periods, and what a test says of the two. */
import { HOUR } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import type { TimedFrame } from "../../model/picture.js";
import { gapOf, type Trace } from "../../model/trace.js";
import { risesOf } from "../totals.js";
import type { Rows } from "./rows.js";
import type { Track } from "./track.js";

/** The share of comparisons without a difference in which one test is allowed to report one. */
export const ALPHA = 0.02;

export interface Alarm {
  /** Its onset, since a slow watch would otherwise seem to follow a quick one. */
  time: number;
  watch: string;
  /** It began an incident that paged. */
  isPage: boolean;
}

export interface Sample extends Period {
  tracks: Map<string, Track>;
  rows: Rows;
  /** The channels that have no track: those of text, and those past the limit. */
  passedOver: { texts: Set<string>; surplus: Set<string> };
  /** Before this time, only the summaries of hours were left. */
  summarisedUntil?: number;
  /** The channels whose readings are counts of pulses. */
  pulses: string[];
  alarms: Alarm[];
  frames: Map<string, TimedFrame[]>;
}

export type Both<Thing> = [first: Thing, second: Thing];

export const both = <From, To>([a, b]: Both<From>, make: (one: From, side: number) => To): Both<To> => [
  make(a, 0),
  make(b, 1),
];

export interface Difference {
  sentence: string;
  channels: string[];
  /** The chance of so large a difference anywhere, if there were none. */
  p: number;
}

export interface Outcome {
  /** Undefined if there is too little data; `needs` then says what would do. */
  differences?: Difference[];
  /** Those that are large enough to matter, and that the test cannot tell from drift or chance. */
  inconclusive?: Difference[];
  needs?: string;
}

/** A total's rises, each spread evenly over the time since the point before it. */
export function spreadRises(
  trace: Trace,
  add: (from: number, to: number, rise: number) => void,
  rises: number[] = risesOf(trace.points),
): void {
  const gap = gapOf(trace);
  for (const [at, [time]] of trace.points.entries()) {
    const before = trace.points[at - 1]?.[0] ?? time;
    if (time > before && time - before <= Math.max(gap, 3 * HOUR)) add(before, time, rises[at]);
  }
}
