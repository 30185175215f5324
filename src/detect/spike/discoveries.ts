/** Which scores are outliers, at a false discovery rate (Krönert 2024, algorithm 1). */
import * as is from "../../model/state.js";

/** The p-values that are tested together, m, and the calibration ring: m/α − 1 at α = 0.05 (corollary 3.1). */
const TOGETHER = 100;
const CALIBRATION = 1999;
/** The tail is fitted above this share of the calibration scores. */
const TAIL = 0.05;
/** Scores are raised to this power, in which a Gaussian tail falls a little faster than exponentially. */
const POWER = 1.7;
/** Where the tail of a Gaussian's absolute value begins, and how it falls. A tail is never taken to be much lighter. */
const GAUSSIAN = { from: 1.96 ** POWER, scale: 1.1 };
/** The share of outliers is the larger of its averages over so many readings, and is taken to be no less than this. */
const MEMORIES = [2000, 1e5];
const LEAST_SHARE = 1e-6;

const sorted = new Float32Array(CALIBRATION);

export class Discoveries {
  static readonly state: is.State<Discoveries> = {
    score: is.number,
    pValue: is.number,
    scores: is.number,
    calibration: is.numbers,
    next: is.number,
    sinceFit: is.number,
    tailFrom: is.number,
    tailScale: is.number,
    recent: is.numbers,
    turn: is.number,
    shares: is.numbers,
    seen: is.number,
  };

  /** The score to be judged, and its p-value. */
  score = 0;
  pValue = 1;
  scores = 0;
  readonly calibration = new Float32Array(CALIBRATION);
  next = 0;
  sinceFit = 0;
  tailFrom = GAUSSIAN.from;
  tailScale = GAUSSIAN.scale;
  readonly recent = new Float64Array(TOGETHER).fill(1);
  turn = 0;
  readonly shares = new Float64Array(MEMORIES.length);
  seen = 0;
  readonly #rate: number;

  constructor(rate: number) {
    this.#rate = rate;
  }

  /** The modified Benjamini-Hochberg rule over the last m p-values (definition 3.6, with α′ by eq 3.23). */
  isOutlier(): boolean {
    const { recent, shares } = this;
    this.pValue = this.score > 2 ? this.#pValue() : 1;
    recent[this.turn] = this.pValue;
    this.turn = (this.turn + 1) % TOGETHER;
    this.seen = Math.min(this.seen + 1, MEMORIES[1]);
    for (let i = 0; i < MEMORIES.length; i++) shares[i] -= shares[i] / Math.min(this.seen + MEMORIES[0], MEMORIES[i]);
    const share = Math.max(shares[0] - 1 / MEMORIES[0], shares[1], LEAST_SHARE);
    const level = this.#rate / (1 + (1 - this.#rate) / (TOGETHER * share));
    for (let rank = TOGETHER; this.pValue <= (level * rank) / TOGETHER; ) {
      let below = 0;
      for (let i = 0; i < TOGETHER; i++) if (recent[i] <= (level * rank) / TOGETHER) below += 1;
      if (below >= rank) return true;
      rank = below;
    }
    return false;
  }

  /** The outliers just found were a spike: the more spikes there are, the less each has to prove. */
  confirm(): void {
    for (let i = 0; i < MEMORIES.length; i++) this.shares[i] += 1 / Math.min(this.seen + MEMORIES[0], MEMORIES[i]);
  }

  /** The outliers just found were a change of level, and lend no credit to the next. */
  retract(): void {
    this.recent.fill(1);
  }

  /** Takes the score as one of the channel's usual ones. */
  calibrate(): void {
    this.calibration[this.next] = this.score;
    this.next = (this.next + 1) % CALIBRATION;
    this.scores = Math.min(this.scores + 1, CALIBRATION);
    if (++this.sinceFit < Math.max(this.scores / 4, 32)) return;
    this.sinceFit = 0;
    sorted.set(this.calibration);
    sorted.sort();
    const above = (share: number): number => sorted[CALIBRATION - Math.ceil(share * this.scores)] ** POWER;
    const unsure = 1 + 6 / Math.sqrt(this.scores);
    this.tailFrom = Math.max(above(TAIL), GAUSSIAN.from);
    this.tailScale = unsure * Math.max((above(TAIL / 3) - above(TAIL)) / Math.log(3), GAUSSIAN.scale);
  }

  /** The share of the ring that is as large, ties included; where the ring runs out, what its tail suggests. */
  #pValue(): number {
    const modelled = Math.min(TAIL * Math.exp((this.tailFrom - this.score ** POWER) / this.tailScale), 1);
    if (modelled > 0.01) return modelled;
    let larger = 0;
    for (let i = 0; i < this.scores; i++) if (this.calibration[i] >= 0.999 * this.score) larger += 1;
    return Math.max(larger / this.scores, modelled);
  }
}
