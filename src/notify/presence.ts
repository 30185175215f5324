import { formatDuration, MINUTE } from "../model/duration.js";
import { listNames } from "../model/text.js";
import type { Status } from "../uplink/heard.js";
import { DEFAULT_HEARTBEAT_MS, type Hearing, hearingAfter, missedAt } from "../uplink/hearing.js";
import type { Incidents } from "./incidents.js";
import type { Shelf, State } from "./state.js";

/** Wills come over a keepalive and a half, and gateways return to a broker within a minute. */
const SPREAD_MS = 2 * MINUTE;
/** More than these, lost together, are one page. */
const FEW = 3;
const MOST_NAMED = 100;
const MOST_GATEWAYS = 200_000;

interface Gateway extends Hearing {
  /** The incident that has paged for it. */
  incident?: string;
}

/** Pages for gateways that have gone, and resolves that when they are back. */
export class Presence {
  readonly #gateways: Map<string, Gateway>;
  readonly #shelf: Shelf<Gateway>;
  readonly #incidents: Incidents;
  readonly #lostAfterMs: number;
  readonly #follows: (name: string) => boolean;
  /** Statuses are many, so they are written with the next sweep. */
  readonly #unsaved = new Set<string>();
  #hasReturns = true;
  #pagedAt = Number.NEGATIVE_INFINITY;

  /** With `names`, only those gateways are followed, and each is expected from the start. */
  constructor(state: State, incidents: Incidents, lostAfterMs: number, names: readonly string[], now: number) {
    this.#shelf = state.shelf("gateway");
    this.#incidents = incidents;
    this.#lostAfterMs = lostAfterMs;
    this.#follows = (name): boolean => names.length === 0 || names.includes(name);
    this.#gateways = new Map(this.#shelf.entries().filter(([name]) => this.#follows(name)));
    for (const name of names.filter((one) => !this.#gateways.has(one)))
      this.#set(name, { heardAt: now, heartbeatMs: DEFAULT_HEARTBEAT_MS, away: { since: now, why: "unheard" } });
  }

  /** Without a status, the gateway has been taken off the broker. */
  heard(name: string, status: Status | undefined, isRetained: boolean, now: number): void {
    const was = this.#gateways.get(name);
    if (!was && this.#gateways.size >= MOST_GATEWAYS) return;
    this.#hasReturns ||= was?.incident !== undefined;
    const hearing = status && hearingAfter(was, status, isRetained, now);
    if (!hearing || hearing !== was) this.#set(name, hearing && { ...hearing, incident: was?.incident });
  }

  /** Call it within a write, while the broker has been connected for so long; and `saved` once that has succeeded. */
  sweep(now: number, connectedMs: number): Map<string, string | undefined> {
    const changes = new Map<string, string | undefined>();
    if (this.#hasReturns) this.#resolve(now, changes);
    const spreadMs = Math.min(SPREAD_MS, this.#lostAfterMs);
    if (connectedMs >= spreadMs) this.#page(now, spreadMs, changes);
    for (const name of new Set([...this.#unsaved, ...changes.keys()])) {
      const gateway = this.#gateways.get(name);
      if (gateway) this.#shelf.set(name, changes.has(name) ? { ...gateway, incident: changes.get(name) } : gateway);
      else this.#shelf.delete(name);
    }
    return changes;
  }

  /** Takes in the incidents, by gateway, that a sweep has opened and ended. */
  saved(changes: ReadonlyMap<string, string | undefined>, now: number): void {
    for (const [name, incident] of changes) Object.assign(this.#gateways.get(name) ?? {}, { incident });
    if ([...changes.values()].some(Boolean)) this.#pagedAt = now;
    this.#unsaved.clear();
    this.#hasReturns = false;
  }

  #set(name: string, gateway: Gateway | undefined): void {
    if (gateway) this.#gateways.set(name, gateway);
    else this.#gateways.delete(name);
    this.#unsaved.add(name);
  }

  #lostAt(gateway: Gateway): number {
    return missedAt(gateway) + this.#lostAfterMs;
  }

  #isBack(gateway: Gateway, now: number): boolean {
    return !gateway.away && this.#lostAt(gateway) > now;
  }

  /** The last few of a crowd get pages of their own, since its page no longer says what is wrong. */
  #resolve(now: number, changes: Map<string, string | undefined>): void {
    const members = new Map<string, [string, Gateway][]>();
    for (const entry of this.#gateways)
      if (entry[1].incident && !members.get(entry[1].incident)?.push(entry)) members.set(entry[1].incident, [entry]);
    for (const { event } of this.#incidents.open("").filter(({ event }) => event.kind === "gateway-lost")) {
      const { incident, gateway, evidence } = event;
      const [all, isCrowd] = [members.get(incident) ?? [], evidence?.count !== undefined];
      const left = all.filter(([, one]) => !this.#isBack(one, now)).map(([name]) => name);
      const isOver = left.length <= (isCrowd ? FEW : 0);
      for (const [name, one] of all) if (isOver || this.#isBack(one, now)) changes.set(name, undefined);
      if (!isOver) continue;
      const summary = isCrowd
        ? `the ${evidence?.count} gateways are back${left.length > 0 ? `, but for ${listNames(left)}` : ""}`
        : `${gateway} ${all.length > 0 ? "is back" : "is no longer followed"}`;
      this.#incidents.resolve({ kind: "gateway-back", gateway, incident, summary }, now);
    }
  }

  /** The first that is due waits a little for those that went just after it, and so does one that follows a page. */
  #page(now: number, spreadMs: number, changes: Map<string, string | undefined>): void {
    const due: [string, Gateway][] = [];
    let [firstAt, coming] = [Number.POSITIVE_INFINITY, 0];
    for (const entry of this.#gateways) {
      const lostAt = entry[1].incident ? Infinity : this.#lostAt(entry[1]);
      if (lostAt <= now) due.push(entry);
      else if (lostAt < now + spreadMs && lostAt - this.#lostAfterMs < now) coming += 1;
      firstAt = Math.min(firstAt, lostAt);
    }
    const isCrowd = due.length + coming > FEW;
    const mayWait = now - firstAt < spreadMs && ((isCrowd && coming > 0) || now - this.#pagedAt < spreadMs);
    if (due.length === 0 || mayWait) return;
    if (due.length <= FEW) {
      for (const [gateway, one] of due) {
        const summary = `${gateway} ${this.#describe(one, now)}`;
        changes.set(gateway, this.#incidents.page({ kind: "gateway-lost", gateway, summary }, now));
      }
      return;
    }
    const names = due.map(([name]) => name).sort();
    const evidence = { count: names.length, gateways: names.slice(0, MOST_NAMED) };
    const summary = `${names.length} gateways are lost: ${listNames(names, 6)}`;
    const incident = this.#incidents.page({ kind: "gateway-lost", summary, evidence }, now);
    for (const name of names) changes.set(name, incident);
  }

  #describe({ away, heardAt, heartbeatMs }: Gateway, now: number): string {
    if (!away)
      return `has not been heard for ${formatDuration(now - heardAt)}; its heartbeat is every ${formatDuration(heartbeatMs)}`;
    const span = formatDuration(now - away.since);
    const words = {
      lost: `has been offline for ${span}`,
      stopped: `was stopped ${span} ago, and has not started again`,
    };
    return away.why === "unheard" ? `has not been heard in the ${span} since it was first expected` : words[away.why];
  }
}
