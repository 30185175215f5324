import type { Expression } from "../../language/expression.js";
import { formatDuration, SECOND } from "../../model/duration.js";
import * as is from "../../model/state.js";
import type { ChannelState } from "../channel.js";
import type { Listening } from "../listening.js";
import type { Condition } from "./condition.js";
import type { Inputs } from "./inputs.js";
import type { Troubles } from "./troubles.js";

/** A formula waits at most so long for an input that is about to speak. */
const MOST_WAIT_MS = 10 * SECOND;
/** Subtraction leaves the last digits of its result to chance, as in 0.3 - 0.1. */
const DIGITS = 12;

export interface FormulaSetup {
  key: string;
  channel: ChannelState;
  expression: Expression;
  /** Its channel's `when`. While that does not hold, the formula is not missed. */
  condition: Condition | undefined;
  inputs: Inputs;
  listening: Listening;
  troubles: Troubles;
}

/** Works out a channel whenever one of its inputs speaks, and reports it if that keeps giving nothing. */
export class Formula {
  static readonly state: is.State<Formula> = {
    ...{ askedAt: is.number, measuredAt: is.number, failedSince: is.number, checkedAt: is.number },
  };

  /** When an input spoke that is not yet in a reading, or NaN; and when the latest was measured. */
  askedAt = Number.NaN;
  measuredAt = 0;
  /** Since when it has given nothing, less the time in which it was not missed; or NaN. */
  failedSince = Number.NaN;
  checkedAt = 0;
  #setup!: FormulaSetup;

  configure(setup: FormulaSetup): this {
    this.#setup = setup;
    return this;
  }

  get channel(): ChannelState {
    return this.#setup.channel;
  }

  get expression(): Expression {
    return this.#setup.expression;
  }

  ask(now: number, measuredAt: number): void {
    if (Number.isNaN(this.askedAt)) this.askedAt = now;
    this.measuredAt = Math.max(this.measuredAt, measuredAt);
  }

  /** Values of one moment may come in separate messages. A new one must not be set against the other's old one. */
  isDue(now: number): boolean {
    if (Number.isNaN(this.askedAt)) return false;
    const polled = this.expression.channels.map((name) => this.#setup.inputs.of(name)).filter((one) => one.isPolled);
    const waitMs = Math.min(MOST_WAIT_MS, ...polled.map(({ pace }) => pace.interval / 2));
    return now - this.askedAt >= waitMs || !polled.some((input) => input.isDueAt(this.askedAt));
  }

  /** NaN for no reading. */
  work(now: number): number {
    const { key, channel, expression, inputs, troubles } = this.#setup;
    const isWhole = expression.channels.every((name) => !Number.isNaN(inputs.latest(name)));
    const value = isWhole ? Number(expression.evaluate(inputs).toPrecision(DIGITS)) : Number.NaN;
    this.askedAt = Number.NaN;
    if (!Number.isNaN(value)) {
      this.failedSince = Number.NaN;
      troubles.clear(key, `${channel.name} has readings again`);
    } else if (Number.isNaN(this.failedSince)) this.failedSince = this.checkedAt = now;
    return value;
  }

  check(now: number): void {
    const { key, channel, expression, condition, inputs, listening, troubles } = this.#setup;
    if (Number.isNaN(this.failedSince) || troubles.isOpen(key)) return;
    const isMissed = !condition || condition.isLost || condition.holdsFrom <= now;
    if (!isMissed) this.failedSince += now - this.checkedAt;
    this.checkedAt = now;
    const lack = inputs.lackOf(expression, this.failedSince);
    const { name, options, rhythm } = channel;
    // Without a `when`, a machine's usual rests are learned, as those of any channel are.
    const mayRest = lack.isOfArithmetic && !condition;
    const restMs = options.silentAfter ?? (mayRest && rhythm.patience() < Infinity ? rhythm.patience() : 0);
    const restsUntil = Math.max(listening.after(this.failedSince, restMs), mayRest ? rhythm.usualReturn : -Infinity);
    if (!isMissed || now < restsUntil || (options.silentAfter === undefined && now < lack.dueAt)) return;
    const advice = mayRest ? "; if that is usual while a machine rests, give the channel a `when`" : "";
    const summary = `${name} has had no reading for ${formatDuration(now - this.failedSince)}, so it is not watched: ${lack.words}${advice}`;
    troubles.raise(key, lack.channel, { kind: "formula-failed", summary, onset: this.failedSince }, name);
  }
}
