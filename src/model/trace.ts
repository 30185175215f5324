import { USUAL_CODES } from "./missing.js";

/** A channel's readings, thinned for a plot. */
export interface Trace {
  channel: string;
  unit?: string;
  /** Read only on demand, and so drawn as dots. */
  expensive?: boolean;
  /** For a channel of text: its states, of which the values are indexes. */
  states?: string[];
  /** The range that its long memory takes for usual. */
  usual?: [low: number, high: number];
  /** The values that its limits alarm at. */
  limits?: number[];
  /** The most time that one point stands for. */
  stepMs: number;
  points: Point[];
}

/** One reading, or the mean of several with their extremes, so that thinning hides no spike. */
export type Point = [time: number, value: number] | [time: number, mean: number, min: number, max: number];

export const lowOf = (point: Point): number => point[2] ?? point[1];
export const highOf = (point: Point): number => point[3] ?? point[1];

const MOST_STATES = 12;
const OTHER_STATES = "(others)";

interface Bucket {
  count: number;
  time: number;
  mean: number;
  min: number;
  max: number;
}

/** Takes any number of readings, in any order, and keeps at most `most` points, by doubling the time that each covers. */
export class Thinner {
  #most: number;
  #buckets = new Map<number, Bucket>();
  #widthMs = 1;
  #states: string[] | undefined;

  constructor(most: number) {
    this.#most = Math.max(2, most);
  }

  get isEmpty(): boolean {
    return this.#buckets.size === 0;
  }

  /** Returns the value as it is plotted. */
  add(time: number, value: number | string): number {
    const mean = typeof value === "string" ? this.#indexOf(value) : value;
    this.addSummary(time, 1, mean, mean, mean);
    return mean;
  }

  addSummary(time: number, count: number, min: number, max: number, mean: number): void {
    this.#merge({ count, time, mean, min, max });
    this.limit(this.#most);
  }

  /** Lowers the most points that it keeps. */
  limit(most: number): void {
    this.#most = Math.min(this.#most, Math.max(2, most));
    while (this.#buckets.size > this.#most) {
      const narrower = this.#buckets;
      this.#buckets = new Map();
      this.#widthMs *= 2;
      for (const bucket of narrower.values()) this.#merge(bucket);
    }
  }

  finish(): Pick<Trace, "states" | "stepMs" | "points"> {
    const points = [...this.#buckets.values()]
      .sort((a, b) => a.time - b.time)
      .map(({ time, mean, min, max }): Point => {
        if (min === max) return [Math.round(time), min];
        // Digits that are far finer than the spread would only make the trace larger.
        const digits = 3 + Math.ceil(Math.log10(Math.max(Math.abs(min), Math.abs(max)) / (max - min)));
        return [Math.round(time), Number(mean.toPrecision(Math.min(17, Math.max(3, digits)))), min, max];
      });
    return { states: this.#states, stepMs: this.#widthMs, points };
  }

  #merge(bucket: Bucket): void {
    const key = Math.floor(bucket.time / this.#widthMs);
    const into = this.#buckets.get(key);
    if (!into) {
      this.#buckets.set(key, bucket);
      return;
    }
    into.count += bucket.count;
    into.min = Math.min(into.min, bucket.min);
    into.max = Math.max(into.max, bucket.max);
    // States have no mean: the first stands for the rest.
    if (this.#states) return;
    const weight = bucket.count / into.count;
    into.time += (bucket.time - into.time) * weight;
    into.mean += (bucket.mean - into.mean) * weight;
  }

  #indexOf(state: string): number {
    this.#states ??= [];
    const known = this.#states.indexOf(state);
    if (known >= 0) return known;
    if (this.#states.length < MOST_STATES)
      this.#states.push(this.#states.length < MOST_STATES - 1 ? state : OTHER_STATES);
    return this.#states.length - 1;
  }
}

/** The usual time between points. */
export function paceOf(times: readonly number[]): number | undefined {
  const steps = times.slice(1).map((time, index) => time - times[index]);
  const moving = steps.filter((step) => step > 0).sort((a, b) => a - b);
  return moving[moving.length >> 1];
}

/** Two points further apart than this have a silence between them, and no line joins them. */
export function gapOf({ points, stepMs }: Trace): number {
  return Math.max(3 * stepMs, 8 * (paceOf(points.map(([time]) => time)) ?? 0));
}

/** So few points can be wild, and they are so many of the others' ranges away. */
const WILD_SHARE = 0.005;
const WILD_RANGES = 2;

/** The least and the greatest value that a plot needs to show. A few that are far beyond all the others are left out, as are codes such as -9999. */
export function tameRangeOf(all: readonly Point[]): [low: number, high: number] {
  const readings = all.filter((point) => !USUAL_CODES.has(lowOf(point)) && !USUAL_CODES.has(highOf(point)));
  const points = readings.length > all.length / 2 ? readings : all;
  const [lows, highs] = [Float64Array.from(points, lowOf).sort(), Float64Array.from(points, highOf).sort().reverse()];
  const few = points.length < 20 ? 0 : Math.max(2, Math.floor(WILD_SHARE * points.length));
  const reach = WILD_RANGES * (highs[few] - lows[few]) || Infinity;
  return [lows.find((low) => low >= lows[few] - reach) ?? 0, highs.find((high) => high <= highs[few] + reach) ?? 1];
}
