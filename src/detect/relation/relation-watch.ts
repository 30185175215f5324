import { columns } from "../../math/pooled.js";
import { rounded } from "../../math/series.js";
import type { Finding, Report } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { formatNumber, listNames, withUnit } from "../../model/text.js";
import { alarmsOf, Excursion } from "../excursion.js";
import type { ChannelLabel, Emit, Frame, Sensitivity, Watch } from "../watch.js";
import { Model } from "./model.js";

export interface RelationSettings {
  quantile?: number;
  /** The rows that the relation is learned from. */
  rows: number;
  sensitivity: Sensitivity;
}

/** The sums restart after these numbers of rows, so that one of them always began near a change. */
const SPANS = [8, 19, 45, 107, 256, 609, 1448, 3444];
const GAMMA = 0.45;
/** Far above the paper's 3.008, which allows one false alarm in twenty for each start. */
const CRITICAL = { low: 6.5, normal: 5, high: 4 };

/** g(m, k, γ), by which the sum of k residuals after a fit on m is divided (Ratnasingam 2020, eq 2.2.4). */
export function boundary(m: number, k: number, gamma: number): number {
  return Math.sqrt(m) * (1 + k / m) * (k / (k + m)) ** gamma;
}

/**
 * Checks one channel against others: a SCAD regression on the first rows, then the CUSUM of its residuals (Ratnasingam
 * 2020, eq 2.2.2 and 3.2.9). The fit stays as it is until an alarm is accepted, so that no drift is slow enough to be
 * absorbed, and a repair is seen.
 */
export class RelationWatch extends is.Stateful implements Watch {
  static readonly state: is.State<RelationWatch> = {
    residuals: is.numbers,
    departure: is.part,
    isOfGain: is.boolean,
    model: is.part,
    table: is.numbers,
    learned: is.number,
    isUnrelated: is.boolean,
    held: is.numbers,
    heldAt: is.numbers,
    pace: is.numbers,
    lengths: is.numbers,
    starts: is.numbers,
    sums: is.numbers,
    gap: is.number,
    carried: is.number,
    derived: is.numbers,
  };

  readonly model: Model;
  readonly table: Float64Array;
  /** Rows in the table, while learning. */
  learned = 0;
  isUnrelated = false;
  /** Each channel's last value, when it came, and how long after the one before. */
  readonly held: Float64Array;
  readonly heldAt: Float64Array;
  readonly pace: Float64Array;
  /** For each span: the rows since its restart, the time of that, and the sums of the residuals and of both scores. */
  readonly lengths = new Int32Array(SPANS.length);
  readonly starts = new Float64Array(SPANS.length);
  readonly sums = new Float64Array(3 * SPANS.length);
  /** The recent mean of `derived`, and what it was at the last fit. */
  gap = 0;
  carried = 0;
  /** Its alarm follows the gap or, for a change of gain, the second score. */
  readonly departure = new Excursion();
  isOfGain = false;
  /** The last three residuals. Their median is what is told and followed, so that a spike is no offset. */
  readonly residuals = new Float64Array(3);
  /** The last residual, carried on from one fit to the next so that a new fit makes no step in it. */
  readonly derived = new Float64Array(1);
  readonly #settings: RelationSettings;
  readonly #labels: readonly ChannelLabel[];
  readonly #row: Float64Array;

