import * as is from "../../model/state.js";
import type { Baseline } from "../baseline/baseline.js";
import { GAIN } from "../baseline/models.js";

/** Errors count beyond this many standard deviations, and up to so many. */
const ALLOWANCE = 1.25;
const MOST = 3;
/** A level that takes up less of each error than this lags behind a ramp, and the run lengths see the lag. */
const FREE_GAIN = 0.2;

/**
 * Page's CUSUM of forecast errors that keep to one side. A channel that wanders freely is followed step by step, so
 * the run lengths see no jump when it takes off; this does.
 */
export class RampTest {
  static readonly state: is.State<RampTest> = {
    evidence: is.number,
    onset: is.number,
    from: is.number,
    side: is.number,
    last: is.number,
  };

  evidence = 0;
  /** When the ramp began, and from what level. */
  onset = 0;
  from = 0;
  side = 0;
  last = 0;

  observe(baseline: Baseline, clock: { readonly time: number }): void {
    const error = baseline.error / Math.sqrt(Math.max(baseline.persistence, 1));
    if (this.evidence === 0) {
      this.side = error > 0 ? 1 : -1;
      this.onset = clock.time;
      this.from = this.last;
    }
    this.evidence = Math.max(this.evidence + Math.max(Math.min(this.side * error, MOST), -MOST) - ALLOWANCE, 0);
    if (GAIN[baseline.model] < FREE_GAIN) this.evidence = 0;
    this.last = baseline.mean;
  }
}
