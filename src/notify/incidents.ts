import { DAY } from "../model/duration.js";
import { type Event, isPage, SEVERITIES } from "../model/event.js";
import type { Notice } from "./notice.js";
import type { Shelf, State } from "./state.js";

const ENDS_KEPT_MS = 30 * DAY;

/** What the notifier has to say itself. */
export type News = Pick<Event, "kind" | "summary"> & Partial<Pick<Event, "gateway" | "incident" | "evidence">>;

/** Keeps the open incidents, and queues their pages and resolutions for every receiver. Call it within a write. */
export class Incidents {
  readonly #state: State;
  readonly #receivers: readonly string[];
  readonly #open: Shelf<Notice>;
  /** The last resolutions. A page that the broker first refused comes after its own, and so may an old status. */
  readonly #ended: Shelf<{ event: Event; at: number }>;
  readonly #counters: Shelf<number>;

  constructor(state: State, receivers: readonly string[]) {
    this.#state = state;
    this.#receivers = receivers;
    this.#open = state.shelf("open");
    this.#ended = state.shelf("ended");
    this.#counters = state.shelf("counter");
  }

  /** Each with its last page. Without a gateway, all of them. */
  open(gateway?: string): Notice[] {
    return this.#open.entries(gateway === undefined ? "" : `${gateway}:`).map(([, notice]) => notice);
  }

  isKnown(incident: string): boolean {
    return this.#open.get(incident) !== undefined || this.#ended.get(incident) !== undefined;
  }

  take(event: Event, now: number): void {
    const { incident, severity } = event;
    const was = this.#open.get(incident);
    if (event.resolved) {
      if (was) this.#queue({ ...was, event });
      this.#ended.set(incident, { event, at: now });
      this.#open.delete(incident);
    }
    // The gateway's status may have told of this very page.
    if (event.resolved || !isPage(event) || was?.event.id === event.id) return;
    const severities = SEVERITIES.filter((one) => one === severity || was?.severities.includes(one));
    const notice = { watch: event.watch, since: now, ...was, severities, event };
    const end = this.#ended.get(incident)?.event;
    this.#queue(notice);
    if (end) this.#queue({ ...notice, event: end });
    else this.#open.set(incident, notice);
  }

  /** Returns the id of the incident. */
  page(news: News, now: number): string {
    const event: Event = { ...this.#eventOf(news, now), severity: "critical", page: true, reason: "new" };
    this.take(event, now);
    return event.incident;
  }

  resolve(news: News & { incident: string }, now: number): void {
    this.take({ ...this.#eventOf(news, now), resolved: true, reason: "recovery" }, now);
  }

  /** A page that nothing will resolve. */
  pageOnce(news: News, now: number): void {
    const event: Event = { ...this.#eventOf(news, now), severity: "warning", page: true, reason: "new" };
    this.#queue({ event, watch: event.watch, since: now, severities: ["warning"], isOneOff: true });
  }

  forget(now: number): void {
    this.#ended.deleteBefore(now - ENDS_KEPT_MS);
  }

  /** Its id begins with a colon, as no gateway's can. */
  #eventOf({ gateway = "notify", incident, ...news }: News, now: number): Event {
    const seq = (this.#counters.get("seq") ?? 0) + 1;
    const id = `:notify:${this.#state.epoch}:${seq}`;
    this.#counters.set("seq", seq);
    return {
      ...{ v: 1, id, seq, gateway, incident: incident ?? id, type: "health", severity: "info", watch: "notify" },
      ...{ channels: [], detectedAt: new Date(now).toISOString(), ...news },
    };
  }

  #queue(notice: Notice): void {
    for (const receiver of this.#receivers) this.#state.enqueue(receiver, notice);
  }
}
