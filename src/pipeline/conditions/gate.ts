import type { Expression } from "../../language/expression.js";
import * as is from "../../model/state.js";
import type { WatchReport } from "../../model/status.js";
import { Input, MOMENT_MS } from "./input.js";
import { RunningClock } from "./running-clock.js";

/** Beyond so many waiting values, the oldest are judged without an answer. */
const MOST_WAITING = 1024;

type Value = number | string | Float64Array;

interface Waiting {
  index: number;
  value: Value;
  time: number;
  heardAt: number;
}

/** What a gate needs of a `Condition`. */
export interface Rule {
  readonly expression: Expression;
  readonly value: number;
  readonly changedAt: number;
  readonly holdsFrom: number;
  readonly isLost: boolean;
  hasAnswered(time: number, now: number, isUrgent: boolean): boolean;
  isAboutToAnswer(time: number, now: number): boolean;
  missed(now: number): void;
}

/** The watch behind a gate. */
export interface Gated {
  /** It is a limit. */
  readonly isExact: boolean;
  /** It cannot wait for an answer: it reads a camera, or asks for expensive readings. */
  readonly isPrompt: boolean;
  /** Whether this channel's values tell of the time since the one before, as a rate does. */
  looksBack(index: number): boolean;
  /** It is a limit that is passed, whether or not its `for` is over. */
  isPassed(): boolean;
  opened(): void;
  put(index: number, value: Value, time: number): void;
  /** The values of one reading have been put. Returns whether the watch saw a frame. */
  run(): boolean;
}

/**
 * Lets through to a watch the readings that were taken while its conditions held.
 *
 * A reading that does not bring the conditions' inputs with it waits until they have answered. Otherwise the fall of a
 * flow would be judged in the moment before its pump is known to have stopped. A limit is given the first value past it
 * at once, since that may be the very fault that stops the pump.
 */
export class Gate {
  static readonly state: is.State<Gate> = {
    ...{ clock: is.part, held: is.part, isOpen: is.boolean, openedAt: is.number, passedAt: is.number },
    waiting: is.list(is.record<Waiting>({ index: is.number, time: is.number, heardAt: is.number })),
    ...{ begun: is.list(is.number), lagMs: is.number },
  };

  readonly clock = new RunningClock();
  /** The watch's first channel. */
  readonly held = new Input();
  isOpen = false;
  openedAt = Number.NEGATIVE_INFINITY;
  /** The time of the last value that was let through. */
  passedAt = Number.NEGATIVE_INFINITY;
  waiting: Waiting[] = [];
  /** The channels that look back, and have spoken since it opened. */
  begun: number[] = [];
  /** How long before it came the last value was measured. */
  lagMs = 0;
  #conditions: readonly Rule[] = [];
  #isUnsaved = false;
  readonly #watch: Gated;

  constructor(watch: Gated) {
    this.#watch = watch;
  }

  configure(conditions: readonly Rule[]): void {
    this.#conditions = conditions;
  }

  get text(): string {
    const texts = this.#conditions.map(({ expression }) => expression.text);
    return texts.length > 1 ? texts.map((text) => `(${text})`).join(" and ") : texts[0];
  }

  /** The watch has the latest value of this run, so that time may be held against it. */
  get isCurrent(): boolean {
    return this.isOpen && this.passedAt >= this.openedAt && this.waiting.length === 0;
  }

  /** A contact has moved since the last `save`, and will not say so again. */
  get isUnsaved(): boolean {
    return this.#isUnsaved;
  }

  save(): unknown {
    this.#isUnsaved = false;
    return is.part.save(this);
  }

  report(): WatchReport["when"] {
    const isUnknown = this.#conditions.some(({ value }) => Number.isNaN(value));
    const isFalse = this.#conditions.some(({ value }) => value === 0);
    return { text: this.text, state: isFalse ? "waiting" : isUnknown ? "unknown" : this.isOpen ? "holds" : "settling" };
  }

