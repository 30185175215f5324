import * as is from "../../model/state.js";
import type { Kernel } from "./kernel.js";

export interface SceneSettings {
  kernels: readonly Kernel[];
  /** Frames over which what is usual is averaged. */
  memory: number;
  /** How long a spot must last, and by how many standard deviations it must stand out on average. */
  holdMs: number;
  threshold: number;
}

export const WARM_UP = 100;
export const LEAST_RUN = 8;
/** Frames in which a pixel learns its level and says nothing. */
const REST = 16;
/** A run goes on while the place stands out by this many standard deviations. */
const RUNNING = 2;
const CLIP = 6;
const SAMPLES = 63;

const clipped = (value: number, most: number): number => Math.max(-most, Math.min(value, most));

/**
 * What each pixel usually reads beside the room, and where the frames have lately stood out from that: errors are
 * blurred at each scale, and held against what is usual for that place and scale.
 */
export class Scene {
  static readonly state: is.State<Scene> = {
    frames: is.number,
    room: is.number,
    usualRoom: is.number,
    pooled: is.number,
    usual: is.numbers,
    recent: is.numbers,
    variances: is.numbers,
    counts: is.numbers,
    memory: is.number,
    last: is.numbers,
    spreads: is.numbers,
    sums: is.numbers,
    runs: is.numbers,
    onsets: is.numbers,
  };

  frames = 0;
  /** The part that all pixels share, now and as it usually is. */
  room = 0;
  usualRoom = 0;
  /** The noise of a typical pixel, as a variance. */
  pooled = 0;
  readonly usual: Float64Array;
  /** Each pixel's error, averaged over the last few frames. */
  readonly recent: Float64Array;
  readonly variances: Float32Array;
  readonly counts: Uint16Array;
  /** The errors' correlation from one frame to the next. */
  memory = 0;
  readonly last: Float32Array;
  /** By scale and place: the usual variance, and the run's signed sum, length and beginning. */
  readonly spreads: Float32Array;
  readonly sums: Float32Array;
  readonly runs: Uint16Array;
  readonly onsets: Float64Array;
  readonly #settings: SceneSettings;
  readonly #scores: Float64Array;
  readonly #sample = new Float64Array(SAMPLES);
  #loudest = 0;

  constructor(size: number, settings: SceneSettings) {
    const cells = size * settings.kernels.length;
    this.usual = new Float64Array(size);
    this.recent = new Float64Array(size);
    this.variances = new Float32Array(size);
    this.counts = new Uint16Array(size);
    this.last = new Float32Array(size);
    this.spreads = new Float32Array(cells).fill(1);
    this.sums = new Float32Array(cells);
    this.runs = new Uint16Array(cells);
    this.onsets = new Float64Array(cells);
    this.#settings = settings;
    this.#scores = new Float64Array(size);
  }

  /** The last frame's errors, in standard deviations. */
  get scores(): Float64Array {
    return this.#scores;
  }

  /** How far the last frame stood out, where it did so most. */
  get loudest(): number {
    return this.#loudest;
  }

  /** Returns where something has lasted, if it has. No pixel's noise counts as less than `floor`. */
  observe(
    values: ArrayLike<number>,
    time: number,
    floor: number = 0,
  ): { at: number; sign: number; onset: number } | undefined {
    const rate = 1 / Math.min(++this.frames, this.#settings.memory);
    this.#findRoom(values);
    this.usualRoom += rate * (this.room - this.usualRoom);
    this.#score(values, floor, rate);
    const cell = this.#scan(time, rate);
    this.#learn(values, floor, rate);
    if (cell < 0) return undefined;
    return { at: cell % this.usual.length, sign: Math.sign(this.sums[cell]), onset: this.onsets[cell] };
  }

  /** These pixels learn their levels anew. */
  rest(pixels: readonly number[]): void {
    for (const at of pixels) {
      this.counts[at] = this.recent[at] = 0;
      for (let cell = at; cell < this.runs.length; cell += this.usual.length) this.runs[cell] = this.sums[cell] = 0;
    }
  }

  /** The median of a sample, refined by the mean of the pixels near it. */
  #findRoom(values: ArrayLike<number>): void {
    const { usual, counts } = this;
    const samples = Math.min(SAMPLES, usual.length);
    let count = 0;
    for (let k = 0; k < samples; k++) {
      const at = Math.floor((k * usual.length) / samples);
      if (counts[at] > 0 && !Number.isNaN(values[at])) this.#sample[count++] = values[at] - usual[at];
    }
    if (count === 0) return;
    const median = this.#sample.subarray(0, count).sort()[count >> 1];
    const reach = 2.5 * Math.sqrt(this.pooled);
    let [sum, near] = [0, 1];
    for (let at = 0; at < usual.length; at++) {
      const offset = values[at] - usual[at] - median;
      if (!(Math.abs(offset) < reach) || counts[at] === 0) continue;
      sum += offset;
      near += 1;
    }
    this.room = median + sum / near;
  }

