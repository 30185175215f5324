/** Enters in the ledger the incidents that were left open without one: by an earlier release, or with a damaged checkpoint. */
import { DAY } from "../model/duration.js";
import type { Finding } from "../model/finding.js";
import type { Ledger } from "../triage/ledger.js";
import { keyOf } from "../triage/ledger.js";
import type { Standing } from "../triage/triage.js";
import type { WatchRunner } from "./runner.js";

export interface Inherited {
  id: string;
  severity: string;
  since: string;
  /** Known only of one that the status listed. */
  summary?: string;
  /** Each is known by its watch, or by its channel and the levels that it had moved between. */
  alarms: { watch?: string; channel?: string; from?: number; told?: number }[];
}

interface Heir {
  ledger: Ledger;
  runners: readonly WatchRunner[];
  standing(): Standing[];
  now: number;
  /** Wall time minus steady time. */
  offset: number;
}

/** Release 2 took an alarm that has no end for over after this long. */
const UNFOLLOWED_MS = DAY;

export function takeOver(inherited: readonly Inherited[], { ledger, runners, standing, now, offset }: Heir): void {
  for (const { id, summary, alarms, ...rest } of inherited) {
    const since = Date.parse(rest.since) - offset;
    const severity = rest.severity === "critical" ? "critical" : "warning";
    for (const { channel, from, told } of now - since < 7 * DAY ? alarms : [])
      for (const { watch, labels } of runners)
        if (labels[0].name === channel && Number.isFinite(Number(from) - Number(told)))
          watch.resume?.(Number(from), Number(told), since);
    const isOwn = ({ origin, finding }: Standing): boolean =>
      !ledger.alarms.has(keyOf(origin, finding)) &&
      alarms.some(
        ({ watch, channel }) =>
          watch === origin.subject || (finding.type === "change" && channel === finding.channels[0]),
      );
    const own = standing().filter(isOwn);
    for (const one of own) {
      const grade = one.origin.severity ?? one.finding.severity ?? "warning";
      if (grade !== "info") ledger.page({ ...one, at: since, since, severity: grade, incident: id }, since, 0);
    }
    const incident = ledger.incidents.get(id);
    if (incident) Object.assign(incident, { pages: 1, nextPageAt: Math.min(incident.nextPageAt, now) + 1 });
    if (incident || summary === undefined) continue;
    const subject = alarms[0]?.watch ?? "agent";
    const endsAt = Math.max(since + UNFOLLOWED_MS, now);
    const isOfLimit = runners.some(({ name, isExact }) => name === subject && isExact);
    const finding: Finding = {
      type: isOfLimit ? "limit" : "change",
      kind: "inherited",
      step: "raise",
      alarm: id,
      channels: [],
      lastsMs: 1,
      summary,
    };
    ledger.page(
      {
        origin: { subject, source: id },
        finding,
        at: since,
        since,
        severity,
        incident: id,
        endsAt: isOfLimit ? now : endsAt,
      },
      since,
      0,
    );
  }
}
