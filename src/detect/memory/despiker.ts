import * as is from "../../model/state.js";

/** A lone reading may stand out from its neighbours by this many times what such readings usually do. */
const LEEWAY = 4;
/** Noise seldom strays by this many of its mean steps. */
const PLAY = 2;
/** Readings over which the usual sizes are averaged. */
const SPIKE_MEMORY = 32;
const NOISE_MEMORY = 2000;

/** Trims a wild reading, and keeps a meter's lone pulse, which a plain median would erase. It lags by one reading. */
export class Despiker {
  static readonly state: is.State<Despiker> = {
    median: is.number,
    value: is.number,
    step: is.number,
    travel: is.number,
    noise: is.number,
    resolution: is.number,
    follower: is.number,
    before: is.number,
    middle: is.number,
    usualSpike: is.number,
    steps: is.number,
  };

  /** The reading before the last, trimmed. */
  value = Number.NaN;
  /** The median of it and its neighbours. */
  median = Number.NaN;
  /** The step to it, and how far that moved a follower which has some play, and so ignores noise. */
  step = 0;
  travel = 0;
  /** The mean step between trimmed readings, and the least of late that was not 0. */
  noise = 0;
  resolution = Number.POSITIVE_INFINITY;
  follower = Number.NaN;
  before = Number.NaN;
  middle = Number.NaN;
  usualSpike = 0;
  steps = 0;

  /** After a silence, the next reading has no neighbours. */
  forget(): void {
    this.value = this.follower = this.before = this.middle = Number.NaN;
  }

  /** The noise of a trouble is not learned: after a standstill, all that the channel did would seem busy. */
  take(next: number, isInTrouble: boolean = false): void {
    const middle = Number.isNaN(this.middle) ? next : this.middle;
    const before = Number.isNaN(this.before) ? next : this.before;
    const median = Math.max(Math.min(before, next), Math.min(Math.max(before, next), middle));
    const spike = Math.min(Math.abs(middle - median), LEEWAY * this.usualSpike);
    const value = spike === Math.abs(middle - median) ? middle : median + Math.sign(middle - median) * spike;
    // A channel's first spike is all trimmed away, and shows only of what order the next may be.
    if (middle !== median && this.usualSpike === 0) this.usualSpike = Math.abs(middle - median) / LEEWAY ** 2;
    else if (middle !== median) this.usualSpike += (spike - this.usualSpike) / SPIKE_MEMORY;
    const step = Math.abs(value - this.value) || 0;
    this.steps = Math.min(this.steps + 1, NOISE_MEMORY);
    if (!isInTrouble) this.noise += (step - this.noise) / this.steps;
    if (next !== middle) this.resolution = Math.min(this.resolution * (1 + 1 / NOISE_MEMORY), Math.abs(next - middle));
    const play = PLAY * this.noise;
    const follower = Math.min(Math.max(this.follower, value - play), value + play);
    this.travel = Math.abs(follower - this.follower) || 0;
    this.follower = Number.isNaN(follower) ? value : follower;
    this.step = step;
    this.value = value;
    this.median = median;
    this.before = middle;
    this.middle = next;
  }
}
