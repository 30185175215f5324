import { rounded } from "../../math/series.js";
import type { Finding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { formatNumber, withUnit } from "../../model/text.js";
import { Baseline } from "../baseline/baseline.js";
import type { ChannelLabel, Emit, Frame, Watch } from "../watch.js";
import { Discoveries } from "./discoveries.js";

/** Readings before scores count, and scores before the watch speaks. */
const SETTLE = 48;
const WARM_UP = 150;
/** An excursion of more readings than this is a change of level, which is the `change` watch's to tell. */
const LONGEST = 5;
/** Such a score during the warm-up is a spike, and would hide all smaller ones if it were taken as usual. */
const GLARING = 8;
/** Spikes within so many readings of one another are one alarm. */
const LINGER = 30;

/**
 * Finds short outliers. A reading's score is its forecast error under the baseline, which learns nothing from an
 * outlier. The spike is told when the channel has come back.
 */
export class SpikeWatch extends is.Stateful implements Watch {
  static readonly state: is.State<SpikeWatch> = {
    baseline: is.part,
    discoveries: is.part,
    spike: is.record({
      readings: is.number,
      onset: is.number,
      usual: is.number,
      peak: is.number,
      error: is.number,
      pValue: is.number,
    }),
  };

  readonly baseline = new Baseline();
  readonly discoveries: Discoveries;
  /** The excursion under way. */
  readonly spike = { readings: 0, onset: 0, usual: 0, peak: 0, error: 0, pValue: 1 };
  readonly #label: ChannelLabel;

  constructor(falseDiscoveryRate: number, label: ChannelLabel) {
    super();
    this.discoveries = new Discoveries(falseDiscoveryRate);
    this.#label = label;
  }

  observe(frame: Frame, emit: Emit): void {
    if (Number.isNaN(frame.values[0])) return;
    const { baseline, discoveries, spike } = this;
    baseline.read(frame, 0);
    discoveries.score = Math.abs(baseline.error);
    const isOutlier = discoveries.scores >= WARM_UP && discoveries.isOutlier();
    // A switch, or a steady reading whose last digit flickers, is surprising only the first time.
    const isUsual = baseline.resolution.isSwitch ? spike.readings === 0 : !isOutlier && discoveries.score < GLARING;
    const isStillOut = spike.readings > 0 && baseline.error / spike.error > 0.5;
    if (isUsual && !isStillOut && baseline.count >= SETTLE) discoveries.calibrate();
    if (isOutlier || isStillOut) {
      this.#extend(frame);
      return;
    }
    if (spike.readings > 0) this.#tell(emit);
    baseline.learn(true);
  }

  /** A spike is over by the time that it is told. */
  standing(): Finding[] {
    return [];
  }

  status(): WatchStatus {
    const { baseline, discoveries } = this;
    if (discoveries.scores < WARM_UP) return { phase: "learning", progress: baseline.count / (SETTLE + WARM_UP) };
    return { phase: "watching", level: baseline.mean + baseline.routine.drift, noise: baseline.noise };
  }

  #extend(frame: Frame): void {
    const { baseline, spike } = this;
    if (spike.readings++ === 0) {
      spike.onset = frame.time;
      spike.usual = baseline.mean + baseline.routine.drift;
      spike.error = 0;
    }
    if (Math.abs(baseline.error) > Math.abs(spike.error)) {
      spike.error = baseline.error;
      spike.peak = baseline.raw;
      spike.pValue = this.discoveries.pValue;
    }
    if (spike.readings <= LONGEST) return;
    this.discoveries.retract();
    baseline.relevel(baseline.value, 1);
    baseline.rescale(baseline.spread * 2, 8);
    spike.readings = 0;
  }

  #tell(emit: Emit): void {
    const { name, unit } = this.#label;
    const { readings, onset, usual, peak, error, pValue } = this.spike;
    this.spike.readings = 0;
    this.discoveries.confirm();
    const [to, from] = [peak, usual].map((value) => formatNumber(value, (peak - usual) / 10));
    emit({
      ...{ type: "spike", kind: error > 0 ? "high" : "low", channels: [name], onset },
      step: "raise",
      lastsMs: LINGER * this.baseline.interval,
      value: peak,
      before: { mean: Number(from) },
      evidence: { readings, sigmas: rounded(Math.abs(error), 2), pValue: rounded(pValue, 1) },
      summary: `${name} ${error > 0 ? "spiked" : "dipped"} to ${withUnit(to, unit)} from ${from} for ${readings === 1 ? "one reading" : `${readings} readings`}`,
    });
  }
}
