import type { Expression, Values } from "../../language/expression.js";
import { DAY, formatDuration, MINUTE, SECOND } from "../../model/duration.js";
import * as is from "../../model/state.js";
import type { ChannelState } from "../channel.js";
import type { ChannelTable } from "../channel-table.js";
import type { Listening } from "../listening.js";
import { RunningTotal } from "../roles/running-total.js";
import type { Timeline } from "../timeline.js";
import { Input } from "./input.js";

/** A polled value outlasts two missed readings. */
const POLLED_HOLD = { intervals: 3.5, leastMs: 5 * SECOND };
/** The patience with a channel whose rhythm is not known yet. */
const YOUNG = { polledIntervals: 10, onChangeMs: DAY };
/** An expression may be without a value for so long: when an input is silent, and for any other reason. */
const GRACE_MS = { silent: 2 * MINUTE, other: 15 * MINUTE };

/** Why an expression has no value. */
export interface Lack {
  channel: ChannelState;
  words: string;
  /** When that becomes a trouble. */
  dueAt: number;
  /** Its inputs are there, and cannot be worked out. */
  isOfArithmetic?: boolean;
}

/** The values that expressions read, for as long as they are fresh. */
export class Inputs implements Values {
  static readonly state: is.State<Inputs> = { all: is.map(is.made(() => new Input())) };

  all = new Map<string, Input>();
  readonly #channels: ChannelTable;
  readonly #timeline: Timeline;
  readonly #listening: Listening;

  constructor(channels: ChannelTable, timeline: Timeline, listening: Listening) {
    this.#channels = channels;
    this.#timeline = timeline;
    this.#listening = listening;
  }

  /** Keeps those that these read. A new one starts from its channel's last value, which a contact may not repeat for days. */
  configure(expressions: readonly Expression[]): void {
    const [rated, worded] = [
      new Set(expressions.flatMap((one) => one.rated)),
      new Set(expressions.flatMap((one) => one.words.map(([channel]) => channel))),
    ];
    const all = new Map<string, Input>();
    for (const name of new Set(expressions.flatMap(({ channels }) => channels))) {
      const channel = this.#channels.named(name);
      const input = this.all.get(name) ?? new Input();
      const isKnown = channel.kind === "number" && !Number.isNaN(channel.last);
      if (!this.all.has(name) && isKnown) input.hear(channel.last, channel.rhythm.last, channel.measuredAt);
      input.total = rated.has(name) ? (input.total ?? new RunningTotal()) : undefined;
      channel.inputAs = worded.has(name) ? "text" : "number";
      all.set(name, input);
    }
    this.all = all;
  }

  of(name: string): Input {
    return this.all.get(name) as Input;
  }

  latest(name: string): number | string {
    return this.#isFresh(name) ? this.of(name).value : Number.NaN;
  }

  stateOf(name: string): string | undefined {
    const value = this.latest(name);
    return typeof value === "number" ? this.#channels.named(name).options.states?.[value] : undefined;
  }

  rate(name: string): number {
    return this.#isFresh(name) ? this.of(name).rate : Number.NaN;
  }

  /** For an expression that has been without a value since then. A silence is no trouble sooner than it is to health. */
  lackOf({ channels }: Expression, since: number): Lack {
    const after = (time: number, ms: number): number => this.#listening.after(time, ms);
    const missing = channels
      .filter((name) => Number.isNaN(this.latest(name)))
      .map((name) => this.#channels.named(name));
    const lacks = missing.map((channel): Lack => {
      const { name, rhythm, source, options } = channel;
      if (Number.isNaN(rhythm.last) || Number.isNaN(this.of(name).heardAt)) {
        const hint = source === "" && options.formula === undefined ? ", and no source has a field of that name" : "";
        return { channel, words: `${name} has given no reading${hint}`, dueAt: after(since, GRACE_MS.other) };
      }
      const silentAt = after(rhythm.last, this.#patienceOf(channel));
      const usualReturn = options.silentAfter === undefined ? rhythm.usualReturn : -Infinity;
      const words = `${name} has had no reading for ${formatDuration(this.#timeline.now - rhythm.last)}`;
      return { channel, words, dueAt: Math.max(after(since, GRACE_MS.silent), silentAt, usualReturn) };
    });
    if (lacks.length > 0) return lacks.reduce((first, one) => (one.dueAt < first.dueAt ? one : first));
    const text = channels.find((name) => this.of(name).word && this.#channels.named(name).inputAs !== "text");
    const words = text
      ? `${text} is the text "${this.of(text).word}", and a number is needed`
      : "it divides by zero, or a total has no rate";
    const channel = this.#channels.named(text ?? channels[0]);
    return { channel, words, dueAt: after(since, GRACE_MS.other), isOfArithmetic: true };
  }

  /** Whether a polled one has not spoken since the agent started. */
  isFromBefore(name: string): boolean {
    return this.of(name).isPolled && this.of(name).heardAt < this.#listening.since;
  }

  #isFresh(name: string): boolean {
    const { heardAt, isPolled, pace } = this.of(name);
    const channel = this.#channels.named(name);
    const { now } = this.#timeline;
    if (!isPolled) return now <= this.#listening.after(heardAt, this.#patienceOf(channel));
    const holdMs = channel.options.silentAfter ?? Math.max(POLLED_HOLD.intervals * pace.interval, POLLED_HOLD.leastMs);
    return now - heardAt <= holdMs;
  }

  #patienceOf({ name, options, rhythm }: ChannelState): number {
    const patience = options.silentAfter ?? rhythm.patience();
    if (patience < Infinity) return patience;
    const { isPolled, pace } = this.of(name);
    return isPolled ? Math.max(YOUNG.polledIntervals * pace.interval, GRACE_MS.other) : YOUNG.onChangeMs;
  }
}
