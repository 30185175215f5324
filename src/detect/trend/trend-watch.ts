import { rounded } from "../../math/series.js";
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from "../../model/duration.js";
import { type Finding, savedFinding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { formatNumber, withUnit } from "../../model/text.js";
import type { Emit, Frame, Watch, WatchContext } from "../watch.js";
import { Blocks, MOST_BLOCKS } from "./blocks.js";
import { creep, findCreep, slopeOf } from "./creep.js";

/** Each scale's block, its ring, the cycle that is taken out of it, and the blocks between its tests. */
const SCALES = [
  { ms: 30 * SECOND, blocks: 80, period: 0, every: 4 },
  { ms: 5 * MINUTE, blocks: 96, period: 0, every: 2 },
  { ms: HOUR, blocks: MOST_BLOCKS, period: 24, every: 3 },
  { ms: DAY, blocks: 96, period: 7, every: 1 },
];
const HOURLY = 2;
const LEAST_BLOCKS = 20;
/** What is younger than this is no slow creep. */
const LEAST_AGE_MS = 10 * MINUTE;
const EVIDENCE = { low: 40, normal: 28, high: 20 };
/** A limit is in sight within this many times the creep's age; far fewer while it might be the first day's routine. */
const REACH = { known: 100, firstDay: 20 };

const series = new Float64Array(MOST_BLOCKS);

/**
 * Finds a slow creep, as a break in the slope of block means at four time scales (Harvey, Leybourne and Taylor 2006).
 * A reading costs a median of three and a sum; the tests run every few blocks.
 */
export class TrendWatch extends is.Stateful implements Watch {
  static readonly state: is.State<TrendWatch> = {
    alarm: is.optional(savedFinding),
    doubt: is.optional(savedFinding),
    scales: is.parts,
    hasRead: is.boolean,
    last: is.number,
    lastButOne: is.number,
    scale: is.number,
    sign: is.number,
    onset: is.number,
    slope: is.number,
    hasWarned: is.boolean,
    ended: is.number,
  };

  readonly scales = SCALES.map(({ ms, blocks }) => new Blocks(ms, blocks));
  hasRead = false;
  last = 0;
  lastButOne = 0;
  /** The creep that has been told: its scale (-1 for none), direction, onset and slope a millisecond. */
  scale = -1;
  sign = 0;
  onset = 0;
  slope = 0;
  hasWarned = false;
  /** The finding that last told of it, unless that was dismissed. */
  alarm: Finding | undefined = undefined;
  /** A finding that waits for the expensive sensor of its channel's pair. */
  doubt: Finding | undefined = undefined;
  /** When the last creep ended. */
  ended = Number.NEGATIVE_INFINITY;
  readonly #context: WatchContext;

  constructor(context: WatchContext) {
    super();
    this.#context = context;
  }

  observe(frame: Frame, emit: Emit): void {
    const value = frame.values[0];
    if (Number.isNaN(value)) return;
    if (this.doubt) this.#offer(this.doubt, frame.time, emit);
    if (!this.hasRead) this.last = this.lastButOne = value;
    this.hasRead = true;
    const finest = this.scales[0];
    if (Math.floor(frame.time / SCALES[0].ms) !== finest.open) this.#turn(frame, emit);
    const { last, lastButOne } = this;
    finest.sum += Math.max(Math.min(value, last), Math.min(Math.max(value, last), lastButOne));
    finest.readings += 1;
    this.lastButOne = last;
    this.last = value;
  }

  standing(): Finding[] {
    return this.alarm ? [this.alarm] : [];
  }

  accept(): void {
    this.alarm = this.doubt = undefined;
    // It goes on following the creep, which would otherwise be found anew.
    this.hasWarned = true;
  }

  /** It has no model to learn: each scale speaks as soon as it holds enough blocks. */
  status(): WatchStatus {
    return this.scale < 0 ? { phase: "watching" } : { phase: "watching", active: true };
  }

  #turn(frame: Frame, emit: Emit): void {
    const { sum, readings } = this.scales[0];
    for (let scale = 0; scale < SCALES.length; scale++) {
      const blocks = this.scales[scale];
      if (scale > 0) {
        blocks.sum += sum;
        blocks.readings += readings;
      }
      const { ms, every, period } = SCALES[scale];
      const number = Math.floor(frame.time / ms);
      if (number === blocks.open) continue;
      const isDue = Math.floor(number / every) !== Math.floor(blocks.open / every);
      blocks.turn(number);
      if (scale === this.scale && blocks.count === 0) this.#end(frame, emit);
      // Where readings are rarer than blocks, the next scale has the same ones and more.
      const isSparse = scale < HOURLY && number - blocks.numbers[0] > (blocks.count * SCALES[scale + 1].ms) / ms / 2;
      if (!isDue || blocks.count < LEAST_BLOCKS || (isSparse && scale !== this.scale)) continue;
      blocks.read(series, period);
      if (scale === this.scale) this.#follow(frame, emit);
      else this.#search(scale, frame, emit);
    }
  }

  #search(scale: number, frame: Frame, emit: Emit): void {
    const { count, numbers, ms } = this.scales[scale];
    const knowsDays = scale > HOURLY || (scale === HOURLY && count >= 72);
    if (!findCreep(series, count, EVIDENCE[this.#context.sensitivity], knowsDays)) return;
    const { start, sign, tLambda, evidence } = creep;
    const onset = numbers[start] * ms;
    const slope = this.#slopeSince(scale, start);
    if (sign === this.sign && this.scale >= 0) {
      // The same creep is followed on the coarsest scale that sees it.
      if (scale > this.scale) this.scale = scale;
      return;
    }
    if (sign === this.sign && this.ended > (onset + frame.time) / 2) return;
    const ageMs = frame.time - onset;
    if (ageMs < LEAST_AGE_MS || (ageMs < DAY && this.#hasPrecedent(onset, frame.time, slope * ageMs))) return;
    if (this.scale >= 0) this.#end(frame, emit);
    Object.assign(this, { scale, sign, onset, slope });
    const figures = { ...(start > 0 && tLambda > 0 && { tLambda: rounded(tLambda, 2) }), lead: rounded(evidence, 2) };
    this.#tell(frame, start, figures, emit);
  }

  /** Whether one of the last seven days made half such a move at about this time, or the week made three at any. */
  #hasPrecedent(from: number, to: number, move: number): boolean {
    for (let back = DAY; back <= 7 * DAY; back += DAY) {
      const largest = this.scales[HOURLY].largestMove(from - back - HOUR, to - back + HOUR, Math.sign(move));
      if (largest > Math.abs(move) / 2) return true;
    }
    return this.scales[HOURLY].movesLike(Math.abs(move) / 2, Math.ceil((to - from) / HOUR) + 1, from) >= 3;
  }

  /** The slope a millisecond of the series just read, from this block on. */
  #slopeSince(scale: number, start: number): number {
    const { count, numbers, ms } = this.scales[scale];
    return (slopeOf(series, start, count) * (count - 1 - start)) / ((numbers[count - 1] - numbers[start]) * ms);
  }

  /** A creep is told again when a limit comes in sight, and when its pace has trebled. */
  #follow(frame: Frame, emit: Emit): void {
    const { count, numbers, ms } = this.scales[this.scale];
    let start = 0;
    while (start < count - 8 && numbers[start] * ms < this.onset) start += 1;
    const recent = Math.min((start + count) >> 1, count - 8);
    const slope = this.#slopeSince(this.scale, recent);
    if (slope / this.slope < 0.2) {
      this.#end(frame, emit);
      return;
    }
    const isFaster = slope / this.slope > 3;
    if (!isFaster && (this.hasWarned || !this.#limitInSight(frame, this.#levelNow(start, this.slope)))) return;
    this.slope = this.#slopeSince(this.scale, isFaster ? recent : start);
    this.#tell(frame, isFaster ? recent : start, {}, emit);
  }

  /** Where the line through the blocks from `start` on has come to, without the day's cycle. */
  #levelNow(start: number, slope: number): number {
    const { count, numbers, means, ms, open } = this.scales[this.scale];
    let sum = 0;
    for (let i = start; i < count; i++) sum += series[i] + slope * (open - numbers[i] - 0.5) * ms;
    return means[0] + sum / (count - start);
  }

  #limitAhead(level: number): { limit: number; leftMs: number } | undefined {
    const limits = this.#context.limits?.();
    const limit = this.sign > 0 ? limits?.above : limits?.below;
    if (limit === undefined || (limit - level) * this.sign <= 0) return undefined;
    return { limit, leftMs: (limit - level) / this.slope };
  }

  #limitInSight(frame: Frame, level: number): boolean {
    if (frame.time - this.onset < DAY && !this.#hasLeftItsRange(level)) return false;
    const reach = this.scales[HOURLY].count > 24 || this.scale > HOURLY ? REACH.known : REACH.firstDay;
    const leftMs = this.#limitAhead(level)?.leftMs ?? Number.POSITIVE_INFINITY;
    return leftMs < Math.min(reach * (frame.time - this.onset), 365 * DAY);
  }

  /** A thermostat's room heads for its limit in every cycle, but turns within the width of its earlier cycles. */
  #hasLeftItsRange(level: number): boolean {
    const earlier = this.scales.slice(0, HOURLY).flatMap((blocks) => blocks.meansBefore(this.onset));
    const [least, greatest] = [Math.min(...earlier), Math.max(...earlier)];
    return (this.sign > 0 ? level - greatest : least - level) > greatest - least;
  }

  #tell(frame: Frame, start: number, figures: Record<string, number>, emit: Emit): void {
    const { name, unit } = this.#context.channels[0];
    const { slope, onset } = this;
    const level = this.#levelNow(start, slope);
    const ahead = this.#limitAhead(level);
    this.hasWarned = this.#limitInSight(frame, level);
    const [per, perMs] = this.scale < HOURLY ? ["an hour", HOUR] : ["a day", DAY];
    const pace = `${withUnit(formatNumber(Math.abs(slope) * perMs), unit)} ${per}`;
    const now = formatNumber(level, slope * (frame.time - onset));
    const outlook = ahead
      ? `; at this pace it reaches its limit of ${withUnit(String(ahead.limit), unit)} in ${formatDuration(ahead.leftMs)}`
      : "";
    const finding: Finding = {
      type: "change",
      kind: "trend",
      step: this.alarm ? "worsen" : "raise",
      severity: this.hasWarned ? "warning" : "info",
      side: this.sign,
      windowMs: (frame.time - onset) / 4,
      channels: [name],
      onset,
      after: { mean: Number(now), slopePerDay: rounded(slope * DAY) },
      evidence: { ...figures, ...(ahead && { limit: ahead.limit, secondsLeft: rounded(ahead.leftMs / SECOND) }) },
      summary: `${name} has been creeping ${slope > 0 ? "up" : "down"} by ${pace} for ${formatDuration(frame.time - onset)}, and its trend line is at ${withUnit(now, unit)}${outlook}`,
    };
    this.#offer(finding, frame.time, emit);
  }

  #offer(doubt: Finding, time: number, emit: Emit): void {
    const opinion = this.#context.secondOpinion?.();
    const finding = opinion ? opinion.settle(doubt, this.slope * (time - this.onset), time) : doubt;
    this.doubt = finding ? undefined : doubt;
    if (finding && emit(finding) !== false) this.alarm = finding;
  }

  #end(frame: Frame, emit: Emit): void {
    const { name } = this.#context.channels[0];
    const summary = `${name} is no longer creeping ${this.sign > 0 ? "up" : "down"}`;
    if (this.alarm)
      emit({ type: "change", kind: "trend-ended", step: "end", severity: "info", channels: [name], summary });
    this.alarm = this.doubt = undefined;
    this.scale = -1;
    this.hasWarned = false;
    this.ended = frame.time;
  }
}
