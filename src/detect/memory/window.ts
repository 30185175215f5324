import { medianInPlace } from "../../math/order.js";
import { pooled } from "../../math/pooled.js";
import * as is from "../../model/state.js";

/** A window is six blocks of four grains, and is summed up afresh after each block. */
const BLOCKS = 6;
const GRAINS_A_BLOCK = 4;
export const GRAINS = BLOCKS * GRAINS_A_BLOCK;

/**
 * What is known of a window. Rest is its least mean over a grain, and swing its highest reading less its lowest.
 * Roughness is the mean step between readings. Travel is the way up and down beyond the noise, in the median block.
 */
export const [MEAN, LOWEST, HIGHEST, REST, ROUGHNESS, TRAVEL, SWING] = [0, 1, 2, 3, 4, 5, 6];
export const STATISTICS = 7;
/** Not learned: the roughness that lasts, which neither one burst nor a machine's few edges can raise. */
export const LASTING_ROUGHNESS = STATISTICS;
const OF_BLOCK = 6;

const [roughness, travel] = [new Float64Array(BLOCKS), new Float64Array(BLOCKS)];

/** The readings of some stretch of time, summed up. */
export class Stretch {
  static readonly state: is.State<Stretch> = {
    mean: is.number,
    ms: is.number,
    lowest: is.number,
    highest: is.number,
    steps: is.number,
    path: is.number,
    travel: is.number,
  };

  mean = 0;
  ms = 0;
  lowest = Number.POSITIVE_INFINITY;
  highest = Number.NEGATIVE_INFINITY;
  /** The steps between readings: their number, their sum, and the part of that which is beyond the noise. */
  steps = 0;
  path = 0;
  travel = 0;

  /** Takes in so much of another's time, and all of its steps. */
  absorb(other: Stretch, ms: number): void {
    this.ms += ms;
    this.mean += ((other.mean - this.mean) * ms) / this.ms;
    if (other.lowest < this.lowest) this.lowest = other.lowest;
    if (other.highest > this.highest) this.highest = other.highest;
    this.steps += other.steps;
    this.path += other.path;
    this.travel += other.travel;
  }

  dropSteps(): void {
    this.steps = 0;
    this.path = 0;
    this.travel = 0;
  }

  clear(): void {
    this.mean = 0;
    this.ms = 0;
    this.lowest = Number.POSITIVE_INFINITY;
    this.highest = Number.NEGATIVE_INFINITY;
    this.dropSteps();
  }
}

/** A channel's recent past at one time scale. */
export class Window {
  static readonly state: is.State<Window> = {
    grain: is.part,
    until: is.number,
    coveredMs: is.number,
    steppedMs: is.number,
    block: is.part,
    rest: is.number,
    blocks: is.numbers,
    grains: is.number,
  };

  /** The grain that is being filled. The caller clears it, once it has passed a whole one on. */
  readonly grain = new Stretch();
  /** The time up to which readings have been taken in. */
  until = Number.NaN;
  /** The time that its summaries have covered in all, and the part of it with readings and not stored means. */
  coveredMs = 0;
  steppedMs = 0;
  readonly block = new Stretch();
  rest = Number.POSITIVE_INFINITY;
  readonly blocks = pooled(Float32Array, BLOCKS * OF_BLOCK);
  grains = 0;
  readonly #grainMs: number;

  constructor(grainMs: number) {
    this.#grainMs = grainMs;
  }

  get grainMs(): number {
    return this.#grainMs;
  }

  get ms(): number {
    return GRAINS * this.#grainMs;
  }

  /** Forgets what it holds, and begins again at this time. */
  restart(time: number): void {
    this.until = time;
    this.grains = 0;
    this.rest = Number.POSITIVE_INFINITY;
    this.grain.clear();
    this.block.clear();
  }

  /** Takes in a stretch that ends at `time`, as far as the end of the grain. Returns whether that was reached. */
  take(time: number, stretch: Stretch): boolean {
    const end = (Math.floor(this.until / this.#grainMs) + 1) * this.#grainMs;
    const until = Math.min(time, end);
    this.grain.absorb(stretch, until - this.until);
    stretch.dropSteps();
    this.until = until;
    return until === end;
  }

  /** Call it after each whole grain. Returns whether a summary was due, and has been written into `statistics`. */
  summarise(statistics: Float64Array): boolean {
    const { block, blocks, grain } = this;
    block.absorb(grain, grain.ms);
    this.rest = Math.min(this.rest, grain.mean);
    if (++this.grains % GRAINS_A_BLOCK !== 0) return false;
    const at = ((this.grains / GRAINS_A_BLOCK) % BLOCKS) * OF_BLOCK;
    blocks[at + MEAN] = block.mean;
    blocks[at + LOWEST] = block.lowest;
    blocks[at + HIGHEST] = block.highest;
    blocks[at + REST] = this.rest;
    blocks[at + ROUGHNESS] = block.path / Math.max(block.steps, 1);
    blocks[at + TRAVEL] = block.travel;
    block.clear();
    this.rest = Number.POSITIVE_INFINITY;
    if (this.grains === 2 * GRAINS) this.grains = GRAINS;
    if (this.grains < GRAINS) return false;
    this.#sumUp(statistics);
    this.coveredMs += GRAINS_A_BLOCK * this.#grainMs;
    if (!Number.isNaN(statistics[TRAVEL])) this.steppedMs += GRAINS_A_BLOCK * this.#grainMs;
    return true;
  }

  /** The rest of its last two thirds. */
  recentRest(): number {
    let rest = Number.POSITIVE_INFINITY;
    for (let back = 0; back < (2 * BLOCKS) / 3; back++)
      rest = Math.min(rest, this.blocks[((this.grains / GRAINS_A_BLOCK - back) % BLOCKS) * OF_BLOCK + REST]);
    return rest;
  }

  #sumUp(statistics: Float64Array): void {
    const { blocks } = this;
    statistics.fill(Number.POSITIVE_INFINITY);
    statistics[MEAN] = 0;
    statistics[ROUGHNESS] = 0;
    statistics[HIGHEST] = Number.NEGATIVE_INFINITY;
    for (let i = 0, at = 0; i < BLOCKS; i++, at += OF_BLOCK) {
      statistics[MEAN] += blocks[at + MEAN] / BLOCKS;
      statistics[LOWEST] = Math.min(statistics[LOWEST], blocks[at + LOWEST]);
      statistics[HIGHEST] = Math.max(statistics[HIGHEST], blocks[at + HIGHEST]);
      statistics[REST] = Math.min(statistics[REST], blocks[at + REST]);
      roughness[i] = blocks[at + ROUGHNESS];
      statistics[ROUGHNESS] += roughness[i] / BLOCKS;
      travel[i] = blocks[at + TRAVEL];
    }
    statistics[SWING] = statistics[HIGHEST] - statistics[LOWEST];
    statistics[LASTING_ROUGHNESS] = Math.min(statistics[ROUGHNESS], medianInPlace(roughness, BLOCKS));
    statistics[TRAVEL] = Number.isNaN(statistics[ROUGHNESS]) ? Number.NaN : medianInPlace(travel, BLOCKS);
  }
}
