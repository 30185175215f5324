import * as is from "../../model/state.js";

/** Beyond so many, every other one of the older half is forgotten, and an onset among them is dated roughly. */
const MOST_RESUMPTIONS = 64;

/** A clock that stands still while a condition does not hold. By it, a pump's runs are one unbroken series. */
export class RunningClock {
  static readonly state: is.State<RunningClock> = {
    ...{ beganAt: is.number, stoppedAt: is.number, behindMs: is.number },
    resumptions: is.list(is.record({ at: is.number, behindMs: is.number })),
  };

  beganAt = Number.NaN;
  /** In steady time. NaN while it runs, and before its first start. */
  stoppedAt = Number.NaN;
  behindMs = 0;
  /** What it showed at each start, and how far behind it was from then on. */
  resumptions: { at: number; behindMs: number }[] = [];

  stop(time: number): void {
    this.stoppedAt = time;
  }

  start(time: number): void {
    if (Number.isNaN(this.beganAt)) this.beganAt = time;
    if (time > this.stoppedAt) {
      this.behindMs += time - this.stoppedAt;
      if (this.resumptions.length >= MOST_RESUMPTIONS)
        this.resumptions = this.resumptions.filter((_, at) => at % 2 === 0 || at >= MOST_RESUMPTIONS / 2);
      this.resumptions.push({ at: time - this.behindMs, behindMs: this.behindMs });
    }
    this.stoppedAt = Number.NaN;
  }

  /** What it shows at a steady time since its last start. */
  shows(time: number): number {
    return (Number.isNaN(this.stoppedAt) ? time : Math.min(time, this.stoppedAt)) - this.behindMs;
  }

  /** The share of the time in which it has run. */
  dutyAt(time: number): number {
    return this.behindMs > 0 ? 1 - this.behindMs / (time - this.beganAt) : 1;
  }

  /** The steady time at which it showed this, or will if it runs on. */
  showedAt(shown: number): number {
    return shown + (this.resumptions.findLast(({ at }) => at <= shown)?.behindMs ?? 0);
  }
}
