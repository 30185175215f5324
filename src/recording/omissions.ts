import type { Event } from "../model/event.js";
import type { Omission } from "../model/omission.js";

const MOST_STRETCHES = 500;

/** Counts the events that a report does not list, by stretches of time that double as they become too many. */
export class Omissions {
  #stretches = new Map<number, Omission>();
  #widthMs = 1000;

  add({ detectedAt, page }: Event): void {
    const time = Date.parse(detectedAt);
    this.#merge({ from: time, to: time, events: 1, alerts: page ? 1 : 0 });
    while (this.#stretches.size > MOST_STRETCHES) {
      const narrower = this.all();
      this.#stretches = new Map();
      this.#widthMs *= 2;
      for (const stretch of narrower) this.#merge(stretch);
    }
  }

  /** Oldest first. */
  all(): Omission[] {
    return [...this.#stretches.values()].sort((a, b) => a.from - b.from);
  }

  #merge({ from, to, events, alerts }: Omission): void {
    const key = Math.floor(from / this.#widthMs);
    const known = this.#stretches.get(key) ?? { from, to, events: 0, alerts: 0 };
    this.#stretches.set(key, {
      ...{ from: Math.min(from, known.from), to: Math.max(to, known.to) },
      ...{ events: events + known.events, alerts: alerts + known.alerts },
    });
  }
}
