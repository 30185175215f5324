/** Makes a list of incidents of a stream of events, for a running agent and a report alike. */
import { type Event, isPage } from "../model/event.js";
import type { Lesson } from "../model/lesson.js";
import type { Period } from "../model/period.js";
import { spanOf } from "./event-detail.js";

/** So many of an incident's events are passed on, for the marks on plots. */
const MOST_KEPT = 12;

export const INCIDENT_FILTERS = ["paged", "all", "judged"] as const;
export type Judged = Pick<Lesson, "verdict" | "name">;

export interface IncidentQuery extends Period {
  filter: (typeof INCIDENT_FILTERS)[number];
  find: string;
  most: number;
}

export interface IncidentRow {
  id: string;
  /** Its first event, and its last few. */
  events: Event[];
  count: number;
  pages: number;
  resolvedAt?: string;
  judged?: Judged;
  /** In a search, the first of its events that fits. */
  found?: Event;
}

export interface IncidentPage {
  rows: IncidentRow[];
  hasMore: boolean;
}

interface Pending {
  row: IncidentRow;
  /** It had begun by the end of the period. */
  isBegun: boolean;
}

/** Whether each word of the search is somewhere in the texts. */
export function finderOf(find: string): (texts: (string | undefined)[]) => boolean {
  const words = find.toLowerCase().split(/\s+/).filter(Boolean);
  return (texts) => words.every((word) => texts.some((text) => text?.toLowerCase().includes(word)));
}

/** It takes events newest first. An incident counts from its onset, which in a backlog is long before it was found. */
export class IncidentLister {
  readonly #query: IncidentQuery;
  readonly #verdicts: ReadonlyMap<string, Judged>;
  readonly #finds: ReturnType<typeof finderOf>;
  readonly #rows: IncidentRow[] = [];
  /** Those whose first event is still to come. */
  readonly #pending = new Map<string, Pending>();

  constructor(query: IncidentQuery, verdicts: ReadonlyMap<string, Judged> = new Map()) {
    this.#query = query;
    this.#verdicts = verdicts;
    this.#finds = finderOf(query.find);
  }

  /** Returns whether it wants older ones. */
  add(event: Event): boolean {
    if (event.type !== "explanation" && spanOf(event).to >= this.#query.from) this.#take(event);
    return this.#rows.length <= this.#query.most;
  }

  /** `firstOf` looks up an incident's first event, for those that began before the period. */
  finish(firstOf: (id: string) => Event | undefined): IncidentPage {
    const { most } = this.#query;
    for (const id of this.#rows.length > most ? [] : [...this.#pending.keys()]) {
      const first = firstOf(id);
      if (first) this.#take(first);
      this.#close(id);
    }
    return { rows: this.#rows.slice(0, most), hasMore: this.#rows.length > most };
  }

  #take(event: Event): void {
    const { id, incident, summary, channels, watch, note } = event;
    const judged = this.#verdicts.get(incident);
    const entry: Pending = this.#pending.get(incident) ?? {
      row: { id: incident, events: [], count: 0, pages: 0, judged },
      isBegun: false,
    };
    const { row } = entry;
    row.count += 1;
    if (isPage(event)) row.pages += 1;
    if (event.resolved) row.resolvedAt = event.detectedAt;
    row.events = [event, ...row.events.slice(1 - MOST_KEPT)];
    if (this.#query.find.trim() && this.#finds([summary, watch, note, judged?.name, ...channels])) row.found = event;
    entry.isBegun ||= spanOf(event).from <= this.#query.to;
    this.#pending.set(incident, entry);
    if (id === incident) this.#close(incident);
  }

  #close(id: string): void {
    const [entry, { filter, find }] = [this.#pending.get(id), this.#query];
    this.#pending.delete(id);
    if (!entry?.isBegun || (find.trim() && !entry.row.found)) return;
    const { row } = entry;
    if (filter === "all" || (filter === "paged" ? row.pages > 0 : row.judged)) this.#rows.push(row);
  }
}
