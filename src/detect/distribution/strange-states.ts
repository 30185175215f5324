import { type Finding, savedFinding } from "../../model/finding.js";
import * as is from "../../model/state.js";
import { acceptedAfter, endOf } from "../excursion.js";
import type { Emit } from "../watch.js";

/** A state is the channel's own once it has come so often. */
const VISITS = 3;

/** The alarm of a state that a channel does not usually have. It stands while the channel is in that state. */
export class StrangeStates {
  static readonly state: is.State<StrangeStates> = {
    visits: is.map(is.number),
    last: is.text,
    alarm: is.optional(savedFinding),
  };

  visits = new Map<string, number>();
  last = "";
  alarm: Finding | undefined = undefined;

  add(state: string): void {
    this.visits.set(state, 0);
  }

  accept(): void {
    if (this.alarm) this.visits.delete(this.last);
    this.alarm = undefined;
  }

  observe(name: string, state: string, time: number, knownMs: number, emit: Emit): void {
    const [left, isEntered] = [this.alarm, state !== this.last];
    const lastedMs = time - (left?.onset ?? time);
    if (left && !isEntered && lastedMs < acceptedAfter(knownMs - lastedMs)) return;
    this.alarm = undefined;
    this.last = state;
    const visits = this.visits.get(state) ?? VISITS;
    if (isEntered && visits < VISITS) {
      this.visits.set(state, visits + 1);
      const summary = `${name} is ${visits === 0 ? "in a state not seen before" : "in a rare state again"}: ${state}`;
      const details = { alarm: `state ${state}`, channels: [name], onset: time, evidence: { state }, summary };
      const finding: Finding = { type: "change", kind: "state", step: "raise", ...details };
      if (emit(finding) !== false) this.alarm = finding;
    }
    if (left) emit(endOf(left, isEntered ? "usual" : "new-usual", lastedMs));
  }
}