  offer(index: number, value: Value, time: number, now: number): void {
    if (index === 0 && typeof value !== "object" && !Number.isNaN(value)) {
      if (this.held.isSwitchedBy(value)) this.#isUnsaved = true;
      this.held.hear(value, now, time);
    }
    this.waiting.push({ index, value, time, heardAt: now });
    this.lagMs = now - time;
  }

  /** Call it once the conditions are up to date. Returns whether the watch saw a frame. */
  release(now: number): boolean {
    const opensAt = this.#opensAt();
    if (this.isOpen && opensAt > now) this.#close(now);
    if (!this.isOpen && opensAt <= now) {
      const first = this.waiting.find(({ time }) => time >= opensAt - MOMENT_MS);
      const openedAt = Math.min(opensAt, first?.time ?? opensAt);
      this.clock.start(Math.max(openedAt, this.passedAt));
      Object.assign(this, { isOpen: true, openedAt, begun: [] });
      this.#watch.opened();
    }
    if (this.isOpen) return this.#pass(now);
    if (this.waiting.length === 0) return false;
    const isExcused = this.#conditions.some(({ value }) => value === 0);
    if (!isExcused) for (const condition of this.#conditions) condition.missed(now);
    // The news of a start may be just behind the first value of the run.
    this.waiting = this.waiting.filter(
      ({ heardAt }) => !this.#watch.isPrompt && this.#conditions.some((one) => one.isAboutToAnswer(heardAt, now)),
    );
    return false;
  }

  /** A limit would rather page in vain than be blind, so it judges while a condition is lost. */
  #opensAt(): number {
    let latest = Number.NEGATIVE_INFINITY;
    for (const { isLost, changedAt, holdsFrom } of this.#conditions)
      latest = Math.max(latest, isLost && this.#watch.isExact ? changedAt : holdsFrom);
    return latest;
  }

  /** The clock stops where the readings that were judged end, which after an outage is long ago. */
  #close(now: number): void {
    const { isPolled, pace } = this.held;
    const last = Math.max(this.passedAt, this.openedAt);
    const end = Math.min(this.waiting[0]?.time ?? now - this.lagMs, isPolled ? last + pace.interval : Infinity);
    this.clock.stop(Math.max(end, last));
    this.isOpen = false;
  }

  #pass(now: number): boolean {
    const { waiting, held } = this;
    const watch = this.#watch;
    let [hasRun, count] = [false, 0];
    while (count < waiting.length && (waiting.length - count > MOST_WAITING || this.#mayPass(waiting[count], now))) {
      const { heardAt } = waiting[count];
      for (; waiting[count]?.heardAt === heardAt; count++) this.#put(waiting[count]);
      hasRun = watch.run() || hasRun;
    }
    if (count > 0) waiting.splice(0, count);
    // A door that was open before the condition held will not say so again.
    const isOwed = watch.isExact && this.passedAt < this.openedAt && waiting.length === 0;
    if (!isOwed || Number.isNaN(held.number) || now - this.lagMs < this.openedAt + held.delayMs) return hasRun;
    this.#put({ index: 0, value: held.number, time: this.openedAt, heardAt: now });
    return watch.run();
  }

  #mayPass({ heardAt }: Waiting, now: number): boolean {
    const { isExact, isPrompt } = this.#watch;
    const isUrgent = isExact && !this.#watch.isPassed();
    return isPrompt || this.#conditions.every((one) => one.isLost || one.hasAnswered(heardAt, now, isUrgent));
  }

  #put({ index, value, time }: Waiting): void {
    if (time < this.openedAt) return;
    if (this.#watch.looksBack(index) && !this.begun.includes(index)) this.begun.push(index);
    else this.#watch.put(index, value, time);
    if (!Number.isNaN(value)) this.passedAt = Math.max(this.passedAt, time);
  }
}
