import { logRunOf } from "../false-alarms.js";
import type { Sensitivity } from "../watch.js";
import type { Sensor } from "./sensor.js";

/** The odds on a change that raise an alarm, and the evidence that the two CUSUMs beside the run lengths need. */
const ODDS = { low: 1e5, normal: 100, high: 5 };
const NOISE_EVIDENCE = { low: 80, normal: 50, high: 30 };
const RAMP_EVIDENCE = { low: 20, normal: 10, high: 7 };
/** Heavy tails, the hold and the least move make a clean run this many times as long as the theory's, as measured. */
const CAUTION = { level: 30, "yes/no": 2 };
/** The log-likelihood ratio in a unit of each CUSUM's evidence. The noise test sees each error twice. */
const NOISE_WORTH = 0.5;
const RAMP_WORTH = 2.5;

/** When a `change` watch speaks: by its sensitivity, or by the time wanted between false alarms and the channel's pace. */
export class Thresholds {
  /** The accepted run has lost when its probability is below this. */
  doubt: number;
  noise: number;
  ramp: number;
  readonly #hazard: number;
  readonly #quietMs: number | undefined;
  #logRun = Number.NaN;
  #kind: Sensor["kind"] | undefined;

  constructor(sensitivity: Sensitivity, hazard: number, quietMs?: number) {
    this.doubt = 1 / (1 + ODDS[sensitivity]);
    this.noise = NOISE_EVIDENCE[sensitivity];
    this.ramp = RAMP_EVIDENCE[sensitivity];
    this.#hazard = hazard;
    this.#quietMs = quietMs;
  }

  /** They depend on the sensor's present kind and pace alone, so there is nothing to save. */
  follow({ kind, baseline }: Sensor): void {
    if (this.#quietMs === undefined) return;
    const logRun = logRunOf(this.#quietMs, baseline.interval);
    if (logRun === this.#logRun && kind === this.#kind) return;
    this.#kind = kind;
    this.#logRun = logRun;
    // The odds on a change, over the hazard, are the Shiryaev-Roberts statistic, whose run length grows as its threshold.
    this.doubt = 1 / (1 + (this.#hazard * Math.exp(logRun)) / CAUTION[kind]);
    // A CUSUM's run length is at least e to its log-likelihood ratio. Below `high`, a few spikes would do.
    this.noise = Math.max(logRun / NOISE_WORTH, NOISE_EVIDENCE.high);
    this.ramp = Math.max(logRun / RAMP_WORTH, RAMP_EVIDENCE.high);
  }
}
