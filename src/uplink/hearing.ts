/** Whether a gateway is still there, from its statuses. The notifier and the fleet both go by this. */
import { HOUR, SECOND } from "../model/duration.js";
import type { Status } from "./heard.js";

/** That of a gateway whose release does not name its own. */
export const DEFAULT_HEARTBEAT_MS = 6 * HOUR;

export interface Hearing {
  /** When it last said that it was online, and the `at` of that status. */
  heardAt: number;
  at?: string;
  heartbeatMs: number;
  away?: { since: number; why: "lost" | "stopped" | "unheard" };
}

/** Returns `was` itself for a status that the broker has only handed over again. */
export function hearingAfter(was: Hearing | undefined, status: Status, isRetained: boolean, now: number): Hearing {
  const { heardAt = now, heartbeatMs = DEFAULT_HEARTBEAT_MS } = was ?? {};
  if (status.status === "offline") {
    const why = status.reason === "stopped" ? "stopped" : "lost";
    return { heardAt, at: was?.at, heartbeatMs, away: { since: was?.away?.since ?? now, why } };
  }
  if (isRetained && was && was.at === status.at && !was.away) return was;
  // A retained status may be weeks old. Its gateway's clock may be wrong too, but not to before the last one heard.
  const sentAt = isRetained ? Math.min(Date.parse(status.at ?? "") || now, now) : now;
  return {
    heardAt: Math.max(sentAt, was?.at ? heardAt : sentAt),
    at: status.at,
    heartbeatMs: status.heartbeatSeconds === undefined ? heartbeatMs : SECOND * status.heartbeatSeconds,
  };
}

/** Since when it has been missed, or will be: it went, or its heartbeat fell due. */
export const missedAt = ({ away, heardAt, heartbeatMs }: Hearing): number =>
  Math.min(away?.since ?? Infinity, heardAt + heartbeatMs);
