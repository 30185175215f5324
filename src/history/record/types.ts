/** What a record holds. Times are milliseconds since the epoch, and a period's end does not count. */
import type { Severity } from "../../model/event.js";
import type { Ruling } from "../../model/lesson.js";
import type { Limit } from "../../model/limit.js";
import type { Period } from "../../model/period.js";

/** What figures were worked out from, the finest first. */
export const BASES = ["readings", "minutes", "hours"] as const;
export type Basis = (typeof BASES)[number];

export interface RecordLimit extends Limit, Period {
  /** How it is known: the agent `noted` it at the time, an `alarm` named it, or it is `assumed` from a later one. */
  known: "noted" | "alarm" | "assumed";
}

/** The two are equal where the time is known exactly. */
export interface Bounds {
  leastMs: number;
  mostMs: number;
}

export interface Figures {
  count: number;
  min?: number;
  /** Of the readings, each with the same weight. */
  mean?: number;
  max?: number;
  /** Absent if no limit was in force. */
  outOfRange?: Bounds;
  gapMs: number;
  /** The coarsest that went into them. */
  basis: Basis;
}

export interface Day extends Period {
  /** The local date. */
  date: string;
}

export interface DayFigures extends Figures {
  date: string;
  /** For a channel of text: the first few that it gave. */
  texts?: string[];
}

export interface Gap extends Period {
  /** Less than the period, if that is only known to hold the gap. */
  ms: number;
  /** It was worked out from summaries. */
  estimated: boolean;
}

/** One column of a plot, about its middle. */
export type Column = [time: number, min: number, mean: number, max: number];

export interface ChannelRecord extends Figures {
  name: string;
  label?: string;
  unit?: string;
  states?: Record<number, string>;
  kind: "number" | "text";
  limits: RecordLimit[];
  /** A longer pause between readings is a gap. */
  gapAfterMs: number;
  gapCount: number;
  /** The longest of them, in order of time. */
  gaps: Gap[];
  /** Readings that were stored after a later one. */
  late: number;
  days: DayFigures[];
  /** Unbroken stretches. */
  plot: Column[][];
}

/** Something that a watch said, or that a person did. */
export interface Entry {
  at: number;
  kind: string;
  summary: string;
  page?: true;
  timeDoubtful?: true;
  by?: string;
  note?: string;
}

export interface IncidentRecord {
  id: string;
  /** The gravest that it had. */
  severity: Severity;
  summary: string;
  channels: string[];
  watches: string[];
  from: number;
  to?: number;
  /** When the record was made. Releases 1 and 2 noted no ends, so their incidents are `unknown`. */
  state: "resolved" | "open" | "unknown";
  entries: Entry[];
  /** Events of its watches for which there was no room. */
  omitted: number;
  verdict?: { verdict: Ruling; name?: string };
}

export interface SilenceRecord extends Period {
  id: string;
  /** Its times are then those of the first and the last alarm that it held back. */
  weekly: boolean;
  /** The ids of the incidents that it covered. */
  incidents: string[];
  /** Its start and its end. */
  entries: Entry[];
  /** The first of the alarms that began in it, and how many did. */
  held: Entry[];
  heldCount: number;
  /** The alarms that it was still holding back when the record was made. */
  standing: string[];
}

export interface PeriodRecord extends Period {
  type: "record";
  v: 1;
  gateway: string;
  timezone: string;
  madeAt: number;
  days: Day[];
  /** Up to when readings have given way to summaries, if any in the period have. */
  summarisedUntil?: number;
  /** From when the agent has noted its limits. */
  limitsSince?: number;
  /** From when events are still stored, if earlier ones of the period may be gone. */
  eventsSince?: number;
  channels: ChannelRecord[];
  incidents: IncidentRecord[];
  silences: SilenceRecord[];
}
