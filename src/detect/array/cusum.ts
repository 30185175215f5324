import * as z from "zod";
import { InputError } from "../../model/errors.js";
import * as is from "../../model/state.js";
import { checkedOptions, isReading, wrongArgument, wrongReading } from "../arguments.js";
import { fromSavedText, type Owner, toSavedText } from "../saved-text.js";
import { Subspace } from "./subspace.js";

export interface CusumOptions {
  /** The numbers in a frame. */
  channels: number;
  /** Frames from which the direction is estimated; 40 by default. */
  window?: number;
  /** The weakest component of interest: its variance, in units of one channel's noise; 1.5 by default. */
  strength?: number;
}

export const DEFAULT_WINDOW = 40;
export const DEFAULT_STRENGTH = 1.5;
/** A `grid` watch gives it a channel for each pixel. */
const MOST_CHANNELS = 1_000_000;
/** The threshold's approximation fails for shorter runs. */
const SHORTEST_RUN = 100;

const optionsSchema = z.strictObject({
  channels: z.int(`use a whole number from 1 to ${MOST_CHANNELS}`).min(1).max(MOST_CHANNELS),
  window: z.int("use a whole number of frames from 10 to 500").min(10).max(500).default(DEFAULT_WINDOW),
  strength: z.number("use a number from 0.1 to 100").min(0.1).max(100).default(DEFAULT_STRENGTH),
});

/**
 * Subspace CUSUM (Xie 2021, eq 3.9) on frames that are white without a change: S ← max(S, 0) + (ûᵀx)² − d. Here û comes
 * from the window before x, not after it: the two are independent all the same, and no frames of delay are paid.
 * O(channels × window) a frame.
 */
export class SubspaceCusum {
  /** @internal */
  static readonly state: is.State<SubspaceCusum> = {
    subspace: is.part,
    statistic: is.number,
    energy: is.number,
    drift: is.number,
    ceiling: is.number,
  };

  /** @internal */
  readonly subspace: Subspace;
  /** S, after the last frame. */
  statistic = 0;
  /** @internal The last (ûᵀx)². Its mean is 1 without a change. */
  energy = 0;
  /** @internal */
  drift: number;
  /** @internal No frame adds more energy than this. */
  ceiling = Number.POSITIVE_INFINITY;
  readonly #iterations: number;
  readonly #owner: Owner;

  constructor(options: CusumOptions) {
    const checked = checkedOptions(optionsSchema, options);
    this.subspace = new Subspace(checked.channels, checked.window);
    this.drift = driftFor(checked.strength);
    this.#iterations = checked.channels > 16 ? 1 : 2;
    this.#owner = { detector: "SubspaceCusum", options: checked };
  }

  /** Takes one frame, whose channels are independent with mean 0 and variance 1 while all is well. Returns the statistic. */
  update(frame: ArrayLike<number>): number {
    const { length } = this.subspace.direction;
    if (frame?.length !== length) throw new InputError(`give the frame as a list of ${length} numbers, one a channel`);
    for (let i = 0; i < length; i++) if (!isReading(frame[i])) throw wrongReading(`frame[${i}]`, frame[i]);
    this.observe(frame);
    return this.statistic;
  }

  /** The threshold that the statistic reaches about once in so many frames without a change. */
  thresholdFor(frames: number): number {
    if (!Number.isFinite(frames) || frames < SHORTEST_RUN)
      throw wrongArgument("the run length", frames, `use a number of frames from ${SHORTEST_RUN} up`);
    return thresholdForRun(this.drift, 1, Math.log(frames));
  }

  /** Each channel's weight in the leading component of the window: a unit vector, whose overall sign means nothing. */
  direction(): number[] {
    return [...this.subspace.direction];
  }

  /** Starts the statistic again at 0, as after an alarm. The window is kept. */
  reset(): void {
    this.statistic = 0;
  }

  /** The window and the statistic, for `restore`. */
  save(): string {
    return toSavedText(this.#owner, is.part.save(this));
  }

  /** Goes on exactly as the saved detector would have. It must have had the same options. */
  restore(saved: string): void {
    fromSavedText(this.#owner, saved, (state) => is.part.restore(state, this, "state"));
  }

  /** @internal `update` without its checks, for frames that a watch has made itself. */
  observe(frame: ArrayLike<number>): void {
    const { direction } = this.subspace;
    let along = 0;
    for (let i = 0; i < frame.length; i++) along += direction[i] * frame[i];
    this.energy = Math.min(along * along, this.ceiling);
    this.statistic = Math.max(this.statistic, 0) + this.energy - this.drift;
    this.subspace.add(frame);
    for (let i = 0; i < this.#iterations; i++) this.subspace.iterate();
  }
}

/** The drift that is best for a component of strength ρ whose direction is known (eq 3.8). */
export function driftFor(strength: number): number {
  return (1 + 1 / strength) * Math.log(1 + strength);
}

/** The threshold whose run length without a change is about e^`logRun` frames: b = log γ / δ, with δ from eq 3.25. */
export function cusumThreshold(strength: number, logRun: number): number {
  return (logRun * 2 * (1 + strength)) / strength;
}

/** How far the statistic is carried past its two barriers, together, in units of the frames' variance. */
const OVERSHOOT = 3;

/**
 * The same with the constant that first order leaves out, for frames of this variance. δ solves eq 3.25, and the run
 * length is that of a random walk held at zero: e^δ(b + overshoot) / δ(d − σ²).
 */
export function thresholdForRun(drift: number, variance: number, logRun: number): number {
  let [low, high] = [0, 1 / (2 * variance)];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (-Math.log(1 - 2 * variance * middle) / (2 * middle) < drift) low = middle;
    else high = middle;
  }
  return (logRun + Math.log(low * (drift - variance))) / low - OVERSHOOT * variance;
}
