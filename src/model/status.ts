import type { Scope } from "./action.js";
import { DAY } from "./duration.js";

/** How a watch stands, for `state/<watch>`, `status` and the page. */
export interface WatchStatus {
  phase: "learning" | "watching";
  /** From 0 to 1, while learning. */
  progress?: number;
  /** The current level, in the unit of the watch's first channel. */
  level?: number;
  noise?: number;
  /** True while a limit is exceeded. */
  active?: boolean;
  /** Watches with an expensive channel: ticks seen, expensive reads asked for, and the share allowed. */
  spending?: { ticks: number; reads: number; budget?: number };
  /** Expensive ≈ offset + gain × cheap; a cheap reading is worth `fidelity` of an expensive one. */
  calibration?: { gain: number; offset: number; fidelity: number };
}

/** How long a channel's ways are remembered. Six whole weeks hold a month's chores, and still follow the seasons. */
export const MEMORY_MS = 42 * DAY;

/** What a channel is known to do. */
export interface Usual {
  knownMs: number;
  /** The least and the greatest level that count as usual. */
  range(): [low: number, high: number];
  /** Whether such a move is lost in its usual range. */
  isSlight(size: number): boolean;
  /** Whether it hardly ever gets to that level, or moves so far in so short a time, or is there at this time of day. */
  isRareMove(move: number, overMs: number, to: number): boolean;
  /** Whether its noise is hardly ever of that standard deviation. */
  isRareScatter(deviation: number): boolean;
}

/** What a channel is taken for. It decides how the channel is watched. */
export const ROLES = [
  "measurement",
  "total",
  "angle",
  "counter",
  "clock",
  "battery",
  "danger",
  "housekeeping",
] as const;
export type Role = (typeof ROLES)[number];

export interface ChannelReport {
  name: string;
  label?: string;
  states?: Record<number, string>;
  source: string;
  device?: string;
  kind: "number" | "text" | "frame";
  role: Role;
  formula?: string;
  /** Whether any watch reads it. */
  watched: boolean;
  /** The range that its long memory takes for usual. */
  usual?: [low: number, high: number];
}

/** A channel's newest valid reading. One that has never had any has neither `value` nor `at`. */
export interface LastReading {
  name: string;
  unit?: string;
  value?: number | string;
  at?: number;
  /** The next should have come by now. */
  isLate?: boolean;
}

/** The watt-hours of a pair's expensive sensors, and how many fewer that is than reading the best at every tick. */
export interface Energy {
  usedWh: number;
  savedWh: number;
}

export interface WatchReport extends WatchStatus {
  name: string;
  type: string;
  channels: string[];
  unit?: string;
  /** For a limit: the values that it alarms above or below. */
  limits?: number[];
  /** It has a severity of its own, or no triage, so no verdict mutes it. */
  neverMuted?: boolean;
  /** For a pair whose expensive channels have `watts`. */
  energy?: Energy;
  /** For a watch with a condition. It judges while that `holds`. */
  when?: { text: string; state: "holds" | "settling" | "waiting" | "unknown" };
}

/** A health problem that has been reported and has not recovered. */
export interface Trouble {
  /** The source or channel. */
  subject: string;
  kind: string;
  summary: string;
  since: number;
  /** Those of a device that is silent as a whole. */
  channels?: string[];
}

/** An incident that has paged and is not over, as a gateway's status names it. */
export interface IncidentGist {
  id: string;
  /** The status leaves it out while it is `open`. */
  state?: string;
  /** Those of its gravest alarm that still stands. */
  severity: string;
  summary: string;
  since: string;
}

export interface StandingAlarm {
  watch: string;
  kind: string;
  severity: string;
  channels: string[];
  since: string;
  summary: string;
  /** When it will page if it still stands, for one whose page is delayed. */
  pagesAt?: string;
  /** The id of the silence that covers it. */
  silence?: string;
}

export interface OpenIncident extends IncidentGist {
  /** It is `silenced` while all its alarms are, whether or not it is acknowledged too. */
  state: "open" | "acknowledged" | "silenced";
  acknowledged?: { at: string; note?: string };
  /** How often it has paged. */
  pages: number;
  /** The gravest first. */
  alarms: StandingAlarm[];
}

/** A silence that is in force. */
export interface SilenceReport extends Scope {
  /** For a weekly one, its name in the configuration. */
  id: string;
  weekly: boolean;
  since: string;
  until: string;
  note?: string;
  /** The sentences of the alarms that it holds back. */
  holding: string[];
}
