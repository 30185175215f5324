import { formatDuration, SECOND } from "../../model/duration.js";
import type { Event } from "../../model/event.js";

/** A span in whole seconds at the finest. */
export const lengthOf = (ms: number): string => formatDuration(Math.max(SECOND, Math.round(ms / SECOND) * SECOND));

/** Times as ISO 8601 writes them, on the clock of one zone: a report's own, or else the browser's. */
export class Times {
  readonly zone: string;
  readonly #format: Intl.DateTimeFormat;

  constructor(timeZone?: string) {
    // Swedish dates are ISO dates.
    this.#format = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
    this.zone = this.#format.resolvedOptions().timeZone;
  }

  readonly full = (time: number): string => this.#format.format(time);

  /** To the minute, and without the date if that is the same as at `now`. */
  short(iso: string, now: number): string {
    const [day, clock] = this.full(Date.parse(iso)).split(" ");
    return this.full(now).startsWith(day) ? clock.slice(0, 5) : `${day} ${clock.slice(0, 5)}`;
  }

  /** An explanation is written for any reader, and so gives its onset in UTC. */
  sentenceOf({ summary, onsetInterval }: Event): string {
    if (!onsetInterval) return summary;
    const [from, to] = onsetInterval.map((time, end) => this.full(Date.parse(time) + end * (SECOND - 1)));
    const span = `between ${from} and ${to.replace(from.slice(0, 11), "")}`;
    return summary.replace(/between [\d :-]+ and [\d :-]+ UTC/, span);
  }

  /** The labels of an axis whose ticks are `stepMs` apart. A date is given where it changes. */
  ticks(times: number[], stepMs: number): string[] {
    const parts = times.map((time) => this.full(time).split(" "));
    return parts.map(([day, clock], index) => {
      if (stepMs >= 86_400_000) return day;
      const fraction = stepMs < 1000 ? ((times[index] % 1000) / 1000).toFixed(stepMs < 100 ? 3 : 1).slice(1) : "";
      const label = stepMs < 60_000 ? clock + fraction : clock.slice(0, 5);
      return index > 0 && parts[index - 1][0] !== day ? day.slice(5) : label;
    });
  }
}
