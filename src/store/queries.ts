/** Reads events and readings. Long results come a page at a time, so that a slow reader never holds up the agent. */

import { type Event, isPage, seqOf } from "../model/event.js";
import type { Case } from "../model/lesson.js";
import type { LimitHistory } from "../model/limit.js";
import type { Period } from "../model/period.js";
import type { Snapshot } from "../model/snapshot.js";
import type { OpenIncident, SilenceReport } from "../model/status.js";
import { blocksIn } from "./blocks.js";
import type { Database } from "./database.js";
import { lineOf, linesOf, type Run, type Summary, visitRun } from "./packing.js";

const PAGE_ROWS = 200;
export const END_OF_TIME = 8.64e15;

/** Milliseconds since the epoch; both ends count. */
export interface TimeRange {
  from?: number;
  to?: number;
}

export interface EventFilter extends TimeRange {
  watch?: string;
  type?: string;
  /** Only the events that hold this id: its incident's, and those that refer to it. */
  naming?: string;
  /** Bounds on `seq`; neither end counts. */
  afterSeq?: number;
  beforeSeq?: number;
  pages?: boolean;
  newestFirst?: boolean;
}

export interface StoredChannel {
  name: string;
  source: string;
  unit?: string;
  kind: "number" | "text";
}

export interface Sample {
  time: number;
  value: number | string;
  expensive: boolean;
}

export interface RollUp {
  start: number;
  summaries: { name: string; summary: Summary }[];
}

export interface Refusal {
  event: Event;
  reason: string;
}

export const INCIDENTS_NOTE = "incidents";
export const SILENCES_NOTE = "silences";
export const LIMITS_NOTE = "limits";

export class Queries {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  snapshot(): Snapshot | undefined {
    return this.#db.meta("snapshot");
  }

  /** As of the last event, whether the agent runs or not. */
  openIncidents(): OpenIncident[] {
    return this.knownIncidents() ?? [];
  }

