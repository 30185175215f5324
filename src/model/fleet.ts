import type { Digest } from "./digest.js";
import type { IncidentGist } from "./status.js";

export const STANDINGS = ["critical", "offline", "in alarm", "behind", "stopped", "well"] as const;
export type Standing = (typeof STANDINGS)[number];

/** A gateway, as far as the broker knows it. */
export interface Gateway {
  gateway: string;
  /** `offline` if it was lost, `stopped` if it said goodbye, and `behind` with events that the broker does not have. */
  standing: Standing;
  online: boolean;
  version?: string;
  configVersion?: number;
  backlog?: number;
  refused?: number;
  /** When it last sent its status. */
  at?: string;
  open: number;
  incidents: IncidentGist[];
  digest?: Digest;
}
