import type { Event } from "../model/event.js";
import { seqOf } from "./queries.js";

const MOST_INCIDENTS = 256;

export interface SavedSieve {
  /** The last incidents that paged. */
  paged: number[];
  /** The events left at home since the last that was to be sent. */
  left: number;
}

/** On a metered link, picks the pages and their follow-ups. Each says how many events before it were left at home. */
export function sift(events: readonly Event[], state: SavedSieve, isMetered: boolean): boolean[] {
  return events.map((event) => {
    if (event.page && isMetered) state.paged = [...state.paged.slice(1 - MOST_INCIDENTS), event.seq];
    // An alarm follows a page even if that was sent before the link was metered.
    const follows = event.severity !== "info" || (!event.familiar && state.paged.includes(seqOf(event.incident)));
    const isSent = !isMetered || follows;
    if (isSent && state.left > 0) event.leftAtHome = state.left;
    state.left = isSent ? 0 : state.left + 1;
    return isSent;
  });
}