  #noiseAt(at: number, floor: number): number {
    const trust = this.frames / (this.frames + 30);
    const variance = trust * this.variances[at] + (1 - trust) * this.pooled;
    return Math.max(Math.sqrt(Math.max(variance, 0.7 * this.pooled)), floor, 1e-6 * Math.abs(this.usual[at]), 1e-12);
  }

  #score(values: ArrayLike<number>, floor: number, rate: number): void {
    const { usual, recent, last } = this;
    let [products, squares] = [0, 0];
    for (let at = 0; at < usual.length; at++) {
      const error = this.counts[at] < REST ? 0 : values[at] - this.room - usual[at] || 0;
      this.#scores[at] = clipped(error / this.#noiseAt(at, floor), CLIP);
      recent[at] += (error - recent[at]) / 5;
      const tame = clipped(this.#scores[at], 2.5);
      products += tame * last[at];
      squares += tame * tame;
      last[at] = tame;
    }
    if (squares > 0) this.memory += rate * (clipped(products / squares, 1) - this.memory);
  }

  #scan(time: number, rate: number): number {
    const { spreads, sums, runs, onsets, memory } = this;
    const { kernels, holdMs, threshold } = this.#settings;
    // Frames that are alike vouch for less: this is the deviation of a short run's mean.
    const doubt = Math.sqrt(Math.min((1 + memory) / (1 - memory) / LEAST_RUN, 1));
    let [best, most] = [-1, threshold * Math.max(1, 2.1 * doubt)];
    let [cell, loudest] = [0, 0];
    for (const kernel of kernels) {
      for (let at = 0; at < this.usual.length; at++, cell++) {
        const sum = kernel.sumAt(this.#scores, at);
        const score = sum / Math.sqrt(Math.max(spreads[cell], 1));
        loudest = Math.max(loudest, Math.abs(score));
        if (runs[cell] < 3 && this.counts[at] >= REST)
          spreads[cell] += rate * (Math.min(sum * sum, 9 * Math.max(spreads[cell], 1)) - spreads[cell]);
        if (Math.abs(score) < RUNNING || score * sums[cell] < 0 || this.frames <= WARM_UP) runs[cell] = sums[cell] = 0;
        if (Math.abs(score) < RUNNING) continue;
        if (runs[cell] === 0) onsets[cell] = time;
        sums[cell] += score;
        runs[cell] = Math.min(runs[cell] + 1, 60_000);
        if (runs[cell] < LEAST_RUN || time - onsets[cell] < holdMs) continue;
        // The run must stand out throughout, and not by one passer-by within it.
        const height = Math.min(Math.abs(sums[cell]) / runs[cell], Math.abs(score) + 1);
        if (height > most) [best, most] = [cell, height];
        else if (runs[cell] > 4 * LEAST_RUN && time - onsets[cell] > 4 * holdMs) runs[cell] = sums[cell] = 0;
      }
    }
    this.#loudest = loudest;
    return best;
  }

  #learn(values: ArrayLike<number>, floor: number, rate: number): void {
    const { usual, variances, counts, runs } = this;
    let [squares, learned] = [0, 0];
    for (let at = 0; at < usual.length; at++) {
      const error = values[at] - this.room - usual[at];
      const isRunning = runs[at] >= 3 || runs[at + usual.length] >= 3;
      if (Number.isNaN(error) || (isRunning && counts[at] >= REST)) continue;
      const isResting = counts[at] < REST;
      const tame = isResting ? error : clipped(error, 3 * this.#noiseAt(at, floor));
      counts[at] = Math.min(counts[at] + 1, this.#settings.memory);
      usual[at] += tame / counts[at];
      if (isResting && (counts[at] === 1 || this.frames > REST)) continue;
      variances[at] += rate * (tame * tame - variances[at]);
      squares += this.pooled > 0 ? Math.min(tame * tame, 16 * this.pooled) : 0;
      learned += 1;
    }
    if (this.frames <= REST || this.pooled === 0)
      this.pooled = variances.toSorted()[usual.length >> 1] || Math.max(...variances) / 100;
    else if (learned > 0) this.pooled += rate * (squares / learned - this.pooled);
  }
}
