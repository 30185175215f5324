import * as is from "../../model/state.js";
import type { Track } from "./run-lengths.js";

/** An old run counts as no more readings than this, so that its rate may creep. */
const MEMORY = 1000;

/**
 * The rate of yes in each run of a yes/no sensor: a beta posterior in which a reading of fidelity ζ counts as ζ of an
 * observation (Gundersen et al. 2021, eq 19).
 */
export class RateTrack implements Track {
  static readonly state: is.State<RateTrack> = { yes: is.numbers, no: is.numbers, before: is.numbers };

  readonly yes: Float64Array;
  readonly no: Float64Array;
  /** The rate that the run departed from. */
  readonly before: Float64Array;
  readonly #prior: number;

  /** Each run starts from Beta(prior, prior). */
  constructor(capacity: number, prior: number) {
    this.yes = new Float64Array(capacity).fill(prior);
    this.no = new Float64Array(capacity).fill(prior);
    this.before = new Float64Array(capacity);
    this.#prior = prior;
  }

  rate(slot: number): number {
    return this.yes[slot] / (this.yes[slot] + this.no[slot]);
  }

  /** The share of yes among the run's readings, with no prior in it. */
  share(slot: number): number {
    const seen = this.yes[slot] + this.no[slot] - 2 * this.#prior;
    return seen > 1e-9 ? Math.min(Math.max((this.yes[slot] - this.#prior) / seen, 0), 1) : 0.5;
  }

  spawn(slot: number, parent: number): void {
    this.before[slot] = parent === 0 ? this.share(0) : this.before[parent];
    this.yes[slot] = this.#prior;
    this.no[slot] = this.#prior;
  }

  copy(from: number, to: number): void {
    this.yes[to] = this.yes[from];
    this.no[to] = this.no[from];
    this.before[to] = this.before[from];
  }

  /** The run's forecast of a yes. The paper's eq 20 does not sum to one for ζ < 1; this tempers and normalises. */
  chance(slot: number, fidelity: number): number {
    return fidelity === 1 ? this.rate(slot) : 1 / (1 + (this.no[slot] / this.yes[slot]) ** fidelity);
  }

  observe(isYes: boolean, fidelity: number, weight: Float64Array): void {
    const { yes, no } = this;
    for (let i = 0; i < weight.length; i++) {
      const chance = this.chance(i, fidelity);
      weight[i] *= isYes ? chance : 1 - chance;
      if (isYes) yes[i] += fidelity;
      else no[i] += fidelity;
      if (yes[i] + no[i] <= MEMORY) continue;
      yes[i] -= (fidelity * (yes[i] - this.#prior)) / MEMORY;
      no[i] -= (fidelity * (no[i] - this.#prior)) / MEMORY;
    }
  }
}
