import { columns } from "../../math/pooled.js";
import * as is from "../../model/state.js";

/** What each run-length hypothesis believes about one sensor. */
export interface Track {
  /** Begins a new run in `slot`, as a change from the run in `parent`. */
  spawn(slot: number, parent: number): void;
  copy(from: number, to: number): void;
}

/** A new run starts out lighter than any other. It is safe for this many ticks, in which to gather its evidence. */
const GRACE = 4;

/**
 * The posterior over the time of the last change (Adams and MacKay 2007; Gundersen et al. 2021, eq 1 and 2), bounded
 * to a fixed number of hypotheses: each new one takes the place of the lightest. Slot 0 holds the run that began with
 * the last accepted change, and is never dropped.
 */
export class RunLengths {
  static readonly state: is.State<RunLengths> = {
    weight: is.numbers,
    age: is.numbers,
    onset: is.numbers,
    lived: is.numbers,
    best: is.number,
    rival: is.number,
  };

  readonly weight: Float64Array;
  /** Ticks since the run left the accepted one, and the time when it did. */
  readonly age: Float64Array;
  readonly onset: Float64Array;
  /** Ticks since the run was spawned. */
  readonly lived: Float64Array;
  /** The heaviest hypothesis, and the heaviest apart from slot 0. */
  best = 0;
  rival = 1;
  readonly #hazard: number;
  readonly #tracks: readonly Track[];

  constructor(capacity: number, hazard: number, tracks: readonly Track[]) {
    [this.weight, this.age, this.onset, this.lived] = columns(4, capacity);
    this.lived.fill(GRACE);
    this.weight[0] = 1;
    this.#hazard = hazard;
    this.#tracks = tracks;
  }

  /** Moves on one tick. Runs older than `horizon` have had their chance, and fold back into the accepted one. */
  advance(clock: { readonly time: number }, horizon: number): void {
    const { weight, age, onset, lived } = this;
    const survival = 1 - this.#hazard;
    let slot = 0;
    for (let i = 1; i < weight.length; i++) {
      if (age[i] > horizon && weight[i] > 0) {
        if (weight[i] > weight[0]) this.#copy(i, 0);
        if (this.best === i) this.best = 0;
        weight[0] += weight[i];
        weight[i] = 0;
      }
      weight[i] *= survival;
      age[i] += 1;
      if (++lived[i] > GRACE && (slot === 0 || weight[i] < weight[slot])) slot = i;
    }
    weight[0] *= survival;
    const parent = this.best;
    for (let i = 0; i < this.#tracks.length; i++) this.#tracks[i].spawn(slot, parent);
    weight[slot] = this.#hazard;
    lived[slot] = 0;
    // A change that comes in several steps is dated from the first.
    age[slot] = parent === 0 ? 1 : age[parent];
    onset[slot] = parent === 0 ? clock.time : onset[parent];
  }

  /** Call after a track has multiplied the weights by its likelihoods. */
  normalise(): void {
    const { weight } = this;
    weight[0] += Number.MIN_VALUE;
    let total = weight[0];
    let rival = 1;
    for (let i = 1; i < weight.length; i++) {
      total += weight[i];
      if (weight[i] > weight[rival]) rival = i;
    }
    for (let i = 0; i < weight.length; i++) weight[i] /= total;
    this.rival = rival;
    this.best = weight[rival] > weight[0] ? rival : 0;
  }

  /** Takes this run as the accepted one, and drops all others. */
  accept(slot: number): void {
    this.#copy(slot, 0);
    this.weight.fill(0);
    this.weight[0] = 1;
    this.best = 0;
  }

  #copy(from: number, to: number): void {
    this.onset[to] = this.onset[from];
    for (let i = 0; i < this.#tracks.length; i++) this.#tracks[i].copy(from, to);
  }
}