  constructor(settings: RelationSettings, labels: readonly ChannelLabel[]) {
    super();
    this.model = new Model(labels.length, settings.quantile);
    this.table = new Float64Array(settings.rows * labels.length);
    [this.held, this.heldAt, this.pace, this.#row] = columns(4, labels.length);
    this.heldAt.fill(Number.NaN);
    this.#settings = settings;
    this.#labels = labels;
  }

  observe(frame: Frame, emit: Emit): void {
    const row = this.#row;
    this.derived[0] = Number.NaN;
    if (!this.#gather(frame)) return;
    const isScored = this.model.rows > 0 && this.model.score(row);
    if (isScored) {
      this.derived[0] = this.carried + this.model.residual;
      this.residuals.copyWithin(1, 0)[0] = this.model.residual;
      this.gap += Math.max(-3 * this.model.noise, Math.min(this.derived[0] - this.gap, 3 * this.model.noise)) / 32;
    }
    if (this.learned < this.#settings.rows) {
      this.table.set(row, this.learned * row.length);
      if (++this.learned === this.#settings.rows) this.#fit(emit);
    } else if (isScored) {
      if (!this.departure.alarm) this.#monitor(frame, emit);
      this.#follow(frame.time, emit);
    }
  }

  standing(): Finding[] {
    return alarmsOf(this.departure);
  }

  accept(time: number): void {
    this.departure.accept(time);
    this.learned = 0;
  }

  status(): WatchStatus {
    const progress = this.learned / this.#settings.rows;
    return progress < 1 ? { phase: "learning", progress } : { phase: "watching", noise: this.model.noise };
  }

  /** A predictor that is read less often keeps its value until its next is due. False if the row is of no use. */
  #gather({ values, time }: Frame): boolean {
    let predictors = 0;
    for (let i = 1; i < values.length; i++) {
      const age = time - this.heldAt[i];
      if (!Number.isNaN(values[i])) {
        this.pace[i] = Math.min(age, this.pace[i] > 0 ? 1.1 * this.pace[i] : age) || 0;
        this.held[i] = values[i];
        this.heldAt[i] = time;
      }
      this.#row[i] = age < 0.8 * this.pace[i] || this.heldAt[i] === time ? this.held[i] : Number.NaN;
      if (!Number.isNaN(this.#row[i])) predictors += 1;
    }
    this.#row[0] = values[0];
    return predictors > 0 && !Number.isNaN(values[0]);
  }

  #fit(emit: Emit): void {
    const wasUnrelated = this.isUnrelated;
    this.isUnrelated = !this.model.fit(this.table);
    this.lengths.fill(0);
    this.carried = this.gap;
    if (!this.isUnrelated) return;
    this.learned = 0;
    if (wasUnrelated) return;
    const channels = this.#labels.map(({ name }) => name);
    const summary = `${channels[0]} does not follow ${listNames(channels.slice(1))} in ${this.#settings.rows} readings, so it is not yet checked; the watch keeps trying`;
    emit({ type: "health", kind: "unrelated", step: "notice", channels, summary });
  }

  #monitor(frame: Frame, emit: Emit): void {
    const { lengths, sums, model } = this;
    let worst = -1;
    let largest = CRITICAL[this.#settings.sensitivity];
    for (let span = 0; span < SPANS.length; span++) {
      if (lengths[span] === SPANS[span]) lengths[span] = 0;
      if (lengths[span]++ === 0) {
        sums.fill(0, 3 * span, 3 * span + 3);
        this.starts[span] = frame.time;
      }
      sums[3 * span] += model.scores[0];
      sums[3 * span + 1] += model.scores[1];
      sums[3 * span + 2] += this.#residual();
      const sum = Math.max(Math.abs(sums[3 * span]), Math.abs(sums[3 * span + 1]));
      // The boundary is never below √k, which spares most readings its power.
      if (sum * sum < largest * largest * lengths[span]) continue;
      const statistic = sum / boundary(model.rows, lengths[span], GAMMA);
      if (statistic > largest) [worst, largest] = [span, statistic];
    }
    if (worst >= 0) this.#alarm(worst, largest, frame.time, emit);
  }

  #residual(): number {
    const [a, b, c] = this.residuals;
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  }

  #follow(time: number, emit: Emit): void {
    const { departure } = this;
    const ending = departure.follow(this.isOfGain ? this.model.scores[1] : this.carried + this.#residual(), time, emit);
    if (ending === "new-usual") this.learned = 0;
    if (this.isOfGain || !departure.hasGrown) return;
    const report = this.#report(departure.level - this.carried, departure.since);
    departure.tell(report, { before: departure.told, after: departure.level, noise: departure.noise }, time, emit);
  }

  #alarm(span: number, statistic: number, time: number, emit: Emit): void {
    const { departure, carried, model } = this;
    const [offsetScore, gainScore, offset] = this.sums
      .slice(3 * span, 3 * span + 3)
      .map((sum) => sum / this.lengths[span]);
    const isOfGain = Math.abs(offsetScore) <= 0.7 * Math.abs(gainScore);
    if (isOfGain || this.isOfGain) departure.formerUntil = Number.NEGATIVE_INFINITY;
    this.isOfGain = isOfGain;
    const report = this.#report(offset, this.starts[span], isOfGain ? gainScore : undefined);
    report.evidence = { ...report.evidence, statistic: rounded(statistic, 2) };
    const shift = isOfGain
      ? { before: 0, after: gainScore, noise: 1 }
      : { before: carried, after: carried + offset, noise: model.noise };
    departure.tell(report, shift, time, emit);
    this.lengths.fill(0);
    if (!departure.alarm) this.learned = 0;
  }

  #report(offset: number, onset: number, gainScore?: number): Report {
    const { gains, noise } = this.model;
    const { name, unit } = this.#labels[0];
    const used = [...gains.keys()].filter((i) => gains[i] !== 0);
    const others = used.map((i) => this.#labels[i].name);
    const how =
      gainScore === undefined
        ? `it reads about ${withUnit(formatNumber(Math.abs(offset)), unit)} ${offset > 0 ? "higher" : "lower"} than`
        : `it swings ${gainScore > 0 ? "more" : "less"} than`;
    return {
      ...{ type: "change", kind: "relation", channels: [name, ...others], onset },
      evidence: { offset: rounded(offset), noise: rounded(noise), gains: used.map((i) => rounded(gains[i])) },
      summary: `${name} no longer agrees with ${listNames(others)}: ${how} ${others.length > 1 ? "they predict" : "that predicts"}`,
    };
  }
}