  /** The same, but undefined for the events of an earlier release, until the agent has taken over their incidents. */
  knownIncidents(): OpenIncident[] | undefined {
    const noted = this.#db.meta<OpenIncident[]>(INCIDENTS_NOTE) ?? this.snapshot()?.incidents;
    return noted ?? (this.#db.number("SELECT max(seq) FROM events") > 0 ? undefined : []);
  }

  /** Those that were in force when the agent last ran. */
  silences(): SilenceReport[] {
    return this.#db.meta<SilenceReport[]>(SILENCES_NOTE) ?? [];
  }

  /** Undefined in a database that only releases 1 and 2 have written. */
  limitHistory(): LimitHistory | undefined {
    return this.#db.meta(LIMITS_NOTE);
  }

  /** The event that resolved an incident. */
  resolutionOf(incident: string): Event | undefined {
    const sql = `SELECT body FROM events WHERE seq > ? AND instr(body, '"resolved":true')
      AND json_extract(body, '$.incident') = ? ORDER BY seq LIMIT 1`;
    const row = this.#db.get<{ body: string }>(sql, seqOf(incident), incident);
    return row && JSON.parse(row.body);
  }

  /** In the order of `seq`, which holds whatever the clock did. */
  *events(filter: EventFilter = {}): Generator<Event> {
    const { from = -END_OF_TIME, to = END_OF_TIME, watch, type, newestFirst } = filter;
    const naming = filter.naming && JSON.stringify(filter.naming);
    let [low, high] = [(filter.afterSeq ?? 0) + 1, (filter.beforeSeq ?? Number.MAX_SAFE_INTEGER) - 1];
    if (from > -END_OF_TIME || to < END_OF_TIME) {
      const span = "SELECT min(seq) AS first, max(seq) AS last FROM events WHERE time BETWEEN ? AND ?";
      const { first, last } = this.#db.get(span, from, to) as { first: number | null; last: number | null };
      [low, high] = [Math.max(low, first ?? 0), Math.min(high, last ?? -1)];
    }
    const sql = `SELECT seq, body FROM events WHERE seq BETWEEN :low AND :high AND +time BETWEEN :from AND :to
      AND watch = coalesce(:watch, watch) AND type = coalesce(:type, type) AND (:naming IS NULL OR instr(body, :naming))
      ORDER BY seq ${newestFirst ? "DESC" : "ASC"} LIMIT ${PAGE_ROWS}`;
    for (;;) {
      const rows = this.#db.all<{ seq: number; body: string }>(sql, { low, high, from, to, watch, type, naming });
      for (const { body } of rows) {
        const event: Event = JSON.parse(body);
        if (!filter.pages || isPage(event)) yield event;
      }
      if (rows.length < PAGE_ROWS) return;
      if (newestFirst) high = rows[PAGE_ROWS - 1].seq - 1;
      else low = rows[PAGE_ROWS - 1].seq + 1;
    }
  }

  /** By its id, or by its `seq` alone. */
  event(id: string): Event | undefined {
    const row = this.#db.get<{ body: string }>("SELECT body FROM events WHERE seq = ?", seqOf(id));
    const event: Event | undefined = row && JSON.parse(row.body);
    return event?.id === id || !id.includes(":") ? event : undefined;
  }

  /** The signature of the moment when the event came or, for an end or a note, when its incident began. */
  caseOf({ id, about = id, incident }: Event): Case | undefined {
    const where = "WHERE seq = (SELECT first FROM incidents WHERE seq = ?)";
    return this.#cases(where, seqOf(about))[0] ?? this.#cases(where, seqOf(incident))[0];
  }

  /** The incidents that share the signature of each of these events, which is what a verdict is given on. */
  incidentsSigned(ids: readonly string[]): { id: string; incident: string }[] {
    const sql = `SELECT json_extract(head.body, '$.id') AS id, json_extract(one.body, '$.incident') AS incident
      FROM incidents JOIN events AS one USING (seq) JOIN events AS head ON head.seq = first
      WHERE first IN (SELECT value FROM json_each(?))`;
    return this.isOfRelease1() ? [] : this.#db.all(sql, JSON.stringify(ids.map(seqOf)));
  }

  /** The last incidents that have a signature, newest first. */
  cases(most: number): Case[] {
    return this.#cases("WHERE signature IS NOT NULL ORDER BY seq DESC LIMIT ?", most);
  }

  /** A reader may meet such a file before the agent has migrated it. It has no incidents, frames or pictures. */
  protected isOfRelease1(): boolean {
    return this.#db.number("PRAGMA user_version") < 2;
  }

  #cases(where: string, value: number): Case[] {
    if (this.isOfRelease1()) return [];
    const sql = `SELECT body, signature FROM incidents JOIN events USING (seq) ${where}`;
    return this.#db.all<{ body: string; signature: string }>(sql, value).map(({ body, signature }) => {
      const { id, watch, summary }: Event = JSON.parse(body);
      return { id, watch, summary: summary.slice(0, 300), signature: JSON.parse(signature) };
    });
  }

  outbox(): { backlog: number; refused: number } {
    const sql = "SELECT count(*) - count(refusal) AS backlog, count(refusal) AS refused FROM outbox";
    return this.#db.get(sql) as { backlog: number; refused: number };
  }

  /** The events that the broker has refused, oldest first. */
  refusals(limit: number, afterSeq: number = 0): Refusal[] {
    const sql = `SELECT body, refusal FROM outbox JOIN events USING (seq)
      WHERE outbox.seq > ? AND refusal IS NOT NULL ORDER BY outbox.seq LIMIT ?`;
    const rows = this.#db.all<{ body: string; refusal: string }>(sql, afterSeq, limit);
    return rows.map(({ body, refusal }) => ({ event: JSON.parse(body), reason: refusal }));
  }

  channels(): StoredChannel[] {
    const rows = this.#db.all<StoredChannel>("SELECT name, source, unit, kind FROM channels ORDER BY id");
    return rows.map((row) => ({ ...row, unit: row.unit ?? undefined }));
  }

  /** One channel's readings, in the order in which they came. */
  *readings(channel: string, { from = -END_OF_TIME, to = END_OF_TIME }: TimeRange = {}): Generator<Sample> {
    yield* this.#samples(this.#idOf(channel), { from, to });
  }

  /** A page of the stored minutes or hours that start after one time and before another, for the given channels. */
  rollUps(table: "minutes" | "hours", after: number, before: number, names: readonly string[]): RollUp[] {
    const ids = new Map(names.map((name) => [this.#idOf(name), name]));
    const sql = `SELECT start, data FROM ${table} WHERE start > ? AND start < ? ORDER BY start LIMIT 60`;
    return this.#db.all<{ start: number; data: string }>(sql, after, before).map(({ start, data }) => ({
      start,
      summaries: [...linesOf<Summary>(data)].flatMap(([id, summary]) => {
        const name = ids.get(id);
        return name === undefined ? [] : [{ name, summary }];
      }),
    }));
  }

  #idOf(channel: string): number {
    return this.#db.number("SELECT id FROM channels WHERE name = ?", channel);
  }

  *#samples(channelId: number, period: Period): Generator<Sample> {
    if (channelId === 0) return;
    for (const block of blocksIn(this.#db, period)) {
      const run = lineOf<Run>(block, channelId);
      const samples: Sample[] = [];
      if (run) visitRun(run, period, (time, value) => samples.push({ time, value, expensive: run.expensive === true }));
      yield* samples;
    }
  }
}
