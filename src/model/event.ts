import type { Resemblance } from "./lesson.js";
import type { Place, Region } from "./picture.js";
import type { Reason } from "./reason.js";

export const EVENT_TYPES = ["change", "limit", "spike", "health", "explanation"] as const;
export type EventType = (typeof EVENT_TYPES)[number];

export const SEVERITIES = ["info", "warning", "critical"] as const;
export type Severity = (typeof SEVERITIES)[number];

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json | undefined };

/** How a channel stood on one side of a change. */
export interface Regime {
  mean?: number;
  /** The standard deviation of the noise. */
  noise?: number;
  ratePerHour?: number;
  slopePerDay?: number;
  /** The share of time in each state. */
  shares?: Record<string, number>;
}

export type Verdict = "step" | "ramp" | "transient" | "wander" | "unclear";

/** What an event says, apart from its identity and its times. */
export interface EventBody {
  type: EventType;
  /** What happened, within the type: `level`, `noise`, `above`, `cleared`, `silent`, … */
  kind: string;
  severity: Severity;
  channels: string[];
  /** One sentence for a person. */
  summary: string;
  before?: Regime;
  after?: Regime;
  /** The reading that crossed a limit, spiked or left its range. */
  value?: number;
  /** An array's new component: signed weights of unit length, in the order of `channels`. */
  weights?: number[];
  /** Where on a frame or a map it is. */
  region?: Region;
  /** Explanations of a spot: the corners of its edge. */
  outline?: Place[];
  /** The statistics behind the event. Its keys depend on `kind`. */
  evidence?: { [key: string]: Json | undefined };
  /** Present on a change that the channel is known to make. */
  familiar?: true;
  /** What an operator wrote with an acknowledgement or a silence. */
  note?: string;
  /** The judged incident that this one looks like. */
  resembles?: Resemblance;
}

/** What subscribers receive. Times are ISO 8601, in UTC. */
export interface Event extends EventBody {
  v: 1;
  /** `gateway:epoch:seq`. The epoch is drawn anew with each data folder, so an id never repeats. */
  id: string;
  seq: number;
  gateway: string;
  /** The id of the first event of the incident that this one belongs to. */
  incident: string;
  /** The watch's name; for health, the name of the source, channel or part of the agent. */
  watch: string;
  detectedAt: string;
  onsetAt?: string;
  /** Present when the gateway's clock could not be trusted. */
  timeDoubtful?: true;
  /** Present if it is to wake someone. An incident may page more than once. */
  page?: true;
  /** Present on the last event of an incident. Only an explanation may follow it. */
  resolved?: true;
  /** The rule that decided whether it pages. */
  reason?: Reason;
  /** Present on a page about a channel that has been watched for less than a week. */
  young?: true;
  /** On a metered link: so many events just before this one were stored and not sent. */
  leftAtHome?: number;
  /** Explanations: the id of the change explained. */
  about?: string;
  /** Explanations: later changes that are part of the same ramp, transient or wander. */
  alsoAbout?: string[];
  /** Explanations: when a ramp levelled off, or a transient was over. */
  endedAt?: string;
  /** Explanations: the 95% interval of the onset. */
  onsetInterval?: [string, string];
  verdict?: Verdict;
}

export const seqOf = (id: string): number => Number(id.slice(id.lastIndexOf(":") + 1));

/** Events of release 1 have neither `page` nor `reason`, but their incidents tell. */
export const isPage = ({ page, reason, severity, id, incident }: Event): boolean =>
  page === true || (reason === undefined && severity !== "info" && incident === id);
