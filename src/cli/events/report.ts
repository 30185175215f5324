/** Gathers what `events` prints. */
import type { Event } from "../../model/event.js";
import type { EventFilter } from "../../store/queries.js";
import type { StoreReader } from "../../store/reader.js";

export const PAGE_EVENTS = 1000;
const PAGE_LENGTH = 600_000;

export interface EventPage {
  events: Event[];
  /** Whether more match, after the last of these. */
  hasMore: boolean;
  /** The newest `seq` when the listing began. */
  lastSeq: number;
  /** On the first page. */
  watches?: string[];
}

/** The `seq` after which the last so many matching events lie. */
export function seqBeforeLast(reader: StoreReader, filter: EventFilter & { beforeSeq: number }, last: number): number {
  let afterSeq = filter.beforeSeq - 1;
  for (const { seq } of reader.events({ ...filter, newestFirst: true })) {
    if (last-- === 0) break;
    afterSeq = seq - 1;
  }
  return afterSeq;
}

export function pageIn(reader: StoreReader, asked: EventFilter, last?: number): EventPage {
  const filter = { ...asked, beforeSeq: asked.beforeSeq ?? reader.lastSeq() + 1 };
  const afterSeq = last === undefined ? asked.afterSeq : seqBeforeLast(reader, filter, last);
  const watches = asked.afterSeq === undefined ? reader.watchNames() : undefined;
  const page: EventPage = { events: [], hasMore: false, lastSeq: Math.max(0, filter.beforeSeq - 1), watches };
  let length = 0;
  for (const event of reader.events({ ...filter, afterSeq })) {
    if (page.events.length === PAGE_EVENTS || length > PAGE_LENGTH) return { ...page, hasMore: true };
    length += JSON.stringify(event).length;
    page.events.push(event);
  }
  return page;
}
