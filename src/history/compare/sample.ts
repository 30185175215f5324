/** What is known of one of the two periods, and how the two are put on one grid. */

import { HOUR } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import type { TimedFrame } from "../../model/picture.js";
import type { Role } from "../../model/status.js";
import { gapOf, highOf, lowOf, type Point, paceOf, type Trace, tameRangeOf } from "../../model/trace.js";
import { risesOf } from "../totals.js";

export const SAMPLE_POINTS = 8192;
const MOST_CELLS = 2048;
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
  traces: (Trace & { role?: Role })[];
  /** The channels whose readings are counts of pulses. */
  pulses: string[];
  alarms: Alarm[];
  frames?: Map<string, TimedFrame[]>;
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
  needs?: string;
}

/** One channel's means over the cells of a grid, with NaN where it had no reading. A total is given as its rate. */
export interface Gridded {
  name: string;
  unit?: string;
  cells: Both<Float64Array>;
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

/** A few wild readings, or codes such as -9999, would drown any difference. */
function soundOf(points: Point[]): Point[] {
  const [low, high] = tameRangeOf(points);
  return points.filter((point) => lowOf(point) >= low && highOf(point) <= high);
}

function cellsOf(trace: Sample["traces"][number], { from, to }: Period, stepMs: number): Float64Array {
  const first = Math.floor(from / stepMs);
  const [sums, weights] = [0, 1].map(() => new Float64Array(Math.floor(to / stepMs) - first + 1));
  const add = (time: number, sum: number, weight: number): void => {
    sums[Math.floor(time / stepMs) - first] += sum;
    weights[Math.floor(time / stepMs) - first] += weight;
  };
  if (trace.role === "total") spreadRises(trace, (before, time, rise) => add(time, rise, (time - before) / HOUR));
  else for (const [time, value] of soundOf(trace.points)) add(time, value, 1);
  return sums.map((sum, at) => sum / weights[at]);
}

/** The channels that both periods have. All share one width of cell, or the coarser would seem the steadier. */
export function griddedOf(samples: Both<Sample>): { stepMs: number; channels: Gridded[] } {
  const isCompared = ({ points, states, role = "measurement" }: Sample["traces"][number]): boolean =>
    points.length > 1 && !states && (role === "measurement" || role === "total" || role === "battery");
  const seconds = new Map(samples[1].traces.filter(isCompared).map((trace) => [trace.channel, trace]));
  const pairs = samples[0].traces.filter(isCompared).flatMap((trace): Both<Sample["traces"][number]>[] => {
    const other = seconds.get(trace.channel);
    const role = trace.role === "total" || other?.role === "total" ? "total" : trace.role;
    return other
      ? [
          [
            { ...trace, role },
            { ...other, role },
          ],
        ]
      : [];
  });
  const paces = pairs
    .map((pair) => Math.max(...pair.map(({ points }) => paceOf(points.map(([time]) => time)) ?? 1)))
    .sort((a, b) => a - b);
  const least = Math.max(
    0.9 * (paces[paces.length >> 1] ?? 1),
    ...samples.map(({ from, to }) => (to - from) / MOST_CELLS),
  );
  let stepMs = Math.max(1, ...pairs.flat().map((trace) => trace.stepMs));
  while (stepMs < least) stepMs *= 2;
  const channels = pairs.map((pair) => {
    const [{ channel, unit, role }] = pair;
    const cells = both(pair, (trace, side) => cellsOf(trace, samples[side], stepMs));
    return { name: channel, unit: role === "total" ? `${unit ?? ""}/h` : unit, cells };
  });
  return { stepMs, channels };
}
