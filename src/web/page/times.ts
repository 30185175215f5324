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
