import { cusumThreshold, driftFor, SubspaceCusum } from "../array/cusum.js";
import { createWhitener, type Whitener } from "../array/whitener.js";

const WINDOW = 40;
const STRENGTH = 3;
const LOG_RUN = 24;
/** A component must last for some tens of frames. */
const CEILING = 6;
const LEARNING = 150;
/** Frames that are passed over after something has stood out. */
const SHY = 8;

/**
 * A faint movement that many pixels share: the subspace CUSUM on the differences of pairs of frames, in which a standing
 * spot does not show.
 */
export class Flicker {
  onset = 0;
  private readonly cusum: SubspaceCusum;
  private readonly whitener: Whitener;
  private readonly first: Float32Array;
  private hasFirst = false;
  private shy = 0;
  private pairs = 0;
  private learning = LEARNING;
  private usualEnergy = 1;
  readonly #step: Float64Array;
  readonly #white: Float64Array;

  constructor(size: number) {
    this.cusum = new SubspaceCusum(size, WINDOW, driftFor(STRENGTH));
    this.whitener = createWhitener(size);
    this.first = new Float32Array(size);
    this.#step = new Float64Array(size);
    this.#white = new Float64Array(size);
  }

  /** Returns each pixel's part in a new component, if there is one. */
  observe(scores: Float64Array, time: number, isBusy: boolean): Float64Array | undefined {
    const { cusum, first } = this;
    this.shy = isBusy ? SHY : Math.max(this.shy - 1, 0);
    this.hasFirst = !this.hasFirst && this.shy === 0;
    if (this.hasFirst) first.set(scores);
    if (this.hasFirst || this.shy > 0) return undefined;
    for (let i = 0; i < first.length; i++)
      this.#step[i] = Math.max(-2.5, Math.min((scores[i] - first[i]) / Math.SQRT2, 2.5));
    this.whitener.whiten(this.#step, this.#white);
    if (cusum.statistic <= 0) this.onset = time;
    const scale = Math.max(this.usualEnergy, 1);
    Object.assign(cusum, { drift: scale * driftFor(STRENGTH), ceiling: scale * CEILING });
    cusum.observe(this.#white);
    const threshold = scale * cusumThreshold(STRENGTH, LOG_RUN);
    // What it learns from a new component it must not take out before that has been seen.
    if (this.learning > 0 || (cusum.statistic < threshold / 16 && ++this.pairs % 8 === 0)) {
      this.whitener.learn(this.#step);
      this.usualEnergy += (cusum.energy - this.usualEnergy) / (this.learning > 0 ? 40 : 200);
    }
    if (this.learning > 0) [this.learning, cusum.statistic] = [this.learning - 1, 0];
    if (cusum.statistic < threshold) return undefined;
    [this.learning, this.whitener.count] = [LEARNING, Math.min(this.whitener.count, LEARNING / 2)];
    return cusum.subspace.direction;
  }
}
