import * as is from "../model/state.js";

/** Older stops count as listening, which can only report a silence sooner. */
const MOST_STOPS = 64;

/** When the agent was listening. The time that it was stopped is not the sensors' fault, and the rest adds up. */
export class Listening {
  static readonly state: is.State<Listening> = { stops: is.list(is.record({ from: is.number, to: is.number })) };

  stops: { from: number; to: number }[] = [];
  #since = Number.NaN;

  /** When it last started. */
  get since(): number {
    return this.#since;
  }

  start(stoppedAt: number, time: number): void {
    this.#since = time;
    if (stoppedAt > -Infinity) this.stops = [...this.stops.slice(1 - MOST_STOPS), { from: stoppedAt, to: time }];
  }

  /** The time by which it has listened for `ms` since `time`. */
  after(time: number, ms: number): number {
    let end = time + ms;
    for (const { from, to } of this.stops) if (to > time && from <= end) end += to - Math.max(from, time);
    return end;
  }
}
