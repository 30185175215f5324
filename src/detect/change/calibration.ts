import * as is from "../../model/state.js";

/** Paired readings averaged into one point, so that the noise of neither sensor biases the gain much. */
const BLOCK = 8;
/** Blocks over which the map is averaged, and those needed before it is trusted. */
const MEMORY = 100;
const MIN_BLOCKS = 10;
/** The CUSUM of the blocks' residuals, in standard deviations: its allowance, and where it alarms. */
const SLACK = 1;
const THRESHOLD = 8;
/** A creep too slow for the CUSUM is followed, and reported once it adds up to this many standard deviations. */
const CREEP = 3;
/** No two sensors are quite in line: this share of the range that they have covered is not a drift. */
const BEND = 0.05;

/**
 * The straight line from a cheap sensor to an expensive one, learned from paired readings, and a test of whether it
 * still holds. While the quantity stands still only the offset is known; the gain is known once the level has moved.
 */
export class Calibration {
  static readonly state: is.State<Calibration> = {
    pairs: is.number,
    cheapSum: is.number,
    expensiveSum: is.number,
    blocks: is.number,
    cheapMean: is.number,
    expensiveMean: is.number,
    cheapVariance: is.number,
    expensiveVariance: is.number,
    covariance: is.number,
    residualVariance: is.number,
    lastResidual: is.number,
    residuals: is.number,
    rising: is.number,
    falling: is.number,
    suspectSum: is.number,
    suspects: is.number,
    followed: is.number,
    stillVariance: is.number,
  };

  pairs = 0;
  cheapSum = 0;
  expensiveSum = 0;
  blocks = 0;
  cheapMean = 0;
  expensiveMean = 0;
  cheapVariance = 0;
  expensiveVariance = 0;
  covariance = 0;
  /** From the steps between successive residuals, so that a drift does not widen its own yardstick. */
  residualVariance = 0;
  lastResidual = Number.NaN;
  residuals = 0;
  rising = 0;
  falling = 0;
  suspectSum = 0;
  suspects = 0;
  followed = 0;
  stillVariance = 0;
  #driftBlocks = 0;

  /** The paired readings behind the drift that `pair` has just returned. */
  get driftReads(): number {
    return BLOCK * this.#driftBlocks;
  }

  /** Expensive units for each cheap one, or NaN while the two have not moved together. */
  get gain(): number {
    const fit = this.covariance ** 2 / (this.cheapVariance * this.expensiveVariance);
    const isKnown = this.blocks >= 4 && (fit * (this.blocks - 2)) / (1 - fit + 1e-12) > 25;
    // The expensive sensor has the smaller noise, so it is the regressor.
    return isKnown ? this.expensiveVariance / this.covariance : Number.NaN;
  }

  /** The expensive reading that goes with a cheap reading of 0. */
  get offset(): number {
    return this.toExpensive(0);
  }

  toExpensive(cheap: number): number {
    return this.expensiveMean + this.gain * (cheap - this.cheapMean);
  }

  /** Drops the block in progress, which a change has cut in two. */
  interrupt(): void {
    this.pairs = 0;
    this.cheapSum = 0;
    this.expensiveSum = 0;
  }

  /** The noise has changed, so the residuals' usual size must be learned again. */
  forgetScatter(): void {
    this.residuals = 0;
    this.followed = 0;
    this.shift(0);
  }

  /** Takes note that the cheap sensor has moved by itself. */
  shift(cheapMove: number): void {
    this.interrupt();
    this.cheapMean += cheapMove;
    this.lastResidual = Number.NaN;
    this.rising = 0;
    this.falling = 0;
  }

  /** Moves the line, keeping its slope, to where the two sensors are now known to agree. */
  passThrough(cheap: number, expensive: number): void {
    this.shift(cheap + ((this.expensiveMean - expensive) / this.gain || 0) - this.cheapMean);
  }

  /** Returns how far the cheap sensor has drifted, in its own units, once that is sure; otherwise 0. */
  pair(cheap: number, expensive: number): number {
    this.cheapSum += cheap;
    this.expensiveSum += expensive;
    if (++this.pairs < BLOCK) return 0;
    const x = this.expensiveSum / BLOCK - this.expensiveMean;
    const y = this.cheapSum / BLOCK - this.cheapMean;
    this.interrupt();
    const { gain } = this;
    const residual = y - (Number.isNaN(gain) ? 0 : x / gain);
    const doubt = this.#doubtAt(x);
    const z = this.residuals < MIN_BLOCKS ? 0 : residual / Math.sqrt(doubt) || 0;
    this.#learnScatter(Number.isFinite(doubt) && this.blocks > 0 ? residual : Number.NaN);
    const clipped = Math.max(-4, Math.min(z, 4));
    this.rising = Math.max(this.rising + clipped - SLACK, 0);
    this.falling = Math.max(this.falling - clipped - SLACK, 0);
    const evidence = Math.max(this.rising, this.falling);
    this.suspects = evidence > 0 ? this.suspects + 1 : 0;
    this.suspectSum = evidence > 0 ? this.suspectSum + residual : 0;
    this.#driftBlocks = evidence > THRESHOLD ? this.suspects : this.blocks;
    if (evidence > THRESHOLD) {
      const drift = this.suspectSum / this.suspects;
      this.shift(drift);
      return drift;
    }
    if (evidence >= THRESHOLD / 4) return 0;
    this.#learn(x, y);
    if (z !== 0) this.followed += residual / this.blocks;
    const { followed } = this;
    if (!(Math.abs(followed) > CREEP * Math.sqrt(doubt))) return 0;
    this.followed = 0;
    return followed;
  }

  /** The variance of a residual, this far from the expensive sensor's mean. */
  #doubtAt(x: number): number {
    const { gain } = this;
    if (!Number.isNaN(gain)) {
      const leverage = 1 + (x * x) / this.expensiveVariance;
      return (
        this.residualVariance * (1 + leverage / Math.sqrt(this.blocks)) +
        (BEND * (x / gain)) ** 2 +
        (BEND / gain) ** 2 * this.expensiveVariance
      );
    }
    // Without a gain, the line says something only while the quantity has stood still.
    this.stillVariance = Math.min(this.blocks < MIN_BLOCKS ? Infinity : this.stillVariance, this.expensiveVariance);
    return Math.max(x * x, 3 * this.expensiveVariance) > 16 * this.stillVariance ? Infinity : this.residualVariance;
  }

  #learnScatter(residual: number): void {
    const square = (residual - this.lastResidual) ** 2 / 2;
    this.lastResidual = residual;
    if (Number.isNaN(square)) return;
    this.residuals = Math.min(this.residuals + 1, MEMORY / 4);
    const most = this.residuals > 3 ? 9 * this.residualVariance : square;
    this.residualVariance += (Math.min(square, most || square) - this.residualVariance) / this.residuals;
  }

  #learn(x: number, y: number): void {
    this.blocks = Math.min(this.blocks + 1, MEMORY);
    const rate = 1 / this.blocks;
    const hadGain = !Number.isNaN(this.gain);
    this.expensiveMean += rate * x;
    this.cheapMean += rate * y;
    // A long calm must not wear away a gain that was learned from a real move.
    if (hadGain && x * x < this.expensiveVariance / 10) return;
    this.expensiveVariance = (1 - rate) * (this.expensiveVariance + rate * x * x);
    this.cheapVariance = (1 - rate) * (this.cheapVariance + rate * y * y);
    this.covariance = (1 - rate) * (this.covariance + rate * x * y);
  }
}
