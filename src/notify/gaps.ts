import { formatDuration, SECOND } from "../model/duration.js";
import { type Event, SEVERITIES, seqOf } from "../model/event.js";
import { listNames } from "../model/text.js";
import type { Status } from "../uplink/heard.js";
import { Sequences } from "../uplink/sequences.js";
import type { Incidents } from "./incidents.js";
import type { Shelf, State } from "./state.js";

/** Gaps that come within this time of the first are one page. */
const GATHER_MS = 5 * SECOND;
/** A status may overtake its gateway's events, so it is believed only when none has come for so long. */
export const SETTLE_MS = 20 * SECOND;

/** Finds what has been missed on the way: by the events' numbers, and by what a gateway's status says is open. */
export class Gaps {
  readonly #sequences: Sequences;
  readonly #untold: Shelf<{ events: number; at: number }>;
  readonly #incidents: Incidents;
  /** The last status of each gateway, until it has been held against the open incidents. */
  readonly #statuses = new Map<string, { status: Status; quietFrom: number }>();

  constructor(state: State, incidents: Incidents) {
    this.#sequences = new Sequences(state.shelf("stream"));
    this.#untold = state.shelf("gap");
    this.#incidents = incidents;
  }

  /** Returns whether the event is new. Call it within a write. */
  arrive({ id, seq, gateway, leftAtHome }: Event, now: number): boolean {
    const arrival = this.#sequences.arrive(id, seq, leftAtHome);
    const waiting = this.#statuses.get(gateway);
    if (waiting) waiting.quietFrom = now;
    if (arrival.kind === "gap") {
      const { events = 0, at = now } = this.#untold.get(gateway) ?? {};
      this.#untold.set(gateway, { events: events + arrival.to - arrival.from + 1, at });
    }
    return arrival.kind !== "duplicate";
  }

  heard(gateway: string, status: Status | undefined, now: number): void {
    if (status?.status === "online" && !status.backlog) this.#statuses.set(gateway, { status, quietFrom: now });
    else this.#statuses.delete(gateway);
    if (!status) this.#statuses.set(gateway, { status: { status: "offline", open: 0, incidents: [] }, quietFrom: now });
  }

  /** Call it within a write. While `isCatchingUp`, the broker is still handing over what it had kept. */
  sweep(now: number, isCatchingUp: boolean): void {
    const untold = this.#untold.entries();
    if (untold.some(([, { at }]) => Math.abs(now - at) >= GATHER_MS)) this.#tell(untold, now);
    for (const [gateway, { status, quietFrom }] of isCatchingUp ? [] : this.#statuses) {
      if (now - quietFrom < SETTLE_MS) continue;
      this.#reconcile(gateway, status, now);
      this.#statuses.delete(gateway);
    }
  }

  #tell(untold: [string, { events: number }][], now: number): void {
    const names = untold.map(([name]) => name);
    const events = untold.reduce((sum, [, gap]) => sum + gap.events, 0);
    const count = events === 1 ? "1 event" : `${events} events`;
    const summary = `${count} of ${listNames(names)} did not arrive, and may have held a page; see \`sentinode events\` there`;
    const evidence = { events, gateways: names.slice(0, 100) };
    this.#incidents.pageOnce(
      { kind: "gap", gateway: names.length === 1 ? names[0] : undefined, summary, evidence },
      now,
    );
    for (const name of names) this.#untold.delete(name);
  }

  /** A status without `at` stands for a gateway that has been taken off the broker. */
  #reconcile(gateway: string, { open, incidents, at }: Status, now: number): void {
    for (const { id, severity: said, since, summary: words } of incidents) {
      if (!id.startsWith(`${gateway}:`) || this.#incidents.isKnown(id)) continue;
      const severity = SEVERITIES.find((one) => one === said) ?? "warning";
      // The status has the words of the raise, and both of these times are on the gateway's clock.
      const openMs = Date.parse(at ?? "") - Date.parse(since);
      const summary = `${openMs > 0 ? `open for over ${formatDuration(openMs)}` : "still open"}. It began: ${words}`;
      const page = { type: "health", kind: "still-open", page: true, reason: "new", watch: "notify" } as const;
      const identity = { v: 1, id, seq: seqOf(id), gateway, incident: id } as const;
      this.#incidents.take({ ...identity, ...page, severity, channels: [], detectedAt: since, summary }, now);
    }
    // It names only the gravest few.
    if (open > incidents.length) return;
    for (const { event } of this.#incidents.open(gateway)) {
      const isLater = at === undefined || Date.parse(at) > Date.parse(event.detectedAt);
      if (!isLater || incidents.some(({ id }) => id === event.incident)) continue;
      const why = at === undefined ? "has been taken off the broker" : "no longer has this open";
      const summary = `${gateway} ${why}: ${event.summary}`;
      this.#incidents.resolve({ kind: "over", gateway, incident: event.incident, summary }, now);
    }
  }
}
