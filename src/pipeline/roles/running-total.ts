import { HOUR } from "../../model/duration.js";
import * as is from "../../model/state.js";

/** Rises with no fall that show a total; fewer where the name says so. One fall outweighs many. */
const PROOF = 12;
const NAMED_PROOF = 2;
const FALL = 30;
/** A score cannot rise above the first; at the second, the channel is a measurement for good. */
const [MOST, LEAST] = [300, -60];
/** A total that is reset, or wraps, falls to under this share of what it was, after at least so many rises. */
const RESET_SHARE = 0.2;
const RESET_RISES = 8;
/** A count of readings, or of seconds, keeps to its pace within this share over so many readings. */
const PACE_TOLERANCE = 0.002;
const PACE_READINGS = 24;

/** Tells whether a channel only ever counts up, and gives its rate through resets and wraps. */
export class RunningTotal {
  static readonly state: is.State<RunningTotal> = {
    rate: is.number,
    isTotal: is.boolean,
    score: is.number,
    value: is.number,
    time: is.number,
    hasFallen: is.boolean,
    risesInARow: is.number,
    idle: is.number,
    readings: is.number,
    rise: is.number,
    ms: is.number,
    ones: is.number,
  };

  /** The rise an hour since the reading before; NaN where that is not known. */
  rate = Number.NaN;
  isTotal = false;
  score = 0;
  value = Number.NaN;
  time = Number.NaN;
  hasFallen = false;
  risesInARow = 0;
  /** The readings before its first rise; and the readings, rise and time since. */
  idle = 0;
  readings = 0;
  rise = 0;
  ms = 0;
  ones = 0;

  get isSettled(): boolean {
    return this.score <= LEAST;
  }

  /** It goes up by one each reading. */
  get countsReadings(): boolean {
    return this.readings >= PACE_READINGS && this.ones >= 0.9 * this.readings;
  }

  /** It goes up by one each second, or each millisecond. */
  get countsTime(): boolean {
    const perMs = this.rise / this.ms;
    return this.readings >= PACE_READINGS && Math.min(Math.abs(perMs - 1), Math.abs(1000 * perMs - 1)) < PACE_TOLERANCE;
  }

  observe(time: number, value: number, isNamed: boolean): void {
    const [step, ms] = [value - this.value, time - this.time];
    // A total that falls has wrapped, been reset or misread; if misread, its return is no rise either.
    const isKnown = step >= 0 && ms > 0 && !this.hasFallen;
    // The difference of two large numbers carries their rounding errors.
    const rise =
      step > 0 && this.isTotal
        ? Number(step.toPrecision(Math.max(1, 13 - Math.ceil(Math.log10(Math.abs(value) / step + 1)))))
        : step;
    this.rate = isKnown ? (rise * HOUR) / ms : Number.NaN;
    if (ms === 0 && step >= 0) return;
    if (!this.isSettled) this.#weigh(step, value, isNamed);
    if (isKnown && (step > 0 || this.readings > 0)) {
      this.readings += 1;
      this.rise += step;
      this.ms += ms;
      if (step === 1) this.ones += 1;
    } else if (step === 0 && this.readings === 0) this.idle += 1;
    this.hasFallen = step < 0;
    this.value = value;
    this.time = time;
  }

  #weigh(step: number, value: number, isNamed: boolean): void {
    if (step > 0) {
      this.score = Math.min(this.score + 1, MOST);
      this.risesInARow += 1;
    } else if (step < 0) {
      const isReset = value < RESET_SHARE * this.value && this.risesInARow >= (isNamed ? NAMED_PROOF : RESET_RISES);
      if (!isReset) this.score -= FALL;
      this.risesInARow = 0;
    }
    if (value < 0) this.score = LEAST;
    // A channel that stood still for most of its life and then climbs is a freezer that has failed.
    const isProved = isNamed ? this.score >= NAMED_PROOF : this.score >= PROOF && this.readings >= this.idle;
    this.isTotal = this.isTotal ? this.score > 0 : isProved;
  }
}
