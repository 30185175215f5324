/** Enters in the ledger the incidents that were left open without one: by an earlier release, or with a damaged checkpoint. */
import { DAY } from "../model/duration.js";
import type { Finding } from "../model/finding.js";
import { type Alarm, keyOf, type Ledger, type Standing, severityOf } from "../triage/ledger.js";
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

/** Release 2 took an alarm that has no end for over after a day, and forgot a changed level after a week. */
const UNFOLLOWED_MS = DAY;
const FORGOTTEN_MS = 7 * DAY;

/** Stands for the alarms of an incident that no watch knows of. One of a limit or a level is over, or its watch would know. */
function standIn({ id, severity, alarms, summary = "" }: Inherited, since: number, { runners, now }: Heir): Alarm {
  const subject = alarms[0]?.watch ?? "agent";
  const isOfLimit = runners.some(({ name, isExact }) => name === subject && isExact);
  const isOver =
    isOfLimit || runners.some(({ name, options }) => name === subject && options.type === "change" && options.channel);
  const type = isOfLimit ? "limit" : "change";
  const finding: Finding = {
    type,
    kind: "inherited",
    step: "raise",
    alarm: id,
    channels: [],
    lastsMs: UNFOLLOWED_MS,
    summary,
  };
  return {
    ...{ origin: { subject, source: id }, finding, at: since, since, incident: id },
    severity: severity === "critical" ? "critical" : "warning",
    endsAt: isOver ? now : Math.max(since + UNFOLLOWED_MS, now),
  };
}

/** Returns whether it is settled. It is not while its watch may yet be planned. */
function takeOverOne(inherited: Inherited, heir: Heir): boolean {
  const { id, summary, alarms } = inherited;
  const { ledger, runners, standing, now } = heir;
  const since = Date.parse(inherited.since) - heir.offset;
  for (const { channel, from = Number.NaN, told = Number.NaN } of now - since < FORGOTTEN_MS ? alarms : [])
    for (const { watch, labels } of runners)
      if (labels[0].name === channel && Number.isFinite(from - told)) watch.resume?.(from, told, since);
  const isOwn = ({ origin, finding }: Standing): boolean =>
    severityOf({ origin, finding }) !== "info" &&
    !ledger.alarms.has(keyOf(origin, finding)) &&
    alarms.some(
      ({ watch, channel }) =>
        watch === origin.subject || (finding.type === "change" && channel === finding.channels[0]),
    );
  const own = standing()
    .filter(isOwn)
    .map((one): Alarm => ({ ...one, at: since, since, severity: severityOf(one), incident: id }));
  const substitute = standIn(inherited, since, heir);
  if (own.length > 0) {
    ledger.remove(substitute);
    ledger.page(own[0], since, 0);
    for (const alarm of own.slice(1)) ledger.enter(alarm);
  } else if (summary !== undefined && !ledger.incidents.has(id)) ledger.page(substitute, since, 0);
  return own.length > 0 || summary === undefined || runners.some(({ name }) => name === substitute.origin.subject);
}

/** Returns those to be tried again when there are more watches. */
export const takeOver = (inherited: readonly Inherited[], heir: Heir): Inherited[] =>
  inherited.filter((one) => !takeOverOne(one, heir));
