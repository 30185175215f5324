import type { Finding } from "../../detect/watch.js";
import { DAY, formatDuration, HOUR, MINUTE, SECOND } from "../../model/duration.js";
import type { Event } from "../../model/event.js";
import type { Journal } from "./journal.js";
import type { Timeline } from "./timeline.js";

/** Alarms of one source belong together within this many of its readings, and for this many such spans in all. */
const CLOSE_READINGS = 30;
const MAX_SPANS = 10;
const BYONSET = 1;
/** A subject flaps when it has alarmed this often with no lull of so many readings. */
const FLAP_ALARMS = 5;
const LULL_READINGS = 200;

interface Incident {
  id: string;
  first: number;
  last: number;
}

/** One subject's alarms since its last lull. */
interface Spell {
  subject: string;
  source: string;
  incident: string;
  alarms: number;
  since: number;
  last: number;
  /** The levels and the kinds that its alarms have had so far. */
  low: number;
  high: number;
  kinds: string[];
  /** The last finding held back while it flaps. */
  held?: Finding;
}

export interface SavedAnnouncer {
  incidents: Map<string, Incident>;
  spells: Map<string, Spell>;
}

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** Decides how a finding is told: which incident it joins, and whether it is one more flap, to be summarised. */
export class Announcer {
  readonly #journal: Journal;
  readonly #timeline: Timeline;
  readonly #intervalOf: (source: string) => number;
  #incidents = new Map<string, Incident>();
  #spells = new Map<string, Spell>();

  constructor(journal: Journal, timeline: Timeline, intervalOf: (source: string) => number) {
    this.#journal = journal;
    this.#timeline = timeline;
    this.#intervalOf = intervalOf;
  }

  /** Returns the event, unless the finding was held back. */
  announce(subject: string, source: string, finding: Finding, at: number = this.#timeline.now): Event | undefined {
    const key = `${finding.type}\0${subject}`;
    const isAlarm = finding.severity !== "info";
    let spell = this.#spells.get(key);
    if (!spell && !isAlarm) return this.#write(subject, source, finding, at);
    if (!spell) {
      spell = {
        subject,
        source,
        incident: "",
        alarms: 0,
        since: at,
        last: at,
        low: Infinity,
        high: -Infinity,
        kinds: [],
      };
      this.#spells.set(key, spell);
    }
    const isFamiliar = !isAlarm || widen(spell, finding);
    if (isAlarm) spell.alarms += 1;
    spell.last = at;
    if (spell.alarms < FLAP_ALARMS || !isFamiliar) {
      const event = this.#write(subject, source, finding, at, isAlarm ? undefined : spell.incident);
      spell.incident = event.incident;
      return event;
    }
    // A limit's events are its state, so each is sent; they only stop paging.
    if (finding.type === "limit") return this.#write(subject, source, finding, at, spell.incident);
    if (!spell.held) {
      const summary = `${subject} keeps changing (${spell.alarms} times in ${formatDuration(at - spell.since)}), so more of the same will be summarised; now ${finding.summary}`;
      this.#write(subject, source, { ...finding, kind: "flapping", summary }, at, spell.incident);
    }
    spell.held = finding;
    return undefined;
  }

  /** Ends the spells that have had their lull or, at the end of a recording, all of them. */
  sweep(all: boolean = false): void {
    const { now } = this.#timeline;
    for (const [key, { subject, source, held, alarms, since, last, incident }] of this.#spells) {
      const interval = this.#intervalOf(source);
      if (!all && now - last < Math.max(clamp(LULL_READINGS * interval, MINUTE, DAY / 4), 10 * interval)) continue;
      this.#spells.delete(key);
      if (!held) continue;
      const summary = `${subject} changed ${alarms} times in ${formatDuration(last - since)}; last, ${held.summary}`;
      const evidence = { alarms, last: held.kind };
      this.#write(subject, source, { ...held, kind: "settled", severity: "info", evidence, summary }, now, incident);
    }
  }

  save(): SavedAnnouncer {
    return structuredClone({ incidents: this.#incidents, spells: this.#spells });
  }

  restore(saved: SavedAnnouncer): void {
    ({ incidents: this.#incidents, spells: this.#spells } = structuredClone(saved));
  }

  #write(subject: string, source: string, finding: Finding, at: number, incident?: string): Event {
    const event = this.#journal.write(subject, finding, at);
    event.incident = incident ?? this.#incidentFor(source, event, at, BYONSET ? finding.onset : at);
    return event;
  }

  /** A slow detector joins the incident if what it found began in it. */
  #incidentFor(source: string, event: Event, at: number, onset: number = at): string {
    const interval = this.#intervalOf(source);
    const span = Math.max(clamp(CLOSE_READINGS * interval, 10 * SECOND, HOUR), 3 * interval);
    const open = this.#incidents.get(source);
    const isAlarm = event.severity !== "info";
    if (open && onset - open.last <= span && at - open.first <= MAX_SPANS * span) {
      if (isAlarm && SLIDE) open.last = at;
      return open.id;
    }
    if (isAlarm) this.#incidents.set(source, { id: event.id, first: at, last: at });
    return event.id;
  }
}
const SLIDE = 1;

/** Adds an alarm to the spell, and returns whether it was more of the same: no new kind, and no level far outside. */
function widen(spell: Spell, { kind, before, after }: Finding): boolean {
  const level = after?.mean ?? Number.NaN;
  const range = spell.high - spell.low;
  const isFamiliar = spell.kinds.includes(kind) && !(level > spell.high + range || level < spell.low - range);
  if (!spell.kinds.includes(kind)) spell.kinds.push(kind);
  for (const mean of [before?.mean, after?.mean]) {
    spell.low = Math.min(spell.low, mean ?? Infinity);
    spell.high = Math.max(spell.high, mean ?? -Infinity);
  }
  return isFamiliar;
}
