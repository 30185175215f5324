/** What the dashboard asks of its source, be that a running agent or a report. */

import type { IncidentDetail } from "../../display/incident-detail.js";
import type { IncidentPage, IncidentQuery } from "../../display/incident-list.js";
import type { Sensor } from "../../display/sensors.js";
import type { Tone } from "../../display/tone.js";
import type { ActionRequest } from "../../model/action.js";
import type { Period } from "../../model/period.js";
import type { OpenIncident, SilenceReport } from "../../model/status.js";
import type { Trace } from "../../model/trace.js";
import type { Times } from "./times.js";

export type Tile = [label: string, value: string, detail: string, tone?: Tone];
export type Remark = [text: string, tone: Tone];

export interface Overview {
  title: string;
  subtitle: string;
  /** The answer to "is anything wrong?", in a few words. */
  state: Remark;
  incidents: OpenIncident[];
  silences: SilenceReport[];
  notices: Remark[];
  tiles: Tile[];
  sensors: Sensor[];
  /** The present, or the end of the recording. */
  now: number;
  /** It changes whenever there is a new event or verdict. */
  edition: string;
  mayAct?: boolean;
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
  incidents(query: IncidentQuery): Promise<IncidentPage>;
  traces(channels: string[], period: Period, most: number): Promise<Trace[]>;
  detail(id: string): Promise<IncidentDetail | null>;
  /** What a report has had to leave out of that period. */
  leftOut?(period: Period): string | undefined;
  judge?(said: Said): Promise<unknown>;
  act?(action: ActionRequest): Promise<unknown>;
}
