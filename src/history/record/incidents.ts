/** The incidents that were open at some time of a period, each from its first event to its last. */
import { spanOf } from "../../display/event-detail.js";
import { OPERATOR } from "../../model/action.js";
import { InputError } from "../../model/errors.js";
import { type Event, isPage, SEVERITIES, type Severity, seqOf } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import type { Queries } from "../../store/queries.js";
import { entryOf } from "./entry.js";
import type { IncidentRecord } from "./types.js";

const MOST_INCIDENTS = 20_000;
/** Past so many entries, only what a person did and the end are kept. */
const MOST_ENTRIES = 30;

const begun = (id: string, summary: string, from: number): IncidentRecord => ({
  ...{ id, severity: "info", summary, channels: [], watches: [], from, state: "unknown" },
  ...{ entries: [], omitted: 0 },
});

/** Each is still open, or has an event in or after the period. Its first event may be older than the log. */
function find(
  queries: Queries,
  period: Period,
  isWanted: (channels: string[]) => boolean,
): Map<string, IncidentRecord> {
  const found = new Map<string, IncidentRecord>();
  for (const { id, summary, since, severity, alarms = [] } of queries.openIncidents()) {
    const first = queries.event(id);
    const from = first ? spanOf(first).from : Date.parse(since);
    const channels = [...new Set(alarms.flatMap((one) => one.channels))];
    if (from >= period.to || !isWanted(channels)) continue;
    const incident = begun(id, first?.summary ?? summary, from);
    found.set(id, { ...incident, state: "open", channels, severity: severity as Severity });
  }
  for (const event of queries.events({ from: period.from })) {
    const { id, incident, type, watch, channels } = event;
    if (found.has(incident) || type === "explanation" || watch === OPERATOR || !isWanted(channels)) continue;
    const first = incident === id ? event : queries.event(incident);
    const hasPaged = first ? isPage(first) : isPage(event) || event.resolved;
    const { from } = spanOf(first ?? event);
    if (hasPaged && from < period.to) found.set(incident, begun(incident, (first ?? event).summary, from));
    if (found.size > MOST_INCIDENTS)
      throw new InputError(
        `the period has over ${MOST_INCIDENTS} incidents; take a shorter one, or pick with --channel`,
      );
  }
  return found;
}

function add(incident: IncidentRecord, event: Event, titled: Set<IncidentRecord>): void {
  const { watch, channels, severity, resolved } = event;
  if (SEVERITIES.indexOf(severity) > SEVERITIES.indexOf(incident.severity)) incident.severity = severity;
  // It goes by the first of its gravest alarms.
  if (severity === "critical" && !titled.has(incident)) {
    titled.add(incident);
    incident.summary = event.summary;
  }
  incident.channels = [...new Set([...incident.channels, ...channels])];
  if (watch !== OPERATOR && !incident.watches.includes(watch)) incident.watches.push(watch);
  if (resolved) Object.assign(incident, { state: "resolved", to: Date.parse(event.detectedAt) });
  if (incident.entries.length < MOST_ENTRIES || watch === OPERATOR || resolved) incident.entries.push(entryOf(event));
  else incident.omitted += 1;
}

/** In the order in which they began. */
export function incidentsDuring(
  queries: Queries,
  period: Period,
  isWanted: (channels: string[]) => boolean,
): IncidentRecord[] {
  const found = find(queries, period, isWanted);
  if (found.size === 0) return [];
  const titled = new Set<IncidentRecord>();
  for (const event of queries.events({ afterSeq: Math.min(...[...found.keys()].map(seqOf)) - 1 })) {
    const incident = found.get(event.incident);
    if (incident && event.type !== "explanation") add(incident, event, titled);
  }
  return [...found.values()].sort((a, b) => a.from - b.from);
}
