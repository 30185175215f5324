import { DAY } from "../model/duration.js";
import { type Event, isEnd } from "../model/event.js";
import type { OpenIncident } from "../model/status.js";
import type { Store } from "../store/store.js";

const NOTE = "open";
const MOST_KEPT = 64;

interface Tracked extends OpenIncident {
  /** The watches that have alarmed in it. A lasting one says for itself whether it still does. */
  alarms: { watch: string; isLasting: boolean }[];
}

/** The incidents that paged and are not over. A change that says nothing of its end is over after a day. */
export class OpenIncidents {
  readonly #store: Store;
  #tracked: Tracked[];

  constructor(store: Store) {
    this.#store = store;
    this.#tracked = store.recall<Tracked[]>(NOTE) ?? [];
  }

  see(event: Event): void {
    const { page, incident, watch, type, kind, severity, summary, detectedAt, familiar } = event;
    if (page)
      this.#tracked = [
        ...this.#tracked.slice(1 - MOST_KEPT),
        { id: incident, severity, since: detectedAt, summary: summary.slice(0, 160), alarms: [] },
      ];
    const tracked = this.#tracked.find(({ id }) => id === incident);
    if (!tracked || familiar || (severity === "info" && !isEnd(event))) return;
    tracked.alarms = tracked.alarms.filter((alarm) => alarm.watch !== watch).slice(-MOST_KEPT);
    if (!isEnd(event))
      tracked.alarms.push({
        watch,
        isLasting: type === "limit" || type === "health" || kind === "unusual" || kind === "spot",
      });
    this.#tracked = this.#tracked.filter(({ alarms }) => alarms.length > 0);
    this.#store.note(NOTE, this.#tracked);
  }

  /** The gravest first, then the newest. `isActive` says whether a watch is in alarm, or a source or channel in trouble. */
  list(now: number, isActive: (subject: string) => boolean): OpenIncident[] {
    return this.#tracked
      .filter(({ alarms, since }) =>
        alarms.some(({ watch, isLasting }) => (isLasting ? isActive(watch) : now - Date.parse(since) < DAY)),
      )
      .map(({ alarms: _, ...incident }) => incident)
      .reverse()
      .sort((a, b) => Number(b.severity === "critical") - Number(a.severity === "critical"));
  }
}
