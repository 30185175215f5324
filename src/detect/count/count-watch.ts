import { rounded } from "../../math/series.js";
import { HOUR } from "../../model/duration.js";
import type { Finding, Report } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { fromTo } from "../../model/text.js";
import { Habits } from "../baseline/days.js";
import { alarmsOf, Excursion } from "../excursion.js";
import type { ChannelLabel, Emit, Frame, Watch } from "../watch.js";
import { Ingarch } from "./ingarch.js";

export interface CountSettings {
  total: boolean;
  /** The log-likelihood ratio that raises an alarm. */
  evidence: number;
}

const HISTORY = 512;
const WARM_UP = 96;
const REFIT_EVERY = 128;
/** The factors on the rate that are each watched by a CUSUM. */
const FACTORS = [0.1, 0.2, 0.35, 0.6, 1.2, 3].flatMap((log) => [Math.exp(log), Math.exp(-log)]);
/** A factor is watched only if it lies this many standard errors from the rate as it is known. */
const DISTINCT = 4;
/** One reading gives at most this share of the evidence, so that a lone burst is no change. */
const MOST_AT_ONCE = 0.3;
/** A pause of this many usual intervals is a gap, whose pulses are unknown. */
const GAP = 8;

/**
 * Finds a change in the rate of pulses that are bursty and correlated. An INGARCH model forecasts the rate, bin by bin;
 * CUSUMs of the negative-binomial likelihood ratio test a dozen other rates, reading by reading. Rates are a
 * millisecond, so readings may come unevenly, and a bin grows until it usually holds a pulse.
 */
export class CountWatch extends is.Stateful implements Watch {
  static readonly state: is.State<CountWatch> = {
    rate: is.part,
    model: is.part,
    habits: is.part,
    history: is.numbers,
    bins: is.number,
    sinceFit: is.number,
    width: is.number,
    bin: is.record({ readings: is.number, pulses: is.number, ms: is.number }),
    quantum: is.number,
    interval: is.number,
    time: is.number,
    raw: is.number,
    pulses: is.number,
    hasFallen: is.boolean,
    evidence: is.numbers,
    perPulse: is.numbers,
    perMs: is.numbers,
    seenPulses: is.numbers,
    seenMs: is.numbers,
    onsets: is.numbers,
    derived: is.numbers,
  };

  readonly model = new Ingarch();
  readonly habits = new Habits();
  readonly rate = new Excursion();
  readonly history = new Float64Array(HISTORY);
  bins = 0;
  sinceFit = 0;
  /** Readings in a bin, and the bin being filled. */
  width = 1;
  readonly bin = { readings: 0, pulses: 0, ms: 0 };
  /** The size of one pulse: the least step seen between counts. */
  quantum = 0;
  interval = 0;
  time = Number.NaN;
  raw = Number.NaN;
  pulses = 0;
  hasFallen = false;
  /** For each factor: the evidence, what a pulse and a millisecond add to it, and what it has seen since it was 0. */
  readonly evidence = new Float64Array(FACTORS.length);
  readonly perPulse = new Float64Array(FACTORS.length);
  readonly perMs = new Float64Array(FACTORS.length);
  readonly seenPulses = new Float64Array(FACTORS.length);
  readonly seenMs = new Float64Array(FACTORS.length);
  readonly onsets = new Float64Array(FACTORS.length);
  /** The rate an hour in the last reading. */
  readonly derived = new Float64Array(1);
  readonly #settings: CountSettings;
  readonly #label: ChannelLabel;

  constructor(settings: CountSettings, label: ChannelLabel) {
    super();
    this.#settings = settings;
    this.#label = label;
  }

  observe(frame: Frame, emit: Emit): void {
    this.derived[0] = Number.NaN;
    const raw = frame.values[0];
    const ms = frame.time - this.time;
    // The pulses of a missing count are lost, but a total catches up.
    if (Number.isNaN(raw) && !this.#settings.total) this.time = frame.time;
    if (Number.isNaN(raw) || ms === 0) return;
    const pulses = this.#settings.total ? raw - this.raw : raw;
    // A total that falls has wrapped, been reset or misread; if misread, its return is no count either.
    const isKnown = pulses >= 0 && !this.hasFallen && ms > 0 && !(this.interval > 0 && ms > GAP * this.interval);
    this.hasFallen = pulses < 0;
    this.time = frame.time;
    this.raw = raw;
    if (ms > 0) this.interval += this.interval > 0 ? (Math.min(ms, GAP * this.interval) - this.interval) / 32 : ms;
    if (!isKnown) return;
    this.#learnQuantum(pulses);
    this.derived[0] = (pulses / ms) * HOUR;
    if (this.bins >= WARM_UP && this.#test(frame, pulses, ms, emit)) return;
    const isKnownAgain = this.bins >= WARM_UP && this.quantum > 0;
    this.rate.follow(isKnownAgain ? this.model.mean * HOUR : this.rate.level, frame.time, emit);
    this.bin.pulses += pulses;
    this.bin.ms += ms;
    if (++this.bin.readings >= this.width) this.#closeBin();
  }

  /** The next count holds pulses from before. */
  skipped(): void {
    this.time = Number.NaN;
  }

  standing(): Finding[] {
    return alarmsOf(this.rate);
  }

  accept(time: number): void {
    this.rate.accept(time);
  }

  status(): WatchStatus {
    return this.bins < WARM_UP ? { phase: "learning", progress: this.bins / WARM_UP } : { phase: "watching" };
  }

  #learnQuantum(pulses: number): void {
    const move = Math.abs(pulses - this.pulses);
    // Differences of a large total carry its rounding errors.
    const step = Math.min(move > 1e-6 * pulses ? move : Infinity, pulses > 0 ? pulses : Infinity);
    this.pulses = pulses;
    if (step === Infinity || (this.quantum > 0 && step > 0.99 * this.quantum)) return;
    const isFirst = this.quantum === 0;
    this.quantum = step;
    if (!isFirst || this.bins < WARM_UP) return;
    this.#fit();
    this.#aim();
  }

  #test(frame: Frame, pulses: number, ms: number, emit: Emit): boolean {
    const { evidence, seenPulses, seenMs } = this;
    const enough = this.#settings.evidence;
    let best = 0;
    for (let i = 0; i < FACTORS.length; i++) {
      if (evidence[i] === 0) {
        seenPulses[i] = 0;
        seenMs[i] = 0;
        this.onsets[i] = frame.time;
      }
      const gain = Math.min(this.perPulse[i] * pulses + this.perMs[i] * ms, MOST_AT_ONCE * enough);
      evidence[i] = Math.max(evidence[i] + gain, 0);
      seenPulses[i] += pulses;
      seenMs[i] += ms;
      if (evidence[i] > evidence[best]) best = i;
    }
    if (evidence[best] < enough) return false;
    this.#alarm(frame, best, emit);
    return true;
  }

