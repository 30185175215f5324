import { DAY, HOUR, MINUTE } from "../../model/duration.js";
import { type Finding, savedFinding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { Usual, WatchStatus } from "../../model/status.js";
import { acceptedAfter } from "../excursion.js";
import { type Extremes, type Listener, LongMemory, SCALES } from "../memory/long-memory.js";
import { usualOf } from "../memory/usual.js";
import type { ChannelLabel, Emit, Frame, Sensitivity, Watch } from "../watch.js";
import { ASPECTS, departureOf, departureOfHour, LEARNING_MS, measured, WINDOW_ASPECTS } from "./departure.js";
import { backToUsual, type Departure, newUsual, unusual } from "./findings.js";

/** The departure that raises an alarm, in margins. */
const THRESHOLD = { low: 1.6, normal: 1, high: 0.7 };
/** It is told again when it has grown by this factor, and has lasted this many times as long as when it was last told. */
const WORSE = 3;
const LEAST_CALM_MS = 30 * MINUTE;

/** How far the last figure measured lies outside its envelope, in its own terms. */
const excess = (): number => Math.max(measured.value - measured.greatest, measured.least - measured.value);

/** Finds what a channel has not done in six weeks, at any time scale, by its long memory. A reading costs O(1). */
export class UnusualWatch extends is.Stateful implements Watch, Listener {
  static readonly state: is.State<UnusualWatch> = {
    alarm: is.optional(savedFinding),
    memory: is.part,
    aspect: is.number,
    scale: is.number,
    onset: is.number,
    told: is.number,
    toldAt: is.number,
    outsideAt: is.number,
    calmMs: is.number,
    knownMs: is.number,
    oddHour: is.number,
    notAbove: is.number,
    notBelow: is.number,
    low: is.number,
    high: is.number,
  };

  readonly memory = new LongMemory();
  /** The test that raised the alarm: its place in `ASPECTS`, or -1 while all is usual, and its scale. */
  aspect = -1;
  alarm: Finding | undefined = undefined;
  scale = 0;
  onset = 0;
  /** The departure that was last told, and when; when it was last outside; how long it must be calm to be over. */
  told = 0;
  toldAt = 0;
  outsideAt = 0;
  calmMs = 0;
  /** For how long the memory had known the channel at the alarm. */
  knownMs = 0;
  /** The last hour's aspect, if it was unusual. */
  oddHour = -1;
  /** The last times at which a reading was not above, and not below, the usual range. */
  notAbove = 0;
  notBelow = 0;
  low = 0;
  high = 0;
  readonly #label: ChannelLabel;
  readonly #threshold: number;
  #now = 0;
  #isOver = false;
  #emit: Emit = () => true;

  constructor(label: ChannelLabel, sensitivity: Sensitivity) {
    super();
    this.#label = label;
    this.#threshold = THRESHOLD[sensitivity];
  }

  observe(frame: Frame, emit: Emit, extremes?: Extremes): void {
    const value = frame.values[0];
    if (Number.isNaN(value)) return;
    const { memory } = this;
    const { time } = frame;
    this.#now = time;
    this.#emit = emit;
    memory.localOffset = frame.localTime - time;
    memory.observe(time, value, this.#label.role === "total", this, extremes);
    if (!(value - memory.origin > this.high)) this.notAbove = time;
    if (!(value - memory.origin < this.low)) this.notBelow = time;
    if (this.aspect < 0) return;
    if (this.#isOver) this.#end();
    else if (time - this.onset >= acceptedAfter(this.knownMs) && time - this.toldAt > HOUR) this.#accept();
  }

  summarised(scale: number, statistics: Float64Array): void {
    if (scale === this.memory.finest) {
      this.low = this.memory.low;
      this.high = this.memory.high;
    }
    for (let aspect = 0; aspect < WINDOW_ASPECTS; aspect++) {
      this.#weigh(aspect, scale, departureOf(this.memory, scale, statistics, ASPECTS[aspect]));
    }
  }

  /** It takes two odd hours in a row: one is a bath at night. */
  hourEnded(hour: number, mean: number): void {
    const before = this.oddHour;
    this.oddHour = -1;
    for (let aspect = WINDOW_ASPECTS; aspect < ASPECTS.length; aspect++) {
      const departure = departureOfHour(this.memory, hour, mean, ASPECTS[aspect]);
      if (departure > this.#threshold) this.oddHour = aspect;
      this.#weigh(aspect, SCALES - 1, before === aspect ? departure : Math.min(departure, this.#threshold));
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
    if (elder.aspect >= 0) elder.memory.envelope.endTrouble();
    this.memory.inherit(elder.memory);
    if (this.aspect >= 0) this.memory.envelope.beginTrouble(0);
  }

  #weigh(aspect: number, scale: number, departure: number): void {
    const now = this.#now;
    const isUnusual = departure > this.#threshold;
    if (this.aspect < 0) {
      if (isUnusual) this.#begin(aspect, scale);
      return;
    }
    const isOwn = aspect === this.aspect && scale === this.scale;
    // Longer windows stay unusual for a while after any trouble, and say nothing of whether it goes on.
    if (isOwn ? departure > this.#threshold / 3 : isUnusual && scale <= this.scale + 1) this.outsideAt = now;
    if (!isOwn) return;
    this.#isOver = now - this.outsideAt >= this.calmMs;
    if (isUnusual && excess() > WORSE * this.told && now - this.onset > WORSE * (this.toldAt - this.onset))
      this.#tell("worsen");
  }

  #begin(aspect: number, scale: number): void {
    const { memory } = this;
    const now = this.#now;
    const windowMs = aspect < WINDOW_ASPECTS ? memory.windows[scale].ms : 2 * HOUR;
    // What follows the time of day is over only when a whole day has gone well.
    const isDaily = aspect >= WINDOW_ASPECTS;
    const calmMs = isDaily
      ? Math.min(DAY, memory.envelope.usualMs)
      : Math.min(Math.max(2 * windowMs, LEAST_CALM_MS), DAY);
    Object.assign(this, { aspect, scale, calmMs, outsideAt: now, knownMs: memory.envelope.usualMs });
    this.onset = this.#outsideSince() ?? now - windowMs;
    if (this.#tell("raise")) memory.envelope.beginTrouble(now - this.onset);
    else this.aspect = -1;
  }

  /** Since when every reading has been outside the usual range, if that is all of the window or near it. */
  #outsideSince(): number | undefined {
    const aspect = ASPECTS[this.aspect];
    const since = aspect === "high" ? this.notAbove : aspect === "low" ? this.notBelow : this.#now;
    return this.#now - since >= this.memory.windows[this.scale].ms / 4 ? since : undefined;
  }

  /** Returns whether it was taken for an alarm. */
  #tell(step: "raise" | "worsen"): boolean {
    const since = this.#outsideSince();
    const found: Departure = {
      ...measured,
      aspect: ASPECTS[this.aspect],
      windowMs: this.memory.windows[this.scale].ms,
      onset: since ?? this.onset,
      isOutside: since !== undefined,
    };
    // A window takes its time to fill with a step, which has not grown meanwhile.
    const level = this.memory.despiker.middle - this.memory.origin;
    const isOfLevel = found.aspect === "high" || found.aspect === "low";
    this.told = isOfLevel ? Math.max(excess(), level - measured.greatest, measured.least - level) : excess();
    this.toldAt = this.#now;
    const side = found.aspect.startsWith("high") ? 1 : found.aspect.startsWith("low") ? -1 : undefined;
    const windowMs = this.aspect < WINDOW_ASPECTS ? found.windowMs : 2 * HOUR;
    this.alarm = { ...unusual(this.#label, this.memory, found, this.#now), step, side, windowMs };
    return this.#emit(this.alarm) !== false;
  }

  #end(): void {
    this.#isOver = false;
    this.aspect = -1;
    this.memory.envelope.endTrouble();
    this.memory.restart(this.memory.until);
    this.#emit(backToUsual(this.#label, this.outsideAt - this.onset));
  }

  #accept(): void {
    const lastedMs = this.#now - this.onset;
    this.aspect = -1;
    this.memory.envelope.acceptTrouble(lastedMs);
    this.#emit(newUsual(this.#label, lastedMs));
  }
}
