import { meanOf } from "../../math/series.js";
import { DAY } from "../../model/duration.js";
import * as is from "../../model/state.js";

const MEMORY_MS = 28 * DAY;
/** A pair of readings stands for the time since the last, so a burst of reads counts as one; but for a day at most. */
const MOST_WEIGHT_MS = DAY;
const LEAST_PAIRS = 8;
export const RECENT = 4;
/** Below this correlation the quantity has hardly moved, and the line has no direction yet. */
const LEAST_CORRELATION = 0.4;
/** A fault of the cheap sensor that stands for so long is its new calibration. */
const ACCEPTED_MS = 7 * DAY;

/** How the expensive sensor has gone with the cheap one over the last weeks. A known fault of the cheap one is left out. */
export class PairLine {
  static readonly state: is.State<PairLine> = {
    ...{ pairs: is.number, time: is.number, knownMs: is.number, cheapMean: is.number, expensiveMean: is.number },
    ...{ cheapVariance: is.number, expensiveVariance: is.number, covariance: is.number },
    ...{ faults: is.numbers, fault: is.number, faultSince: is.number },
  };

  pairs = 0;
  time = 0;
  knownMs = 0;
  cheapMean = 0;
  expensiveMean = 0;
  cheapVariance = 0;
  expensiveVariance = 0;
  covariance = 0;
  /** How far the cheap sensor was off the line in the last pairs, the newest first. */
  readonly faults = new Float64Array(RECENT);
  /** How far it was found to be off, or 0, and since when. */
  fault = 0;
  faultSince = 0;

  get isKnown(): boolean {
    return this.pairs >= LEAST_PAIRS && Number.isFinite(this.gain);
  }

  get hasDirection(): boolean {
    return Math.abs(this.#correlation) > LEAST_CORRELATION;
  }

  /** It holds a fault that stands well out of the scatter of a few pairs. */
  get isMeasuring(): boolean {
    return this.fault !== 0 && this.hasDirection && Math.abs(this.fault * this.gain) > 2 * this.scatter;
  }

  /** Both sensors are noisy, so this is the ratio of their spreads, which favours neither. */
  get gain(): number {
    return (this.#correlation < -LEAST_CORRELATION ? -1 : 1) * Math.sqrt(this.expensiveVariance / this.cheapVariance);
  }

  /** The standard deviation of the expensive readings about the line. */
  get scatter(): number {
    return Math.sqrt(2 * this.expensiveVariance * (1 - Math.min(Math.abs(this.#correlation), 1)));
  }

  toExpensive(cheap: number): number {
    return this.expensiveMean + this.gain * (cheap - this.cheapMean);
  }

  /** How much higher the cheap sensor reads than the expensive one accounts for. */
  faultOf(cheap: number, expensive: number): number {
    return cheap - this.cheapMean - (this.hasDirection ? (expensive - this.expensiveMean) / this.gain : 0);
  }

  /** The mean fault of the last so many pairs, or of as many as are kept. */
  recentFault(pairs: number = RECENT): number {
    return meanOf([...this.faults.subarray(0, pairs)]);
  }

  /** A pair that was read to settle a doubt, or during a fault, is noted and teaches nothing. */
  take(cheap: number, expensive: number, time: number, isInDoubt: boolean): void {
    const weightMs = this.pairs === 0 ? 0 : Math.min(time - this.time, MOST_WEIGHT_MS);
    this.time = time;
    this.faults.copyWithin(1, 0)[0] = this.faultOf(cheap, expensive);
    if (this.fault !== 0) this.#followFault(time);
    else if (!isInDoubt) this.#learn(cheap, expensive, weightMs);
  }

  /** It learns nothing until the cheap sensor is back, or its fault is accepted. */
  hold(fault: number, time: number): void {
    if (this.fault === 0) this.faultSince = time;
    this.fault = fault;
  }

  /** Takes the fault that it holds for the cheap sensor's new calibration. */
  accept(): void {
    if (this.fault !== 0) this.cheapMean += this.recentFault();
    this.fault = 0;
  }

  #learn(cheap: number, expensive: number, weightMs: number): void {
    this.pairs += 1;
    this.knownMs = Math.min(this.knownMs + weightMs, MEMORY_MS);
    const rate = this.knownMs > 0 ? weightMs / this.knownMs : 1;
    const [x, y] = [cheap - this.cheapMean, expensive - this.expensiveMean];
    this.cheapMean += rate * x;
    this.expensiveMean += rate * y;
    this.cheapVariance = (1 - rate) * (this.cheapVariance + rate * x * x);
    this.expensiveVariance = (1 - rate) * (this.expensiveVariance + rate * y * y);
    this.covariance = (1 - rate) * (this.covariance + rate * x * y);
  }

  #followFault(time: number): void {
    if (time - this.faultSince >= ACCEPTED_MS) this.accept();
    else if (this.recentFault() / this.fault < 1 / 4) this.fault = 0;
  }

  get #correlation(): number {
    return this.covariance / Math.sqrt(this.cheapVariance * this.expensiveVariance) || 0;
  }
}
