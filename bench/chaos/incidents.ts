import type { Event } from "../../src/model/event.js";
import type { IncidentGist } from "../../src/model/status.js";

export const INCIDENT_FAULTS = ["unresolved", "resolvedTwice", "resolvedUnpaged", "afterResolved", "wronglyOpen"];

/** Holds the stored events, in order, against the retained status, which counts every open incident and names the gravest. */
export function auditIncidents(
  events: readonly Event[],
  { open = 0, incidents = [] }: { open?: number; incidents?: IncidentGist[] },
): Record<string, number> {
  const [paged, resolved] = [new Set<string>(), new Set<string>()];
  const faults = { resolvedTwice: 0, resolvedUnpaged: 0, afterResolved: 0 };
  for (const event of events) {
    if (event.page) paged.add(event.incident);
    if (resolved.has(event.incident)) {
      if (event.resolved) faults.resolvedTwice += 1;
      else if (event.type !== "explanation") faults.afterResolved += 1;
    } else if (event.resolved) {
      resolved.add(event.incident);
      if (!paged.has(event.incident)) faults.resolvedUnpaged += 1;
    }
  }
  const left = [...paged].filter((id) => !resolved.has(id));
  const named = incidents.filter(({ id }) => left.includes(id)).length;
  const unaccounted = left.length - named - (open - incidents.length);
  return {
    incidents: paged.size,
    openAtEnd: open,
    unresolved: Math.max(0, unaccounted),
    wronglyOpen: incidents.length - named + Math.max(0, -unaccounted),
    ...faults,
  };
}
