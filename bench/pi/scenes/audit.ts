import type { Event } from "../../../src/model/event.js";

export type Records = Record<"committed" | "published" | "stored", Event[]>;
export type Faults = Record<"committedLost" | "publishedLost" | "unpublished" | "reused", string[]>;

const textOf = (event: Event): string => JSON.stringify(event);

function missing(events: Event[], from: Event[]): string[] {
  const there = new Set(from.map(textOf));
  return events.filter((event) => !there.has(textOf(event))).map(({ id }) => id);
}

/** The ids of the events that break a promise. Events are compared whole, since a lost one's id may be used again. */
export function audit({ committed, published, stored }: Records): Faults {
  const all = [...committed, ...published, ...stored];
  // An id ends in its event's number.
  const bySeq = new Map(all.map((event) => [event.seq, textOf(event)]));
  return {
    committedLost: missing(committed, stored),
    publishedLost: missing(published, stored),
    unpublished: missing(stored, published),
    reused: all.filter((event) => bySeq.get(event.seq) !== textOf(event)).map(({ id }) => id),
  };
}
