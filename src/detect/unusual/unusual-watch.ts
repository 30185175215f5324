import { pooled } from "../../math/pooled.js";
import { DAY, HOUR, MINUTE } from "../../model/duration.js";
import { type Finding, savedFinding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { Usual, WatchStatus } from "../../model/status.js";
import { acceptedAfter } from "../excursion.js";
import { ASPECTS, type Aspect, Departure, INSTANT, LEARNING_MS, WINDOW_ASPECTS } from "../memory/departure.js";
import { DAILY, DOWN, figureOf, SCALES, type Side, UP } from "../memory/figures.js";
import { type Extremes, type Listener, LongMemory } from "../memory/long-memory.js";
import { usualOf } from "../memory/usual.js";
import { SWING } from "../memory/window.js";
import type { ChannelLabel, Emit, Frame, Sensitivity, Watch, WatchContext } from "../watch.js";
import { backToUsual, newUsual, unusual } from "./findings.js";

/** The departure that raises an alarm, in margins. Within a third of that it is calm. */
const THRESHOLD = { low: 1.6, normal: 1, high: 0.7 };
/** It is told again when the level has gone this many times as far outside the usual range. */
const WORSE = 3;
/** An aspect that is unusual by less than this many thresholds is faint. */
const PLAIN = 2.5;
/**
 * Whether an aspect is too much of something or too little, and whether that is the level. `runs` is how many summaries
 * in a row it must be unusual for, if it is faint. Seven is a whole window more: one dull day is no dead solar panel.
 * The wrong level for the time of day must always last three hours: one is a bath at night.
 */
const TRAITS: Record<Aspect, { side: Side; isLevel: boolean; runs: number }> = {
  high: { side: UP, isLevel: true, runs: 1 },
  low: { side: DOWN, isLevel: true, runs: 1 },
  stopped: { side: DOWN, isLevel: false, runs: 7 },
  restless: { side: UP, isLevel: false, runs: 7 },
  flat: { side: DOWN, isLevel: false, runs: 3 },
  noisy: { side: UP, isLevel: false, runs: 1 },
  busy: { side: UP, isLevel: false, runs: 2 },
  "high-for-hour": { side: UP, isLevel: true, runs: 3 },
  "low-for-hour": { side: DOWN, isLevel: true, runs: 3 },
};
const SIDES = ASPECTS.map((aspect) => TRAITS[aspect].side);
const RUNS = ASPECTS.map((aspect) => TRAITS[aspect].runs);
/**
 * A pair's expensive sensor will check a doubt, so its cheap one is judged more by the size of a move than by its rarity.
 * A move by this share of the usual range needs only `far` of a margin, and a smaller one needs up to `near` margins.
 */
const DOUBTED = { share: 0.4, far: 0.3, near: 1.4 };
const LEAST_CALM_MS = 5 * MINUTE;
const [HIGH, LOW] = [ASPECTS.indexOf("high"), ASPECTS.indexOf("low")];

/** Finds what a channel has hardly done in six weeks, at any time scale, by its long memory. A reading costs O(1). */
export class UnusualWatch extends is.Stateful implements Watch, Listener {
  static readonly state: is.State<UnusualWatch> = {
    home: is.number,
    accepted: is.number,
    tailUntil: is.number,
    peak: is.number,
    move: is.number,
    ...{ memory: is.part, aspect: is.number, scale: is.number, alarm: is.optional(savedFinding), onset: is.number },
    ...{ told: is.number, outsideAt: is.number, runs: is.numbers, notAbove: is.number, notBelow: is.number },
  };

  readonly memory = new LongMemory();
  /** The test that raised the alarm: its place in `ASPECTS`, or -1 while all is usual, and its scale. */
  aspect = -1;
  scale = 0;
  alarm: Finding | undefined = undefined;
  onset = 0;
  /** How far outside the usual range the level has been told to be, with its sign. */
  told = 0;
  /** How far the alarm's figure last was from that of a middling day, or NaN if it is no level. */
  move = Number.NaN;
  /** Its greatest departure, in margins. */
  peak = 0;
  /** The value at which the alarm's figure is back, and the aspect of the last alarm, if that was accepted and may yet be. */
  home = Number.NaN;
  accepted = -1;
  /** Until then, what is left of the last trouble is no new one. */
  tailUntil = Number.NEGATIVE_INFINITY;
  /** When the alarm was last borne out. */
  outsideAt = 0;
  /** For each scale and aspect: how many times in a row it has been unusual. */
  readonly runs = pooled(Uint8Array, SCALES * ASPECTS.length);
  /** The last times at which a reading was not above, and not below, the usual range. */
  notAbove = 0;
  notBelow = 0;
  readonly #label: ChannelLabel;
  readonly #threshold: number;
  readonly #secondOpinion: WatchContext["secondOpinion"];
  readonly #departure = new Departure(this.memory, true);
  #now = 0;
  /** Under a condition, a day of the calendar by its own clock. An alarm that lingered longer would hide the fault's return. */
  #mostCalmMs = Number.POSITIVE_INFINITY;
  #isOver = false;
  #emit: Emit = () => true;

  constructor(label: ChannelLabel, sensitivity: Sensitivity, secondOpinion?: WatchContext["secondOpinion"]) {
    super();
    this.#secondOpinion = secondOpinion;
    this.#label = label;
    this.#threshold = THRESHOLD[sensitivity];
  }

  observe(frame: Frame, emit: Emit, extremes?: Extremes): void {
    const value = frame.values[0];
    if (Number.isNaN(value)) return;
    const { memory } = this;
    const { time } = frame;
    this.#now = time;
    if (frame.duty !== undefined) this.#mostCalmMs = Math.max(DAY * frame.duty, LEAST_CALM_MS);
    this.#emit = emit;
    memory.localOffset = frame.localTime - time;
    const isBroken = !(time - memory.pace.last <= memory.pace.holdsMs);
    if (isBroken || !(Math.fround(value - memory.origin) > memory.high)) this.notAbove = time;
    if (isBroken || !(Math.fround(value - memory.origin) < memory.low)) this.notBelow = time;
    memory.observe(time, value, this.#label.role === "total", this, extremes);
    if (this.aspect >= 0 || this.accepted >= 0 || memory.atLeast > memory.high || memory.atMost < memory.low) {
      this.#weigh(HIGH, INSTANT, this.#departure.ofLevel(memory.atLeast, INSTANT, UP));
      this.#weigh(LOW, INSTANT, this.#departure.ofLevel(memory.atMost, INSTANT, DOWN));
    }
    if (this.aspect < 0 && this.accepted >= 0 && time - this.outsideAt > DAY + this.#windowMs()) this.#revoke();
    if (this.aspect < 0) return;
    // A cheap sensor that reads too high is back in its range in each day's trough.
    if (this.#isOver && !this.#secondOpinion?.()?.isAtFault) this.#end(false);
    else if (time - this.onset >= acceptedAfter(memory.envelope.usualMs) && memory.envelope.epochMs >= DAY)
      this.#end(true);
  }

  summarised(scale: number, statistics: Float64Array): void {
    for (let aspect = 0; aspect < WINDOW_ASPECTS; aspect++) {
      const plain = this.#departure.ofWindow(statistics, scale, ASPECTS[aspect]);
      const size = this.#secondOpinion?.() ? this.#doubted(plain) : plain;
      const times = plain > PLAIN * this.#threshold ? 1 : RUNS[aspect];
      this.#weigh(aspect, scale, this.#onceLasting(aspect, scale, size, times));
    }
  }

  hourEnded(hour: number, mean: number): void {
    for (let aspect = WINDOW_ASPECTS; aspect < ASPECTS.length; aspect++) {
      const size = this.#departure.ofHour(mean, hour, SIDES[aspect]);
      this.#weigh(aspect, DAILY, this.#onceLasting(aspect, DAILY, size, RUNS[aspect]));
    }
  }

  standing(): Finding[] {
    if (this.aspect < 0) return [];
    const { name } = this.#label;
    const summary = `${name} is doing what it has not done before`;
    return [
      this.alarm ?? { type: "change", kind: "unusual", step: "raise", channels: [name], onset: this.onset, summary },
    ];
  }

  get isAbating(): boolean {
    const betweenTestsMs = this.aspect >= WINDOW_ASPECTS ? HOUR : this.#windowMs() / 6;
    return this.aspect >= 0 && this.#now - this.outsideAt > 2 * Math.max(betweenTestsMs, this.memory.pace.interval);
  }

  away(): number {
    return this.aspect < 0 ? Number.NaN : this.move;
  }

  accept(_: number, move: number): void {
    const { memory } = this;
    memory.widen(move);
    memory.restart(memory.until);
    if (this.aspect < 0) memory.envelope.accept();
    else this.#close(true);
  }

  status(): WatchStatus {
    const progress = this.memory.envelope.usualMs / LEARNING_MS;
    return progress < 1 ? { phase: "learning", progress } : { phase: "watching", active: this.aspect >= 0 };
  }

  usual(): Usual {
    return usualOf(this.memory);
  }

  /** Takes the memory of a watch that has seen more. A trouble that still goes on is found afresh. */
  inherit(state: unknown): void {
    const elder = new UnusualWatch(this.#label, "normal");
    elder.restore(state);
    if (elder.memory.envelope.usualMs <= this.memory.envelope.usualMs) return;
    if (elder.aspect >= 0) elder.memory.envelope.release();
    this.memory.inherit(elder.memory);
    if (this.aspect >= 0) this.memory.envelope.hold();
  }

  #doubted(size: number): number {
    const { move } = this.#departure;
    if (Number.isNaN(move)) return size;
    const reach = Math.abs(move) / (DOUBTED.share * (this.memory.high - this.memory.low)) || 0;
    return Math.min(size / DOUBTED.far, Math.max(reach, size / DOUBTED.near));
  }

  /** The size, held just below an alarm until it has been unusual so many times in a row. */
  #onceLasting(aspect: number, scale: number, size: number, times: number): number {
    const at = scale * ASPECTS.length + aspect;
    this.runs[at] = size > this.#threshold ? Math.min(this.runs[at] + 1, RUNS[aspect]) : 0;
    return this.runs[at] >= times ? size : Math.min(size, this.#threshold);
  }

  #weigh(aspect: number, scale: number, size: number): void {
    const isUnusual = size > this.#threshold;
    if (this.aspect < 0) {
      const isAway = !(SIDES[aspect] * (this.#departure.value - this.home) < 0);
      if (aspect === this.accepted && scale === this.scale && isAway) this.outsideAt = this.#now;
      if (isUnusual && !this.#isTail(aspect)) this.#tell(aspect, scale, "raise");
      return;
    }
    // A faint alarm must not hide a plain fault of another kind.
    if (aspect !== this.aspect && scale <= this.scale && scale !== INSTANT && size > WORSE * this.peak)
      this.#tell(aspect, scale, "worsen");
    if (size > this.peak && scale <= this.scale) this.peak = size;
    const isOwn = aspect === this.aspect && scale === this.scale;
    // Longer windows stay unusual for a while after any trouble, and say nothing of whether it goes on.
    if (isOwn ? size > this.#threshold / 3 : isUnusual && scale <= this.scale) this.outsideAt = this.#now;
    if (isOwn && isUnusual) {
      const { value, least, greatest, move } = this.#departure;
      this.move = move;
      const edge = SIDES[aspect] > 0 ? greatest : least;
      this.home = edge + (value - edge) / size / 3;
    }
    if (isOwn) this.#isOver = this.#now - this.outsideAt >= Math.min(this.#calmMs(), this.#mostCalmMs);
    if (isUnusual && scale === INSTANT) {
      const growth = this.#excess(this.#departure.value) / this.told;
      // A level that was told just outside the range has not trebled by passing the margin.
      if ((growth > WORSE || growth <= 0) && size > WORSE * this.#threshold) this.#tell(aspect, scale, "worsen");
      // A window that is still filling with a step would also be slow to see it go.
      else if (aspect === this.aspect) this.scale = INSTANT;
    }
  }

  #windowMs(): number {
    return this.scale === INSTANT ? 0 : this.memory.windows[this.scale].ms;
  }

  /** A slow recovery is within the range of single readings before it is within that of their means. */
  #isTail(aspect: number): boolean {
    const { despiker, origin } = this.memory;
    const left = this.#excess(despiker.middle - origin) / this.told;
    return (
      this.#now < this.tailUntil &&
      (aspect === HIGH || aspect === LOW) &&
      SIDES[aspect] * this.told > 0 &&
      left < 1 / WORSE
    );
  }

  /** What was accepted has been repaired, and is a fault again if it returns. */
  #revoke(): void {
    const { memory } = this;
    this.accepted = -1;
    if (memory.envelope.probationMs < 0) return;
    memory.envelope.revoke();
    memory.restart(memory.until);
  }

  #excess(level: number): number {
    return level - Math.min(Math.max(level, this.memory.low), this.memory.high);
  }

  /**
   * It is over when it has been well for one of the channel's own cycles, a time in which that always moves. One that was
   * only just unusual comes and goes, and needs up to a day.
   */
  #calmMs(): number {
    const { memory } = this;
    if (this.aspect >= WINDOW_ASPECTS) return DAY;
    let scale = memory.finest;
    while (scale < DAILY && !(memory.edge(figureOf(scale, SWING, DOWN), DOWN) > (memory.high - memory.low) / 8))
      scale += 1;
    return Math.max(memory.windows[scale].ms, DAY / this.peak ** 2, LEAST_CALM_MS);
  }

  #tell(aspect: number, scale: number, step: "raise" | "worsen"): void {
    const { memory } = this;
    const now = this.#now;
    const side = TRAITS[ASPECTS[aspect]].isLevel ? SIDES[aspect] : undefined;
    const since = aspect === HIGH ? this.notAbove : aspect === LOW ? this.notBelow : now;
    const windowMs =
      scale === INSTANT
        ? Math.min(now - since, 3 * memory.pace.interval)
        : aspect < WINDOW_ASPECTS
          ? memory.windows[scale].ms
          : RUNS[aspect] * HOUR;
    // Every reading has been outside the usual range for all of the window, or near it.
    const isOutside = now > since && now - since >= windowMs / 4;
    const onset = isOutside ? since : now - windowMs;
    const found = { aspect: ASPECTS[aspect], windowMs, onset, isOutside, departure: this.#departure };
    const doubt = { ...unusual(this.#label, memory, found, now), step, side, windowMs };
    const opinion = this.#secondOpinion?.();
    const finding = opinion ? opinion.settle(doubt, this.#departure.move, now) : doubt;
    if (!finding || (this.#emit(finding) === false && step === "raise")) return;
    // A window takes its time to fill with a step, which has not grown meanwhile.
    this.told = this.#excess(memory.despiker.middle - memory.origin);
    Object.assign(
      this,
      { aspect, scale, alarm: finding, outsideAt: now, move: this.#departure.move },
      step === "raise" && { onset, peak: this.#departure.size },
    );
    memory.envelope.hold();
  }

  #close(isAccepted: boolean): void {
    const { memory } = this;
    this.#isOver = false;
    this.accepted = isAccepted && this.aspect < WINDOW_ASPECTS ? this.aspect : -1;
    this.aspect = -1;
    this.alarm = undefined;
    if (isAccepted) memory.envelope.accept();
    else {
      this.tailUntil = this.#now + Math.min(this.#now - this.onset, DAY);
      memory.envelope.release();
      memory.restart(memory.until);
    }
  }

  #end(isAccepted: boolean): void {
    this.#close(isAccepted);
    this.#emit(
      isAccepted
        ? newUsual(this.#label, this.#now - this.onset)
        : backToUsual(this.#label, this.outsideAt - this.onset),
    );
  }
}
