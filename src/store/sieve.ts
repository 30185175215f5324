import { type Event, isEnd } from "../model/event.js";
import { seqOf } from "./numbering.js";

const MOST_INCIDENTS = 256;
const MOST_ENDED = 32;

export interface SavedSieve {
  /** The last incidents that paged. */
  paged: number[];
  /** The last of their alarms that have ended, by incident and watch. */
  ended?: string[];
  /** The events left at home since the last that was to be sent. */
  left: number;
}

/** A page's name, the end of each of its incident's alarms, and its explanation unless it is over by then. */
function followsUp(event: Event, state: SavedSieve): boolean {
  const { incident, about, alsoAbout = [], kind, watch } = event;
  if (!state.paged.includes(seqOf(incident))) return false;
  const [alarm, { ended = [] }] = [`${seqOf(incident)} ${watch}`, state];
  if (about !== undefined) return [about, ...alsoAbout].includes(incident) && !ended.includes(alarm);
  if (isEnd(event)) state.ended = [...ended.slice(1 - MOST_ENDED), alarm];
  return isEnd(event) || kind.endsWith("recognised");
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
