import type { Expression } from "../../language/expression.js";
import { DAY, formatDuration, MINUTE } from "../../model/duration.js";
import * as is from "../../model/state.js";
import type { Rule } from "./gate.js";
import type { Inputs } from "./inputs.js";
import type { Troubles } from "./troubles.js";

/** A reading waits at most so long to learn whether the condition still held. */
const MOST_DELAY_MS = 15 * MINUTE;
/** One that has not held once in so long may be mistyped. */
const DOUBTED_AFTER_MS = 7 * DAY;

export interface ConditionSetup {
  key: string;
  expression: Expression;
  settleMs: number;
  inputs: Inputs;
  troubles: Troubles;
}

/** One `when` with its `settle`, and how it stands. Every watch that has the same shares it. */
export class Condition implements Rule {
  static readonly state: is.State<Condition> = {
    ...{ value: is.number, changedAt: is.number, trueSince: is.number },
    ...{ missedSince: is.number, isLost: is.boolean, doubtedAt: is.number },
  };

  /** 1, 0, or NaN while it cannot be told. */
  value = Number.NaN;
  changedAt = Number.NEGATIVE_INFINITY;
  trueSince = Number.NEGATIVE_INFINITY;
  /** When a reading was first left unjudged because it could not be told, or NaN; and whether that has been reported. */
  missedSince = Number.NaN;
  isLost = false;
  /** When to say that it has never held. Infinite once it has, or that is said. */
  doubtedAt = Number.NaN;
  #setup!: ConditionSetup;

  configure(setup: ConditionSetup): this {
    this.#setup = setup;
    return this;
  }

  get expression(): Expression {
    return this.#setup.expression;
  }

  /** The time from which it holds and has settled. That may be still to come. */
  get holdsFrom(): number {
    return this.value === 1 ? Math.max(this.trueSince + this.#setup.settleMs, this.changedAt) : Infinity;
  }

  /**
   * Whether its inputs have spoken since that time, or would have if they had changed. What is urgent waits only for
   * those that are about to, and for those whose last word is from before the agent's start.
   */
  hasAnswered(time: number, now: number, isUrgent: boolean): boolean {
    const { inputs } = this.#setup;
    return this.expression.channels.every((name) => {
      const input = inputs.of(name);
      if (input.hasSpoken(time) || now - time >= Math.min(input.delayMs, MOST_DELAY_MS)) return true;
      return isUrgent && !inputs.isFromBefore(name) && !input.isAboutToSpeak(time, now);
    });
  }

  /** Whether an input may yet speak of that moment. */
  isAboutToAnswer(time: number, now: number): boolean {
    return this.expression.channels.some((name) => this.#setup.inputs.of(name).isAboutToSpeak(time, now));
  }

  /** A watch has been kept from a reading. */
  missed(now: number): void {
    if (Number.isNaN(this.value) && Number.isNaN(this.missedSince)) this.missedSince = now;
  }

  update(now: number, measuredAt: number): void {
    const { key, expression, inputs, troubles, settleMs } = this.#setup;
    const value = Math.sign(Math.abs(expression.evaluate(inputs)));
    if (Number.isNaN(this.doubtedAt)) this.doubtedAt = now + DOUBTED_AFTER_MS;
    if (this.holdsFrom < measuredAt) this.doubtedAt = Infinity;
    if (!Object.is(value, this.value)) {
      // A reading that is lost in the middle of a run does not make it settle again.
      const isInterrupted = this.trueSince > -Infinity && measuredAt - this.changedAt <= settleMs;
      if (value === 0) this.trueSince = -Infinity;
      else if (value === 1 && !isInterrupted) this.trueSince = measuredAt;
      if (this.isLost) troubles.clear(key, `"${expression.text}" can be told again`);
      Object.assign(this, { value, changedAt: measuredAt, missedSince: Number.NaN, isLost: false });
    }
    if (!Number.isNaN(this.missedSince) && !this.isLost) this.#checkLoss(now);
    if (now < this.doubtedAt) return;
    this.doubtedAt = Infinity;
    const span = settleMs > 0 ? ` for its settle time of ${formatDuration(settleMs)}` : "";
    const summary = `"${expression.text}" has not held${span} in ${formatDuration(DOUBTED_AFTER_MS)}, so its watches have judged nothing yet`;
    if (!this.isLost) troubles.doubt(key, expression.channels[0], summary);
  }

  #checkLoss(now: number): void {
    const { key, expression, inputs, troubles } = this.#setup;
    const { channel, words, dueAt } = inputs.lackOf(expression, this.missedSince);
    if (now < dueAt) return;
    Object.assign(this, { isLost: true, changedAt: now, trueSince: -Infinity });
    const summary = `"${expression.text}" cannot be told: ${words}; its limits now judge every reading, and its other watches none`;
    troubles.raise(key, channel, { kind: "condition-unknown", summary, onset: this.missedSince });
  }
}
