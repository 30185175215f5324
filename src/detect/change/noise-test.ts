import * as is from "../../model/state.js";
import type { Baseline } from "../baseline/baseline.js";

/** The two changes looked for: the noise multiplied, or divided, by this. */
const FACTOR = 2.5;
const LOG_FACTOR = Math.log(FACTOR);
/** A reading adds at most this much evidence, so that it takes many, not a few spikes. */
const MOST = 2;
/** The usual noise is averaged over blocks of readings, and so is how much it varies from block to block. */
const BLOCK = 32;
const MEMORY_BLOCKS = 16;
/** News is a change by at least this factor, and by this many times what the noise usually varies. */
const LEAST_FACTOR = 1.7;
const USUAL_SWINGS = 3;
/** Below this share of the resolution nothing can be known of the noise. */
const LEAST_SIZE = 0.4;

/** One side of the test: Page's CUSUM of the log-likelihood ratio, with the readings since it last stood at zero. */
export class Side {
  static readonly state: is.State<Side> = {
    evidence: is.number,
    onset: is.number,
    readings: is.number,
    sum: is.number,
    variance: is.number,
    noise: is.number,
  };

  evidence = 0;
  onset = 0;
  readings = 0;
  sum = 0;
  /** The baseline's variance and noise at the onset. */
  variance = 0;
  noise = 0;
}

/**
 * Watches the size of a channel's noise. It works on differences of successive forecast errors, which a step or a
 * slope of the level hardly touches, and on their mean size, which a spike hardly touches.
 */
export class NoiseTest {
  static readonly state: is.State<NoiseTest> = {
    louder: is.part,
    quieter: is.part,
    usual: is.number,
    swing: is.number,
    blocks: is.number,
    swings: is.number,
    blockSum: is.number,
    blockReadings: is.number,
    lastError: is.number,
    lastSize: is.number,
  };

  readonly louder = new Side();
  readonly quieter = new Side();
  /** The usual size of a difference. */
  usual = 0;
  /** The mean square of the logarithm of a block's size against the usual. */
  swing = 0;
  blocks = 0;
  swings = 0;
  blockSum = 0;
  blockReadings = 0;
  lastError = 0;
  lastSize = 0;

  observe(baseline: Baseline, clock: { readonly time: number }): void {
    if (baseline.resolution.exposed > 0) this.#forget();
    const error = baseline.error * Math.sqrt(baseline.variance);
    const floor = LEAST_SIZE * baseline.resolution.step;
    const difference = Math.max(Math.abs(error - this.lastError), floor);
    // A spike makes two large differences and a step one. Only a run of them may lift the cap.
    const size = Math.min(difference, 4 * Math.max(this.lastSize / 2, this.usual || Math.sqrt(baseline.variance)));
    this.lastError = error;
    this.lastSize = size;
    this.blockSum += size;
    if (++this.blockReadings === BLOCK) this.#closeBlock();
    if (this.usual === 0) return;
    // The mean size of a Gaussian variable is √(2/π) σ.
    const z2 = (2 / Math.PI) * (size / this.usual) ** 2;
    for (let direction = 1; direction >= -1; direction -= 2) {
      const side = direction > 0 ? this.louder : this.quieter;
      if (side.evidence === 0) {
        side.onset = clock.time;
        side.readings = 0;
        side.sum = 0;
        side.variance = baseline.variance;
        side.noise = baseline.noise;
      }
      const ratio = 0.5 * z2 * (direction > 0 ? 1 - 1 / FACTOR ** 2 : 1 - FACTOR ** 2) - direction * LOG_FACTOR;
      side.evidence = Math.max(side.evidence + Math.max(Math.min(ratio, MOST), -MOST), 0);
      side.readings += 1;
      side.sum += size;
    }
  }

  /** The noise since the side's onset, as a multiple of the usual. */
  factor(side: Side): number {
    return side.sum / side.readings / this.usual;
  }

  /** The variance of forecast errors since the side's onset. */
  variance(side: Side): number {
    // The baseline may have learned some of the rise already; Gaussian errors would have π/4 of the squared size.
    const most = Math.max(side.variance, (side.sum / side.readings) ** 2);
    return Math.min(side.variance * this.factor(side) ** 2, most);
  }

  isNews(side: Side): boolean {
    const least = Math.max(Math.log(LEAST_FACTOR), USUAL_SWINGS * Math.sqrt(this.swing));
    return this.swings >= 2 && Math.abs(Math.log(this.factor(side))) > least;
  }

  /** Takes the noise since the side's onset as the usual. If it was no news, it shows how much the noise varies. */
  accept(side: Side, wasNews: boolean): void {
    if (!wasNews) this.swing += (Math.min(Math.log(this.factor(side)) ** 2, 2) - this.swing) / MEMORY_BLOCKS;
    this.usual = side.sum / side.readings;
    this.blocks = 1;
    this.reset();
  }

  reset(): void {
    this.louder.evidence = 0;
    this.quieter.evidence = 0;
    this.lastError = 0;
    this.blockSum = 0;
    this.blockReadings = 0;
  }

  #forget(): void {
    this.usual = 0;
    this.blocks = 0;
    this.swings = 0;
    this.reset();
  }

  #closeBlock(): void {
    const size = this.blockSum / BLOCK;
    this.blockSum = 0;
    this.blockReadings = 0;
    if (this.louder.evidence > 10 || this.quieter.evidence > 10 || size === 0) return;
    if (this.usual > 0) {
      this.swings = Math.min(this.swings + 1, 2 * MEMORY_BLOCKS);
      this.swing += (Math.log(size / this.usual) ** 2 - this.swing) / this.swings;
    }
    this.blocks = Math.min(this.blocks + 1, MEMORY_BLOCKS);
    this.usual += (size - this.usual) / this.blocks;
  }
}
