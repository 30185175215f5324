import * as is from "../../model/state.js";

/** A move under this share of the resolution is a repeat with some jitter on it. */
const JITTER = 0.1;
/** After this many such moves with no full step among them, the jitter is the signal. */
const MAX_JITTERS = 40;
const FALL = 0.3;
const RISE = 0.1;

/** The step between neighbouring values of a channel that repeats them; 0 for one that never does. */
export class Resolution {
  static readonly state: is.State<Resolution> = {
    step: is.number,
    exposed: is.number,
    last: is.number,
    lowest: is.number,
    highest: is.number,
    repeated: is.boolean,
    jitters: is.number,
    jitterSquares: is.number,
  };

  step = 0;
  /** On the reading at which the jitter turns out to be the signal, its variance; otherwise 0. */
  exposed = 0;
  last = Number.NaN;
  lowest = Number.POSITIVE_INFINITY;
  highest = Number.NEGATIVE_INFINITY;
  repeated = false;
  jitters = 0;
  jitterSquares = 0;

  /** A channel with just two values is a switch, whose one step is no rounding error. */
  get isSwitch(): boolean {
    return this.highest - this.lowest < 1.5 * this.step;
  }

  /** The nearest level that lies among the readings so far. */
  within(level: number): number {
    return Math.min(Math.max(level, this.lowest), this.highest);
  }

  observe(reading: { readonly raw: number }): void {
    const { raw } = reading;
    const move = Math.abs(raw - this.last);
    const isRepeat = move <= JITTER * this.step;
    this.exposed = 0;
    if (isRepeat && move > 0) {
      this.jitterSquares += move * move;
      if (++this.jitters > MAX_JITTERS) {
        this.exposed = this.jitterSquares / this.jitters / 2;
        this.step = 0;
      }
    } else if (move > 0) {
      this.jitters = 0;
      this.jitterSquares = 0;
      if (move < this.step) this.step += FALL * (move - this.step);
      else if (this.repeated) this.step += (this.step === 0 ? 1 : RISE) * (move - this.step);
    }
    this.repeated = isRepeat && (move === 0 || this.step > 0);
    this.last = raw;
    this.lowest = Math.min(this.lowest, raw);
    this.highest = Math.max(this.highest, raw);
  }
}
