import type { Event } from "../model/event.js";

export interface SavedSieve {
  /** The events left at home since the last that was to be sent. */
  left: number;
}

/** On a metered link, picks the pages, their resolutions and their follow-ups. Each says how many were left at home before it. */
export function sift(
  events: readonly Event[],
  followUps: ReadonlySet<Event>,
  state: SavedSieve,
  isMetered: boolean,
): boolean[] {
  return events.map((event) => {
    const isSent =
      !isMetered || Boolean(event.page ?? event.resolved) || event.severity === "critical" || followUps.has(event);
    if (isSent && state.left > 0) event.leftAtHome = state.left;
    state.left = isSent ? 0 : state.left + 1;
    return isSent;
  });
}
