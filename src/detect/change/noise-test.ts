import type { Baseline } from "../baseline/baseline.js";

/** The two changes looked for: the standard deviation multiplied, or divided, by this. */
const FACTOR = 2.5;
const LOG_FACTOR = Math.log(FACTOR);
/** A reading adds at most this much evidence, so that it takes many, not a few spikes. */
const MOST = 2;

/** One side of the test: Page's CUSUM of the log-likelihood ratio, with the readings since it last stood at zero. */
class Side {
  evidence = 0;
  onset = 0;
  readings = 0;
  /** The baseline's variance at the onset, and the sum of the errors' sizes since. */
  variance = 0;
  size = 0;
}

/**
 * Watches the size of a channel's noise. It works on differences of successive forecast errors, which a step or a
 * slope of the level hardly touches.
 */
export class NoiseTest {
  readonly louder = new Side();
  readonly quieter = new Side();
  private lastError = 0;
  private lastSize = 0;

  observe(baseline: Baseline, clock: { readonly time: number }): void {
    const error = baseline.error * Math.sqrt(baseline.variance);
    const size = Math.abs(error - this.lastError) * Math.SQRT1_2;
    // A spike makes two large differences and a step one, so for its size a reading is capped by its neighbour's.
    const trimmed = Math.min(size, 10 * Math.max(this.lastSize, Math.sqrt(baseline.variance)));
    this.lastError = error;
    this.lastSize = trimmed;
    for (let direction = 1; direction >= -1; direction -= 2) {
      const side = direction > 0 ? this.louder : this.quieter;
      if (side.evidence === 0) {
        side.onset = clock.time;
        side.readings = 0;
        side.size = 0;
        side.variance = baseline.variance;
      }
      // Below the resolution nothing can be known of the noise.
      const z2 = (size * size + (direction > 0 ? 0 : baseline.resolution ** 2 / 2)) / side.variance;
      const ratio = 0.5 * z2 * (1 - FACTOR ** (-2 * direction)) - direction * LOG_FACTOR;
      side.evidence = Math.max(side.evidence + Math.max(Math.min(ratio, MOST), -MOST), 0);
      side.readings += 1;
      side.size += trimmed;
    }
  }

  /** The variance of the forecast errors since the side's onset. */
  varianceSince(side: Side): number {
    return (Math.PI / 2) * (side.size / side.readings) ** 2;
  }

  reset(): void {
    this.louder.evidence = 0;
    this.quieter.evidence = 0;
    this.lastError = 0;
  }
}
