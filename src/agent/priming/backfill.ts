import { HOUR, MINUTE } from "../../model/duration.js";
import { MEMORY_MS, type Role } from "../../model/status.js";
import { Primer } from "../../pipeline/primer.js";
import type { Queries } from "../../store/queries.js";

/** One pass over six weeks of stored summaries: the hours, and then the minutes from where those begin. */
export class Backfill {
  readonly primer: Primer;
  readonly #roles: ReadonlyMap<string, Role>;
  readonly #until: number;
  #after: number;
  #minutesFrom: number | undefined;

  constructor(roles: ReadonlyMap<string, Role>, timezone: string | undefined, now: number) {
    this.primer = new Primer(timezone);
    this.#roles = roles;
    this.#until = now;
    this.#after = now - MEMORY_MS;
  }

  /** Learns from one page. Returns whether there may be more. */
  step(queries: Queries): boolean {
    this.#minutesFrom ??= queries.rollUps("minutes", this.#after, this.#until, [])[0]?.start ?? this.#until;
    const names = [...this.#roles.keys()];
    const hours = queries.rollUps("hours", this.#after, this.#minutesFrom - HOUR + MINUTE, names);
    const rows = hours.length > 0 ? hours : queries.rollUps("minutes", this.#after, this.#until, names);
    for (const { start, summaries } of rows) {
      this.#after = start;
      for (const { name, summary } of summaries) {
        const [, min, max, mean] = summary;
        this.primer.add(name, this.#roles.get(name) ?? "measurement", start, mean, min, max);
      }
    }
    return rows.length > 0;
  }
}
