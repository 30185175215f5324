/** An event, with all else that happened in its incident. */
import type { Event } from "../model/event.js";
import type { EventDetail } from "./event-detail.js";

/** Of a longer incident, so many of its first events and so many of its last are shown. */
const KEPT = { first: 20, last: 180 };

export interface Timeline {
  /** Oldest first. */
  events: Event[];
  leftOut: number;
}

export interface IncidentDetail extends EventDetail, Timeline {
  canBeJudged?: boolean;
  /** What the verdict on it does. */
  effect?: string;
}

/** A silence is no part of an incident, but names those that it bears on. */
const belongsTo = (id: string, { incident, evidence, type }: Event): boolean =>
  type !== "explanation" &&
  (incident === id || (Array.isArray(evidence?.incidents) && evidence.incidents.includes(id)));

export function timelineOf(incident: string, oldestFirst: Iterable<Event>): Timeline {
  const timeline: Timeline = { events: [], leftOut: 0 };
  for (const event of oldestFirst) {
    if (belongsTo(incident, event) && timeline.events.push(event) > KEPT.first + KEPT.last) {
      timeline.events.splice(KEPT.first, 1);
      timeline.leftOut += 1;
    }
  }
  return timeline;
}
