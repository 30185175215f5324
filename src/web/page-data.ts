/** What the page is given, by the agent or by a report. Only the page of the same release reads these. */
import type { Sensor } from "../display/sensors.js";
import type { Event } from "../model/event.js";
import type { Omission } from "../model/omission.js";
import type { Period } from "../model/period.js";
import type { Picture } from "../model/picture.js";
import type { Snapshot } from "../model/snapshot.js";
import type { ChannelReport, WatchReport } from "../model/status.js";
import type { Trace } from "../model/trace.js";

export const MOST_POINTS = 700;
export const MOST_INCIDENTS = 1000;
/** The most channels that one request may plot. */
export const MOST_TRACES = 32;

export interface LiveOverview {
  snapshot: Omit<Snapshot, "channels" | "watches">;
  sensors: Sensor[];
  /** It changes whenever there is a new event or verdict. */
  edition: string;
  mayAct: boolean;
}

export interface Report extends Period {
  title: string;
  version: string;
  timezone: string;
  rows: number;
  skipped: number;
  notes: string[];
  watches: WatchReport[];
  roles: ChannelReport[];
  traces: Trace[];
  /** Oldest first, each with the period that its plot shows. An incident's first page is never here without its resolution. */
  events: { event: Event; around: Period; picture?: Picture }[];
  /** Where the other events were, oldest first. */
  leftOut: Omission[];
  /** All events, listed or not, and the incidents among them that would have alerted someone. */
  eventCount: number;
  alertCount: number;
}
