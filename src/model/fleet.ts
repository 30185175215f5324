import type { Digest } from "./digest.js";
import type { IncidentGist } from "./status.js";

/** Reachability and alarms in one word, the gravest first. */
export const STANDINGS = ["critical", "offline", "in alarm", "unsure", "behind", "stopped", "well"] as const;
export type Standing = (typeof STANDINGS)[number];

/** `lost`: the broker has sent its last will. `overdue`: its heartbeat has not come. `unsure`: see `Doubt`. */
export const REACHES = ["lost", "overdue", "stopped", "unsure", "online"] as const;
export type Reach = (typeof REACHES)[number];

/** Why a status that says online cannot be taken at its word: its time cannot be right, or it is older than the broker. */
export type Doubt = "clock" | "broker-restarted";

/** `silenced`: an alarm stands that a silence has kept from paging. `unknown`: it is away, and left no word of any. */
export const ALARMS = ["critical", "in alarm", "silenced", "unknown", "none"] as const;
export type Alarm = (typeof ALARMS)[number];

/** A gateway, as far as the broker knows it. */
export interface Gateway {
  gateway: string;
  standing: Standing;
  reach: Reach;
  doubt?: Doubt;
  /** As it last told of them. */
  alarm: Alarm;
  online: boolean;
  /** When its last status came or, for one that was retained, when that says it was sent. */
  heardAt?: string;
  /** For one that is lost: when that was first seen here. */
  lostBy?: string;
  heartbeatSeconds: number;
  version?: string;
  configVersion?: number;
  backlog?: number;
  refused?: number;
  /** When it last sent its status, by its own clock. */
  at?: string;
  /** How many incidents are open. `incidents` may name fewer. */
  open: number;
  incidents: IncidentGist[];
  digest?: Digest;
  /** The parts of its digest that the broker does not have. */
  missingParts?: number;
}
