import type { ChannelReport, OpenIncident, SilenceReport, Trouble, WatchReport } from "./status.js";

export interface SourceReport {
  name: string;
  type: string;
  /** Values received since the agent started. */
  readings: number;
  lastReadingAt?: number;
  /** Dropped input, by reason. */
  skipped: Record<string, number>;
  /** The last input that could not be read, and what to try. */
  unread?: string;
}

export interface UplinkReport {
  /** Scheme, host and port. */
  broker: string;
  connected: boolean;
  protocol?: "5" | "3.1.1";
  /** Why it is not connected. */
  problem?: string;
  /** MQTT bytes since the agent started, without those of TCP and TLS. */
  bytesSent: number;
  bytesReceived: number;
}

/** How the agent stood at one moment. Times are milliseconds since the epoch. */
export interface Snapshot {
  v: 1;
  gateway: string;
  version: string;
  /** The version of the last remote update that was applied, or 0. */
  configVersion: number;
  startedAt: number;
  takenAt: number;
  timeDoubtful: boolean;
  readings: number;
  expensiveReads: number;
  sources: SourceReport[];
  /** Absent from the snapshots of release 1. */
  channels?: ChannelReport[];
  watches: WatchReport[];
  troubles: Trouble[];
  /** The gravest first, then the newest. Absent from the snapshots of releases 1 and 2. */
  incidents?: OpenIncident[];
  silences?: SilenceReport[];
  /** Events that wait for the broker, and those that it has refused. */
  backlog: number;
  refused: number;
  uplink?: UplinkReport;
}
