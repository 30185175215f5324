import type { Finding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import type { WatchStatus } from "../../model/status.js";
import { isSameWord, numberOfWord } from "../../model/words.js";
import type { ChannelLabel, Emit, Frame, Watch } from "../watch.js";
import { enteredState, leftState } from "./findings.js";

/** A limit that alarms when a channel has been in one state for the hold time. A state holds until the next. */
export class StateWatch extends is.Stateful implements Watch {
  static readonly state: is.State<StateWatch> = {
    ...{ number: is.number, text: is.text, hasHadText: is.boolean },
    ...{ since: is.number, alarmed: is.boolean, isPuzzled: is.boolean },
  };

  /** Its last value is one of these; the other is NaN or empty. */
  number = Number.NaN;
  text = "";
  hasHadText = false;
  /** When it entered the state, or NaN while it is in another. */
  since = Number.NaN;
  alarmed = false;
  /** It has said that the channel's numbers have no names. */
  isPuzzled = false;
  readonly #wanted: string;
  readonly #holdMs: number;
  readonly #label: ChannelLabel;

  constructor(wanted: string, holdMs: number, label: ChannelLabel) {
    super();
    this.#wanted = wanted;
    this.#holdMs = holdMs;
    this.#label = label;
  }

  observe({ time, values: [number], texts }: Frame, emit: Emit): void {
    const text = texts?.[0] ?? "";
    if (Number.isNaN(number) && text === "") return;
    Object.assign(this, { number, text, hasHadText: this.hasHadText || text !== "" });
    this.tick(time, emit);
  }

  due(): number {
    // After an edit, the last value is held against the new state at once.
    if (this.#isIn === Number.isNaN(this.since) || this.#isNameless !== this.isPuzzled) return -Infinity;
    return this.#isIn && !this.alarmed ? this.since + this.#holdMs : Infinity;
  }

  tick(time: number, emit: Emit): void {
    if (this.#isNameless !== this.isPuzzled) {
      this.isPuzzled = !this.isPuzzled;
      emit(this.#puzzle());
    }
    if (!this.#isIn) {
      if (this.alarmed) emit(leftState(this.#label, this.#present, time - this.since, this.#figures));
      Object.assign(this, { alarmed: false, since: Number.NaN });
      return;
    }
    if (Number.isNaN(this.since)) this.since = time;
    if (this.alarmed || time < this.since + this.#holdMs) return;
    this.alarmed = true;
    emit(this.#entered(time));
  }

  standing(time: number): Finding[] {
    return [...(this.alarmed ? [this.#entered(time)] : []), ...(this.isPuzzled ? [this.#puzzle()] : [])];
  }

  status(): WatchStatus {
    return { phase: "watching", level: Number.isNaN(this.number) ? undefined : this.number, active: this.alarmed };
  }

  get #present(): string {
    return this.text || (this.#label.states?.[this.number] ?? String(this.number));
  }

  get #isIn(): boolean {
    return isSameWord(this.#present, this.#wanted) || numberOfWord(this.#wanted) === this.number;
  }

  /** It waits for a word, from a channel that gives only numbers. */
  get #isNameless(): boolean {
    const isWord = numberOfWord(this.#wanted) === undefined;
    return isWord && !this.hasHadText && !Number.isNaN(this.number) && !this.#label.states;
  }

  get #figures(): Pick<Finding, "value" | "evidence"> {
    return { value: Number.isNaN(this.number) ? undefined : this.number, evidence: { state: this.#wanted } };
  }

  #entered(time: number): Finding {
    const name = this.#label.states?.[this.number] ?? this.#wanted;
    return { ...enteredState(this.#label, name, time - this.since), ...this.#figures, kind: "is", onset: this.since };
  }

  #puzzle(): Finding {
    const { name } = this.#label;
    const common = { type: "health" as const, channels: [name] };
    const advice = `give the channel its \`states\`, such as { 0: closed, 1: open }`;
    return this.isPuzzled
      ? {
          ...common,
          kind: "unnamed-states",
          step: "raise",
          summary: `${name} gives numbers, so it is never ${this.#wanted}; ${advice}`,
        }
      : { ...common, kind: "recovered", step: "end", summary: `${name} can now be told to be ${this.#wanted}` };
  }
}
