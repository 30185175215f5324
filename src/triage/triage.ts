import type { Finding } from "../detect/watch.js";
import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";
import type { Event } from "../model/event.js";
import type { Journal } from "../pipeline/journal.js";
import type { Timeline } from "../pipeline/timeline.js";
import { beginSpell, flappingNotice, lull, type Spell, treat } from "./alarm-history.js";

/** A span of time that follows the pace of a source: so many readings, within bounds. */
interface Span {
  readings: number;
  leastMs: number;
  mostMs: number;
}

/** Alarms that follow an incident's first by no more than this belong to it. */
const CLOSE: Span = { readings: 10, leastMs: 10 * SECOND, mostMs: HOUR };
/** A ramp that has doubled pages again, unless the last page is as fresh as this. */
const FRESH: Span = { readings: 20, leastMs: 20 * SECOND, mostMs: 2 * HOUR };
/** The quiet that ends a burst of alarms, and the quiet after which a subject's past is forgotten. */
const LULL: Span = { readings: 200, leastMs: MINUTE, mostMs: DAY / 4 };
const REST: Span = { readings: 3000, leastMs: HOUR, mostMs: DAY / 2 };

export interface SavedAnnouncer {
  incidents: Map<string, { id: string; opened: number; onset: number }>;
  spells: Map<string, Spell>;
}

/** Decides how a finding is told: which incident it joins, and whether it is more of the same, to be summarised. */
export class Announcer {
  readonly #journal: Journal;
  readonly #timeline: Timeline;
  readonly #intervalOf: (source: string) => number;
  #incidents: SavedAnnouncer["incidents"] = new Map();
  #spells = new Map<string, Spell>();

  constructor(journal: Journal, timeline: Timeline, intervalOf: (source: string) => number) {
    this.#journal = journal;
    this.#timeline = timeline;
    this.#intervalOf = intervalOf;
  }

  /** Returns the event, unless the finding was held back. */
  announce(subject: string, source: string, finding: Finding, at: number = this.#timeline.now): Event | undefined {
    const key = `${finding.type}\0${subject}`;
    if (!this.#spells.has(key) && finding.severity === "info") return this.tell(subject, source, finding, at);
    const spell = this.#spells.get(key) ?? beginSpell(subject, source, at);
    this.#spells.set(key, spell);
    const treatment = treat(spell, finding, at, this.#length(CLOSE, source) / 2);
    spell.held = treatment === "hold" ? finding : undefined;
    if (treatment === "hold") return undefined;
    const pagedAt = this.#incidents.get(source)?.opened ?? -Infinity;
    if (treatment === "news" || (treatment === "worse" && at - pagedAt > this.#length(FRESH, source))) {
      const event = this.tell(subject, source, finding, at);
      spell.incident = event.incident;
      return event;
    }
    const event = this.#journal.write(subject, treatment === "flapping" ? flappingNotice(spell, finding) : finding, at);
    event.incident = spell.incident;
    return event;
  }

  /** Tells a finding whatever came before it. Only alarms open an incident for others to join. */
  tell(subject: string, source: string, finding: Finding, at: number = this.#timeline.now): Event {
    const event = this.#journal.write(subject, finding, at);
    const open = this.#incidents.get(source);
    const { onset = at } = finding;
    const close = this.#length(CLOSE, source);
    // A slow detector's alarm belongs with the others that began when it did.
    if (open && (at - open.opened <= close || Math.abs(onset - open.onset) <= close / 2)) event.incident = open.id;
    else if (finding.severity !== "info") this.#incidents.set(source, { id: event.id, opened: at, onset });
    return event;
  }

  /** Summarises the bursts that have had their lull or, at the end of a recording, all of them. */
  sweep(all: boolean = false): void {
    const { now } = this.#timeline;
    for (const [key, spell] of this.#spells) {
      const quiet = now - spell.last;
      if (spell.flaps > 0 && (all || quiet > this.#length(LULL, spell.source))) {
        const summary = lull(spell);
        if (summary) this.#journal.write(spell.subject, summary, now).incident = spell.incident;
      }
      if (quiet > this.#length(REST, spell.source)) this.#spells.delete(key);
    }
  }

  save(): SavedAnnouncer {
    return structuredClone({ incidents: this.#incidents, spells: this.#spells });
  }

  restore(saved: SavedAnnouncer): void {
    ({ incidents: this.#incidents, spells: this.#spells } = structuredClone(saved));
  }

  /** However slow the source, a span holds a few of its readings. */
  #length({ readings, leastMs, mostMs }: Span, source: string): number {
    const interval = this.#intervalOf(source);
    return Math.max(Math.min(Math.max(readings * interval, leastMs), mostMs), 3 * interval);
  }
}
