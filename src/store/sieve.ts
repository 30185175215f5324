import { type Event, isEnd } from "../model/event.js";
import { seqOf } from "./numbering.js";

const MOST_INCIDENTS = 256;

export interface SavedSieve {
  /** The last incidents that paged. */
  paged: number[];
  /** The events left at home since the last that was to be sent. */
  left: number;
}

/** A page's explanation, its name, and the end of each of its incident's alarms. */
function followsUp(event: Event, { paged }: SavedSieve): boolean {
  const { incident, about, alsoAbout = [], kind } = event;
  if (!paged.includes(seqOf(incident))) return false;
  return about === undefined ? isEnd(event) || kind.endsWith("recognised") : [about, ...alsoAbout].includes(incident);
}

/** On a metered link, picks the pages and their follow-ups. Each says how many events before it were left at home. */
export function sift(events: readonly Event[], state: SavedSieve, isMetered: boolean): boolean[] {
  return events.map((event) => {
    if (event.page && isMetered) state.paged = [...state.paged.slice(1 - MOST_INCIDENTS), event.seq];
    const isSent = !isMetered || event.page === true || event.severity === "critical" || followsUp(event, state);
    if (isSent && state.left > 0) event.leftAtHome = state.left;
    state.left = isSent ? 0 : state.left + 1;
    return isSent;
  });
}
