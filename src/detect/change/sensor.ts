import * as is from "../../model/state.js";
import type { Baseline } from "../baseline/baseline.js";
import type { Frame } from "../watch.js";
import type { Track } from "./run-lengths.js";

/** No run is kept for more ticks than this. */
export const MAX_HORIZON = 400;

/** One channel of a `change` watch: its baseline, and what each run believes about it. */
export abstract class Sensor implements Track {
  static readonly state: is.State<Pick<Sensor, "baseline" | "tracking">> = { baseline: is.part, tracking: is.boolean };

  abstract readonly kind: "yes/no" | "level";
  readonly baseline: Baseline;
  /** False while it learns, or stands so still that it has no scale. */
  tracking = false;
  readonly #warmUp: number;

  constructor(baseline: Baseline, warmUp: number) {
    this.baseline = baseline;
    this.#warmUp = warmUp;
  }

  get warmUp(): number {
    return this.#warmUp;
  }

  get progress(): number {
    return Math.min(this.baseline.count / this.#warmUp, 1);
  }

  /** Ticks after which a run can no longer be told from the accepted one. */
  abstract get horizon(): number;
  abstract spawn(slot: number, parent: number): void;
  abstract copy(from: number, to: number): void;
  /** Takes the frame's reading, and multiplies the runs' weights by its likelihood. */
  abstract observe(frame: Frame, index: number, weight: Float64Array): void;
  /** The level of a run, and the level that it departed from, in the channel's own terms. */
  abstract after(slot: number): number;
  abstract before(slot: number): number;
  /** How many standard errors the run's move is. */
  abstract clarity(slot: number): number;
  /** Its readings since the run began. */
  abstract readingsOf(slot: number): number;
  /** However sure, a smaller move is no news. */
  abstract isLargeEnough(move: number): boolean;
  /** Whether earlier days saw such a move, which began `ageMs` ago, at about this time. */
  abstract isRoutine(move: number, ageMs: number): boolean;
  /** The level that its routine should have taken it to by now and has not, or NaN. */
  abstract missedLevel(): number;
  /** What its next reading would say about the run lengths. The last two arguments are scratch space. */
  abstract information(weight: Float64Array, means: Float64Array, variances: Float64Array): number;

  /** The level to be told for a run. */
  reached(slot: number): number {
    return this.after(slot);
  }

  move(slot: number): number {
    return this.after(slot) - this.before(slot);
  }
}
