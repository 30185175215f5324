/** What the page asks of its source, be that a running agent or a report. */

import type { EventDetail } from "../../display/event-detail.js";
import type { Tone } from "../../display/tone.js";
import { isInAlarm } from "../../display/watch-state.js";
import type { Period } from "../../model/period.js";
import type { ChannelReport, WatchReport } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import type { Trace } from "../../model/trace.js";
import type { EventPage } from "../page-data.js";
import type { Times } from "./times.js";

export type Tile = [label: string, value: string, detail: string, tone?: Tone];

export interface Overview {
  title: string;
  subtitle: string;
  state: [text: string, tone: Tone];
  tiles: Tile[];
  notices: [text: string, tone: Tone][];
  /** The present, or the end of the recording. */
  now: number;
  /** Changes whenever there is a new event. */
  lastSeq: number;
  watches: WatchReport[];
  channels: string[];
  usual: Map<string, ChannelReport["usual"]>;
}

export interface Said {
  event: string;
  verdict: "real" | "false" | "undo";
  name?: string;
}

export interface Feed {
  readonly times: Times;
  /** A recording's whole length. A live feed has none. */
  readonly whole?: Period;
  overview(): Promise<Overview>;
  events(period: Period, pages: boolean): Promise<EventPage>;
  traces(channels: string[], period: Period): Promise<Trace[]>;
  detail(id: string): Promise<EventDetail | null>;
  judge?(said: Said): Promise<void>;
}

export const usualIn = (roles: ChannelReport[] = []): Overview["usual"] =>
  new Map(roles.map(({ name, usual }) => [name, usual]));

export function watchTile(watches: WatchReport[]): Tile {
  const [alarmed, learning] = [watches.filter(isInAlarm), watches.filter(({ phase }) => phase === "learning")];
  const names = (some: WatchReport[]): string =>
    listNames(
      some.map(({ name }) => name),
      3,
    );
  if (alarmed.length > 0) return ["Watches", `${alarmed.length} in alarm`, names(alarmed), "critical"];
  const detail = learning.length > 0 ? `still learning: ${names(learning)}` : "none still learning";
  return ["Watches", `${watches.length - learning.length} watching`, detail];
}
