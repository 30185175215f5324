import { DAY } from "../model/duration.js";

/** A channel may tell of so many familiar changes at once, and then of so many a day. */
const BURST = 3;
const A_DAY = 2;

export type SavedQuota = Map<string, { left: number; at: number; untold: number }>;

/** Keeps a machine that cycles all day to a few events. */
export class Quota {
  state: SavedQuota = new Map();

  /** Returns how many were left out since the last that was told, or undefined if this one must be left out too. */
  take(channel: string, at: number): number | undefined {
    const { left: before = BURST, at: since = at, untold = 0 } = this.state.get(channel) ?? {};
    const left = Math.min(before + (A_DAY * (at - since)) / DAY, BURST);
    this.state.set(channel, left < 1 ? { left, at, untold: untold + 1 } : { left: left - 1, at, untold: 0 });
    return left < 1 ? undefined : untold;
  }

  forget(now: number): void {
    for (const [channel, { at }] of this.state) if (now - at > 7 * DAY) this.state.delete(channel);
  }
}
