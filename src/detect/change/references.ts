import { formatDuration } from "../../model/duration.js";
import type { Finding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import type { ChannelLabel, Emit, Frame } from "../watch.js";
import { type Allowance, Budget } from "./budget.js";
import { Calibration } from "./calibration.js";
import { Referee } from "./referee.js";
import type { Sensor } from "./sensor.js";

export interface ReferenceSettings {
  policy: "budget" | "information-rate" | "even";
  timeoutMs: number;
  /** One for each expensive channel, the best last. A cheap read costs 1. */
  levels: { allowance: Allowance; cost: number }[];
}

/** Failed reads in a row that make a health event. */
const MAX_FAILURES = 3;

/** One expensive channel: what has been spent on it, whether it answers, and how the cheap one maps to it. */
export class Reference {
  static readonly state: is.State<Reference> = {
    budget: is.part,
    calibration: is.part,
    reads: is.number,
    askedAt: is.number,
    failures: is.number,
  };

  readonly budget: Budget;
  readonly calibration = new Calibration();
  reads = 0;
  /** When the read now awaited was asked for, or NaN. */
  askedAt = Number.NaN;
  failures = 0;

  constructor(allowance: Allowance) {
    this.budget = new Budget(allowance);
  }

  get isDown(): boolean {
    return this.failures >= MAX_FAILURES;
  }
}

/** The expensive side of a watch: at each tick it picks the channel, if any, that is worth reading. */
export class References {
  static readonly state: is.State<References> = {
    levels: is.parts,
    referee: is.part,
    ticks: is.number,
    picked: is.number,
  };

  readonly levels: Reference[];
  /** It asks the best of them. */
  readonly referee: Referee;
  ticks = 0;
  /** The index of the channel picked at this tick, or -1. */
  picked = -1;
  readonly #settings: ReferenceSettings;
  readonly #sensors: readonly Sensor[];
  readonly #labels: readonly ChannelLabel[];
  readonly #means: Float64Array;
  readonly #variances: Float64Array;

  /** `sensors` and `labels` begin with the cheap channel. */
  constructor(settings: ReferenceSettings, sensors: readonly Sensor[], labels: readonly ChannelLabel[], runs: number) {
    this.levels = settings.levels.map(({ allowance }) => new Reference(allowance));
    this.referee = new Referee(labels[0], labels[labels.length - 1]);
    this.#settings = settings;
    this.#sensors = sensors;
    this.#labels = labels;
    this.#means = new Float64Array(runs);
    this.#variances = new Float64Array(runs);
  }

  /** `urgent` is set when an alarm waits only for an expensive reading to confirm it. */
  choose(frame: Frame, weight: Float64Array, urgent: boolean, emit: Emit): void {
    const byRate = this.#settings.policy === "information-rate";
    let bestRate = byRate ? this.#information(0, weight) : 0;
    this.ticks += 1;
    for (let index = 1; index < this.#sensors.length; index++) {
      const reference = this.levels[index - 1];
      const { budget } = reference;
      budget.tick(frame);
      if (frame.time - reference.askedAt > this.#settings.timeoutMs) {
        this.failed(index, `no answer in ${formatDuration(this.#settings.timeoutMs)}`, emit);
      }
      if (!Number.isNaN(reference.askedAt)) continue;
      const isInDoubt = index === this.levels.length && this.referee.wanted > 0;
      // A page does not wait for the budget.
      if (isInDoubt && !budget.canAfford) this.referee.giveUp();
      if (!budget.canAfford) continue;
      let rate = 0;
      if (isInDoubt || this.#settings.policy === "even") rate = Number.POSITIVE_INFINITY;
      else if (reference.isDown) rate = budget.isRoutineDue ? Number.POSITIVE_INFINITY : 0;
      else if (urgent || budget.isRoutineDue || (budget.isFull && !byRate) || this.#sensors[index].progress < 1)
        rate = Number.POSITIVE_INFINITY;
      else {
        const information = this.#information(index, weight);
        if (byRate) rate = information / this.#settings.levels[index - 1].cost;
        else if (budget.isWorth(information)) rate = information;
      }
      if (rate === 0 || rate < bestRate) continue;
      bestRate = rate;
      this.picked = index;
    }
    if (this.picked < 0) return;
    const reference = this.levels[this.picked - 1];
    reference.budget.spend();
    reference.reads += 1;
    reference.askedAt = frame.time;
  }

  answered(index: number, emit: Emit): void {
    const reference = this.levels[index - 1];
    if (reference.isDown) {
      const { name } = this.#labels[index];
      emit({
        type: "health",
        kind: "recovered",
        step: "end",
        alarm: name,
        channels: [name],
        summary: `${name} answers again`,
      });
    }
    reference.askedAt = Number.NaN;
    reference.failures = 0;
  }

  failed(index: number, reason: string, emit: Emit): void {
    const reference = this.levels[index - 1];
    if (Number.isNaN(reference.askedAt)) return;
    reference.askedAt = Number.NaN;
    if (++reference.failures === MAX_FAILURES) emit(this.#outage(index, ` (${reason})`));
    if (reference.isDown && index === this.levels.length) this.referee.giveUp();
  }

  standing(): Finding[] {
    return this.levels.flatMap(({ isDown }, at) => (isDown ? this.#outage(at + 1, "") : []));
  }

  spending(): WatchStatus["spending"] {
    const shares = this.levels.map(({ budget }) => budget.share ?? Number.NaN).reduce((sum, share) => sum + share);
    const reads = this.levels.reduce((sum, reference) => sum + reference.reads, 0);
    return { ticks: this.ticks, reads, budget: Number.isNaN(shares) ? undefined : Math.min(shares, 1) };
  }

  /** How the cheap channel maps to the best expensive one, once that is known. */
  calibration(): WatchStatus["calibration"] {
    const { gain, offset } = this.levels[this.levels.length - 1].calibration;
    const [cheap, best] = [this.#sensors[0], this.#sensors[this.levels.length]].map(({ baseline }) => baseline.noise);
    return Number.isFinite(gain)
      ? { gain, offset, fidelity: Math.min((best / (gain * cheap)) ** 2 || 1, 1) }
      : undefined;
  }

  #outage(index: number, cause: string): Finding {
    const { name } = this.#labels[index];
    const summary = `${name} failed ${MAX_FAILURES} reads in a row${cause}; watching with ${this.#labels[0].name} meanwhile`;
    return { type: "health", kind: "expensive-failed", step: "raise", alarm: name, channels: [name], summary };
  }

  #information(index: number, weight: Float64Array): number {
    const sensor = this.#sensors[index];
    return sensor.tracking ? sensor.information(weight, this.#means, this.#variances) : 0;
  }
}
