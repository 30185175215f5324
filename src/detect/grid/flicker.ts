import type { Report } from "../../model/finding.js";
import * as is from "../../model/state.js";
import { SIZE } from "../array/alarms.js";
import { cusumThreshold, driftFor, SubspaceCusum } from "../array/cusum.js";
import { createWhitener, type Whitener } from "../array/whitener.js";
import { Excursion } from "../excursion.js";
import type { Emit } from "../watch.js";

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
  static readonly state: is.State<Flicker> = {
    size: is.part,
    direction: is.numbers,
    onset: is.number,
    cusum: is.part,
    whitener: is.part,
    first: is.numbers,
    hasFirst: is.boolean,
    shy: is.number,
    pairs: is.number,
    learning: is.number,
    usualEnergy: is.number,
  };

  onset = 0;
  /** Its alarm follows the size of the steps along the direction that raised it. */
  readonly size = new Excursion();
  readonly direction: Float32Array;
  readonly cusum: SubspaceCusum;
  readonly whitener: Whitener;
  readonly first: Float32Array;
  hasFirst = false;
  shy = 0;
  pairs = 0;
  learning = LEARNING;
  usualEnergy = 1;
  readonly #step: Float64Array;
  readonly #white: Float64Array;

  constructor(size: number) {
    this.cusum = new SubspaceCusum({ channels: size, window: WINDOW, strength: STRENGTH });
    this.whitener = createWhitener(size);
    this.direction = new Float32Array(size);
    this.first = new Float32Array(size);
    this.#step = new Float64Array(size);
    this.#white = new Float64Array(size);
  }

  /** Returns each pixel's part in a new component, if there is one. */
  observe(scores: Float64Array, time: number, isBusy: boolean, emit: Emit): Float64Array | undefined {
    const { cusum, first } = this;
    this.shy = isBusy ? SHY : Math.max(this.shy - 1, 0);
    this.hasFirst = !this.hasFirst && this.shy === 0;
    if (this.hasFirst) first.set(scores);
    if (this.hasFirst || this.shy > 0) return undefined;
    for (let i = 0; i < first.length; i++)
      this.#step[i] = Math.max(-2.5, Math.min((scores[i] - first[i]) / Math.SQRT2, 2.5));
    const along = this.size.alarm ? this.direction.reduce((sum, part, i) => sum + part * this.#step[i], 0) : 0;
    this.size.follow(Math.abs(along), time, emit);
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

  /** Tells the component that `observe` has just returned. */
  tell(report: Report, time: number, emit: Emit): void {
    const { direction, eigenvalue, filled } = this.cusum.subspace;
    if (!this.size.alarm) this.direction.set(direction);
    const [usual, present] = [Math.sqrt(Math.max(this.usualEnergy, 1)), Math.sqrt(eigenvalue / filled)];
    const size = Math.max(Math.min(present, 3 * usual), 1.5 * usual);
    this.size.formerUntil = Number.NEGATIVE_INFINITY;
    this.size.tell(
      report,
      { before: SIZE.mean * usual, after: SIZE.mean * size, noise: SIZE.noise * size },
      time,
      emit,
    );
  }
}