  #alarm(frame: Frame, factor: number, emit: Emit): void {
    const { name, unit } = this.#label;
    const onset = this.onsets[factor];
    const earlier = Math.max(this.bins - Math.ceil(this.seenMs[factor] / (this.width * this.interval)), WARM_UP / 2);
    const before = (this.history.subarray(0, earlier).reduce((sum, rate) => sum + rate, 0) / earlier) * HOUR;
    const after = (this.seenPulses[factor] / this.seenMs[factor]) * HOUR;
    const recurs = this.habits.recurs(after > before ? 1 : -1, frame.localTime - (frame.time - onset));
    const report: Report = {
      ...{ type: "change", kind: "rate", channels: [name], onset },
      before: { ratePerHour: rounded(before, 4) },
      after: { ratePerHour: rounded(after, 4) },
      summary: `the rate of ${name} ${after > before ? "rose" : "fell"} ${fromTo(before, after, unit)} an hour`,
    };
    this.rate.tell(report, { before, after }, frame.time, emit, recurs ? (): boolean => false : emit);
    this.evidence.fill(0);
    Object.assign(this.bin, { readings: 0, pulses: 0, ms: 0 });
    this.bins = 0;
    this.width = 1;
  }

  #closeBin(): void {
    const { bin, model, history } = this;
    const binMs = this.width * this.interval;
    let rate = bin.pulses / bin.ms;
    // One absurd count must not become the channel's spread.
    if (this.bins >= WARM_UP) rate = Math.min(rate, 10 * (model.forecast + model.dispersion + this.quantum / binMs));
    bin.readings = bin.pulses = bin.ms = 0;
    if (this.bins === HISTORY) this.#makeRoom(binMs);
    history[this.bins++] = rate;
    if (this.bins < WARM_UP) return;
    model.step(rate);
    // A suspected change must not teach the model, unless the suspicion drags on.
    const overdue = ++this.sinceFit / Math.min(REFIT_EVERY, this.bins / 4);
    const isCalm = (): boolean => this.evidence.every((sum) => sum < this.#settings.evidence / 4);
    if (this.bins === WARM_UP || overdue >= 4 || (overdue >= 1 && isCalm())) this.#fit();
    this.#aim();
  }

  /** Drops the oldest bins or, where most are empty, joins them in pairs. */
  #makeRoom(binMs: number): void {
    const { history } = this;
    if (this.model.mean * binMs > this.quantum || binMs > HOUR) {
      history.copyWithin(0, HISTORY / 16);
      this.bins -= HISTORY / 16;
      return;
    }
    this.bins /= 2;
    this.width *= 2;
    for (let i = 0; i < this.bins; i++) history[i] = (history[2 * i] + history[2 * i + 1]) / 2;
    this.#fit();
  }

  #fit(): void {
    this.sinceFit = 0;
    // A history with no pulse in it is taken to have had one.
    if (this.quantum > 0)
      this.model.fit(this.history, this.bins, this.quantum / (this.bins * this.width * this.interval));
  }

  /** The likelihood ratio is linear in the pulses and the time, with factors that hold for the whole next bin. */
  #aim(): void {
    if (this.quantum === 0) return;
    const { forecast, base, mean, dispersion } = this.model;
    const binMs = this.width * this.interval;
    // The variance of a bin's rate is λ (poisson + burst λ). Even pulses are steadier than Poisson's, but for rounding.
    const pulse = this.quantum / binMs;
    const poisson = Math.min(pulse, Math.max(dispersion, (pulse * pulse) / (4 * mean)));
    const burst = Math.max((dispersion * (1 + 2 / Math.sqrt(this.bins)) - poisson) / mean, (1e-4 * poisson) / mean);
    const known = DISTINCT * this.model.uncertainty(this.bins);
    for (let i = 0; i < FACTORS.length; i++) {
      const other = forecast + (FACTORS[i] - 1) * base;
      const ratio = Math.log((poisson + burst * forecast) / (poisson + burst * other));
      const isDistinct = FACTORS[i] > 1 ? FACTORS[i] - 1 > known : 1 - FACTORS[i] > known;
      this.perPulse[i] = isDistinct ? (Math.log(other / forecast) + ratio) / (poisson * binMs) : 0;
      this.perMs[i] = isDistinct ? ratio / (burst * binMs) : -1;
    }
  }
}
