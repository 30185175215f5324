import { DAY } from "../model/duration.js";
import * as is from "../model/state.js";

/** So many events may be told at once, and then one in each period. */
const BURST = 3;

/** Keeps what repeats, and pages nobody, to a few events. */
export class Quota {
  static readonly state: is.State<Quota> = {
    accounts: is.map(is.record({ left: is.number, at: is.number, untold: is.number })),
  };

  accounts = new Map<string, { left: number; at: number; untold: number }>();

  /** Returns how many were left out since the last that was told, or undefined if this one must be left out too. */
  take(key: string, at: number, periodMs: number): number | undefined {
    const { left: before = BURST, at: since = at, untold = 0 } = this.accounts.get(key) ?? {};
    const left = Math.min(before + (at - since) / periodMs, BURST);
    this.accounts.set(key, left < 1 ? { left, at, untold: untold + 1 } : { left: left - 1, at, untold: 0 });
    return left < 1 ? undefined : untold;
  }

  forget(now: number): void {
    for (const [key, { at }] of this.accounts) if (now - at > 7 * DAY) this.accounts.delete(key);
  }
}
