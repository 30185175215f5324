import { logRunOf } from "../false-alarms.js";
import type { Sensitivity } from "../watch.js";
import { cusumThreshold, driftFor, thresholdForRun } from "./cusum.js";
import { eigenThreshold } from "./eigen-chart.js";

/** The logarithm of the run length that a sensitivity aims at, to first order. */
const LOG_RUN = { low: 18, normal: 11, high: 8 };
/** Clipping and the whitener's ridge leave clean frames with less than unit variance. This fits their run lengths. */
const CALM_VARIANCE = 0.91;

export interface Chart {
  method?: "cusum" | "eigenvalue";
  size: number;
  window: number;
  strength: number;
}

/** When an array speaks: by its sensitivity, or by the time wanted between false alarms and the pace of its frames. */
export class Threshold {
  value: number;
  readonly #chart: Chart;
  readonly #quietMs: number | undefined;
  #logRun = Number.NaN;

  constructor(chart: Chart, sensitivity: Sensitivity, quietMs?: number) {
    const { method, size, window, strength } = chart;
    this.value =
      method === "eigenvalue"
        ? eigenThreshold(size, window, Math.exp(2 * LOG_RUN[sensitivity]))
        : cusumThreshold(strength, LOG_RUN[sensitivity]);
    this.#chart = chart;
    this.#quietMs = quietMs;
  }

  /** Frames come as often as the fastest channel. The value depends on that alone, so there is nothing to save. */
  follow(paces: readonly { readonly interval: number }[]): void {
    if (this.#quietMs === undefined) return;
    let intervalMs = 0;
    for (const { interval } of paces) if (interval > 0) intervalMs = Math.min(intervalMs || interval, interval);
    const logRun = logRunOf(this.#quietMs, intervalMs);
    if (logRun === this.#logRun) return;
    this.#logRun = logRun;
    const { method, size, window, strength } = this.#chart;
    this.value =
      method === "eigenvalue"
        ? CALM_VARIANCE * eigenThreshold(size, window, Math.exp(logRun))
        : thresholdForRun(driftFor(strength), CALM_VARIANCE, logRun);
  }
}
