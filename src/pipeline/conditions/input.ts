import { Pace } from "../../detect/memory/pace.js";
import { SECOND } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { RunningTotal } from "../roles/running-total.js";

/** Two messages that tell of one moment come within this of each other. */
const SKEW_MS = 2 * SECOND;
/** Values that come within this of each other are judged as if they were in one reading. */
export const MOMENT_MS = SECOND / 2;
/** A poll may come early or late by this share of its interval. */
const JITTER = 0.25;

const isState = (value: number | string): boolean => typeof value === "string" || value === 0 || value === 1;

/** The last word of a channel, and the way in which it speaks. */
export class Input {
  static readonly state: is.State<Input> = {
    ...{ number: is.number, word: is.optional(is.text), rate: is.number, steadiness: is.number },
    ...{ pace: is.part, total: is.optional(is.made(() => new RunningTotal())) },
  };

  number = Number.NaN;
  word: string | undefined = undefined;
  /** The rise an hour, for one that has a `total`. */
  rate = Number.NaN;
  total: RunningTotal | undefined = undefined;
  /** The share of its last readings that were no switch to yes, no or another word. */
  steadiness = 0;
  readonly pace = new Pace();

  /** NaN if it has never spoken, or has said that it has no reading. */
  get value(): number | string {
    return this.word ?? this.number;
  }

  get heardAt(): number {
    return this.pace.last;
  }

  /** It gives yes, no or words, and seldom the same twice running. */
  get isContact(): boolean {
    return this.steadiness <= 0.5;
  }

  /** It speaks at a steady pace, and not only when it changes. */
  get isPolled(): boolean {
    return !this.isContact && this.pace.count > 0 && !this.pace.isOnChange;
  }

  /** Within this, a change will have been heard of. */
  get delayMs(): number {
    return Math.max(SKEW_MS, this.isPolled ? 1.5 * this.pace.interval : 0);
  }

  /** Whether it has spoken at that moment, give or take the time between two messages, or since. */
  hasSpoken(time: number): boolean {
    return this.heardAt >= time - (this.isPolled ? Math.min(MOMENT_MS, this.pace.interval / 10) : 0);
  }

  /** Whether one of its polls falls at about that moment, and has not been heard. */
  isDueAt(time: number): boolean {
    const polls = (time - this.heardAt) / this.pace.interval;
    return this.isPolled && polls > 0.5 && Math.abs(polls - Math.round(polls)) < JITTER;
  }

  /** Whether it is due at that moment, and may yet speak of it. */
  isAboutToSpeak(time: number, now: number): boolean {
    return now - time < Math.min(SKEW_MS, this.pace.interval / 2) && this.isDueAt(time);
  }

  /** Whether this is a change of state that it will not repeat. To save each move of a measurement would wear out the card. */
  isSwitchedBy(value: number | string): boolean {
    return isState(value) && value !== this.value && !this.isPolled;
  }

  hear(value: number | string, now: number, measuredAt: number): void {
    const isRepeat = value === this.value;
    const number = typeof value === "number" ? value : Number.NaN;
    const isSwitch = !isRepeat && isState(value);
    this.number = number;
    this.word = typeof value === "string" ? value : undefined;
    this.pace.arrive(now);
    this.steadiness += (Number(!isSwitch) - this.steadiness) / (this.pace.count + 1);
    if (!this.total) return;
    if (!Number.isNaN(number)) this.total.observe(measuredAt, number, true);
    const rate = Number.isNaN(number) ? number : this.total.rate;
    // A meter that is repeated between its updates keeps its rate.
    if (!(isRepeat && Number.isNaN(rate))) this.rate = rate;
  }
}
