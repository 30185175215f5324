import { pooled } from "../math/pooled.js";
import { meanOf, rounded } from "../math/series.js";
import type { Move } from "../model/lesson.js";
import * as is from "../model/state.js";

/** The most readings after an onset, and before it. */
export const AFTER = 128;
export const BEFORE = 256;
const LENGTH = BEFORE + AFTER;
const LEAST_BEFORE = 16;
/** Fewer readings say nothing of a spread. */
const LEAST_FOR_SPREAD = 12;
/** A channel that never varied has moved by this much, and its spread by no more. */
const MOST_DEVIATIONS = 50;
/** What chance could explain is taken off each move: this many standard errors, and these sizes at least. */
const SURE = 3.5;
const LEAST_LEVEL = 0.7;
const LEAST_LOG_RATIO = 0.3;

interface Side {
  mean: number;
  spread: number;
  roughness: number;
  /** Less than 1 if a few steps make most of the roughness, which is then less well known. */
  evenness: number;
}

const rootMeanSquare = (values: number[], about: number = 0): number =>
  Math.sqrt(values.reduce((sum, value) => sum + (value - about) ** 2, 0) / (values.length || 1));

function sideOf(values: number[]): Side {
  const mean = meanOf(values);
  const steps = values.slice(1).map((value, i) => Math.abs(value - values[i]));
  // The step with which a fault begins or ends is no roughness.
  steps.sort((a, b) => b - a)[0] = steps[1] ?? 0;
  const roughness = rootMeanSquare(steps);
  const peakedness = meanOf(steps.map((step) => (step / (roughness || 1)) ** 4));
  return { mean, spread: rootMeanSquare(values, mean), roughness, evenness: Math.min(3 / (peakedness || 3), 1) };
}

/** A channel's last readings, from which its part in a signature is measured. */
export class Trail {
  static readonly state: is.State<Trail> = {
    origin: is.number,
    values: is.numbers,
    pauses: is.numbers,
    count: is.number,
    last: is.number,
  };

  /** Single precision is enough beside a first value. */
  origin = 0;
  readonly values = pooled(Float32Array, LENGTH);
  readonly pauses = pooled(Float32Array, LENGTH);
  count = 0;
  /** The time of the last reading. */
  last = 0;

  add(time: number, value: number): void {
    const at = this.count % LENGTH;
    if (this.count === 0) this.origin = value;
    this.values[at] = value - this.origin;
    this.pauses[at] = time - this.last;
    this.last = time;
    this.count += 1;
  }

  /** The readings from that time on; up to `BEFORE`. */
  since(onset: number): number {
    let readings = 0;
    for (let time = this.last; readings < Math.min(this.count, BEFORE) && time >= onset - 1; readings++)
      time -= this.pauses[(this.count - 1 - readings) % LENGTH];
    return readings;
  }

  /** All that it holds, oldest first. */
  readings(): [time: number, value: number][] {
    const all: [number, number][] = [];
    for (
      let at = this.count - 1, time = this.last;
      at >= Math.max(this.count - LENGTH, 0);
      time -= this.pauses[at-- % LENGTH]
    )
      all.push([time, this.origin + this.values[at % LENGTH]]);
    return all.reverse();
  }

  /** How the readings from `from` to `to` after the onset differ from those before it; undefined if they do not. */
  move(channel: string, onset: number, from: number, to: number): Move | undefined {
    const start = this.count - Math.min(this.since(onset), AFTER);
    const [before, after] = [this.#slice(start - BEFORE, start), this.#slice(start + from, start + to)];
    if (before.length < LEAST_BEFORE || after.length === 0) return undefined;
    const [was, is] = [sideOf(before), sideOf(after)];
    const size = rootMeanSquare(after, was.mean);
    const floor = Math.max(size, was.spread) / MOST_DEVIATIONS;
    const noise = Math.max(was.spread, floor);
    if (!(noise > 0 && Number.isFinite(noise))) return undefined;
    // Readings that follow one another closely are worth fewer independent ones.
    const worth = Math.min(Math.max((was.roughness / (was.spread || 1)) ** 2 / 2, 0.02), 1);
    const error = (share: number): number =>
      Math.sqrt(1 / Math.max(share * after.length, 1) + 1 / Math.max(share * before.length, 1));
    const sure = (move: number, least: number): number =>
      rounded(Math.sign(move) * Math.max(Math.abs(move) - least, 0), 2) + 0;
    const ratio = (key: "spread" | "roughness", share: number): number =>
      after.length < LEAST_FOR_SPREAD
        ? 0
        : sure(Math.log((is[key] + floor) / (was[key] + floor)), Math.max(LEAST_LOG_RATIO, 0.7 * SURE * error(share)));
    const level = sure((is.mean - was.mean) / noise, Math.max(LEAST_LEVEL, SURE * error(worth / (2 - worth))));
    const [spread, roughness] = [ratio("spread", worth), ratio("roughness", was.evenness)];
    return level || spread || roughness ? [channel, level, spread, roughness, rounded(size, 2)] : undefined;
  }

  #slice(from: number, to: number): number[] {
    const first = Math.max(from, this.count - LENGTH, 0);
    const length = Math.max(Math.min(to, this.count) - first, 0);
    return Array.from({ length }, (_, i) => this.values[(first + i) % LENGTH]);
  }
}
