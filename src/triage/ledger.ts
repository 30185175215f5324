/** The alarms that stand, and the incidents that they make. */
import { DAY, HOUR, MINUTE } from "../model/duration.js";
import { SEVERITIES, type Severity } from "../model/event.js";
import { type Finding, savedFinding } from "../model/finding.js";
import type { Reason } from "../model/reason.js";
import * as is from "../model/state.js";
import type { OpenIncident } from "../model/status.js";
import type { Facts } from "./decide.js";

/** The least time between an incident's pages: at first, its growth with each page, and at most. */
const GAP = { firstMs: 5 * MINUTE, growth: 4, mostMs: 12 * HOUR };
/** A change this many times as strong as all that its incident has paged for does not wait. */
const DWARFS = 3;
const MOST_TOLD = 64;

/** Where a finding comes from, and the user's settings for that. */
export interface Origin {
  /** The watch; for health, the source, channel or part of the agent. */
  subject: string;
  source: string;
  device?: string;
  severity?: Severity;
  triage?: boolean;
  /** Its incident pages again after so long, until it is acknowledged. */
  remindMs?: number;
  /** The agent speaks of itself, and ends such an alarm itself. */
  isOwn?: boolean;
}

export interface Standing {
  origin: Origin;
  finding: Finding;
}

export interface Alarm extends Standing {
  /** When its finding was made, and when it was raised. */
  at: number;
  since: number;
  severity: Severity;
  /** Its open incident. For a muted alarm, only the id that its events share. */
  incident: string;
  /** The page that it is owed if it still stands then. */
  owed?: { at: number; reason: Reason };
  /** When it is over, unless it is raised again: for one that happens once, and one that is flapping. */
  endsAt?: number;
  /** It is flapping, and has gone for now. */
  isAway?: boolean;
  /** Its going was sent after its page, so its return must be sent too. */
  wasSentAway?: boolean;
  /** It came back without an event, so it goes without one. */
  isUntold?: boolean;
  /** The id of the silence that covers it. */
  silence?: string;
}

/** It is open from its first alarm, which always pages, to the end of its last. */
export interface Incident {
  id: string;
  device: string;
  since: number;
  /** It began with an alarm that stands apart, and takes in only what has to do with that. */
  isApart: boolean;
  pages: number;
  /** Its last page, and the onset and window of what that told of. */
  pagedAt: number;
  onset: number;
  windowMs: number;
  /** What comes until then is part of that page. */
  closeUntil: number;
  nextPageAt: number;
  hasPagedAsCritical: boolean;
  /** Since its last page: when it last reminded, and what was said when it was acknowledged. */
  remindedAt?: number;
  ack?: { at: number; note?: string };
  /** The strongest change that a page has told of, if any has. */
  strength?: number;
  /** The alarms that it has had, and those that have paged. */
  had: string[];
  paged: string[];
}

export const keyOf = ({ subject }: Origin, { type, alarm = "" }: Finding): string => `${type}\0${subject}\0${alarm}`;
export const severityOf = ({ finding, origin }: Standing): Severity =>
  (finding.type === "health" ? undefined : origin.severity) ?? finding.severity ?? "warning";
/** Neither its channel's past nor a verdict lowers an alarm of a watch that has a severity of its own, or no triage. */
export const isNeverLowered = ({ severity, triage }: Pick<Origin, "severity" | "triage">): boolean =>
  triage === false || severity !== undefined;
export const deviceOf = ({ source, device = "" }: Pick<Origin, "source" | "device">): string => `${source}\0${device}`;
export const rankOf = ({ severity }: { severity: string }): number => SEVERITIES.indexOf(severity as Severity);
/** A limit, or something that happens once, says nothing of the rest of its device. */
const standsApart = ({ type, lastsMs }: Finding): boolean => type === "limit" || lastsMs !== undefined;
const including = (keys: string[], key: string): string[] => [...new Set([...keys, key])].slice(-MOST_TOLD);

/**
 * A slow detector's alarm belongs with the page that began when it did. Two long windows date that only roughly, and
 * after a day a match is likely to be chance.
 */
function beganWith({ pagedAt, onset, windowMs }: Incident, { finding, at }: Alarm, closeMs: number): boolean {
  const slackMs = Math.max(closeMs / 2, Math.min(windowMs, finding.windowMs ?? 0));
  if (at - pagedAt <= closeMs) return true;
  return finding.step === "raise" && at - pagedAt <= DAY && Math.abs((finding.onset ?? at) - onset) <= slackMs;
}

export class Ledger {
  static readonly state: is.State<Ledger> = {
    alarms: is.map(
      is.record<Alarm>({
        ...{ origin: is.record<Origin>({ subject: is.text, source: is.text }), finding: savedFinding },
        ...{ at: is.number, since: is.number, severity: is.oneOf(SEVERITIES), incident: is.text },
        ...{ owed: is.optional(is.record({ at: is.number, reason: is.text })), endsAt: is.optional(is.number) },
      }),
    ),
    incidents: is.map(
      is.record<Incident>({
        ...{ id: is.text, device: is.text, since: is.number, isApart: is.boolean, pages: is.number },
        ...{
          pagedAt: is.number,
          onset: is.number,
          windowMs: is.number,
          closeUntil: is.number,
          nextPageAt: is.number,
          hasPagedAsCritical: is.boolean,
        },
        ...{ had: is.list(is.text), paged: is.list(is.text) },
      }),
    ),
  };

  alarms = new Map<string, Alarm>();
  incidents = new Map<string, Incident>();

  isOpen(alarm: Alarm | undefined): boolean {
    return alarm !== undefined && this.incidents.has(alarm.incident);
  }

  /** The alarm whose page or end is due first, if that is by now. */
  nextDue(now: number): Alarm | undefined {
    const dueAt = ({ endsAt = Infinity, owed }: Alarm): number => Math.min(endsAt, owed?.at ?? Infinity);
    let first: Alarm | undefined;
    for (const alarm of this.alarms.values())
      if (dueAt(alarm) <= now && !(first && dueAt(first) <= dueAt(alarm))) first = alarm;
    return first;
  }

  /** No page is owed before this time, but for an alarm that may have run out by then. */
  postpone(until: number): void {
    for (const { owed, endsAt = Infinity } of this.alarms.values())
      if (owed && endsAt > until) owed.at = Math.max(owed.at, until);
  }

  alarmsOf({ id }: Incident): Alarm[] {
    return [...this.alarms.values()].filter(({ incident }) => incident === id);
  }

  /** The alarms of open incidents that are about one of the finding's channels, apart from its own. */
  beside({ origin, finding }: Alarm): Alarm[] {
    const channels = finding.weights ? finding.channels : finding.channels.slice(0, 1);
    const isBeside = ([key, other]: [string, Alarm]): boolean =>
      key !== keyOf(origin, finding) &&
      this.isOpen(other) &&
      (other.finding.type === "health") === (finding.type === "health") &&
      !(other.finding.region && finding.region) &&
      other.finding.channels.some((channel) => channels.includes(channel));
    return [...this.alarms].filter(isBeside).map(([, other]) => other);
  }

  /** The open incident that an alarm belongs to, and what it is to that. */
  place(alarm: Alarm, closeMs: number): Pick<Facts, "news" | "dwarfsPage" | "beganWithPage"> & { incident?: Incident } {
    const { onset = Infinity, windowMs, strength } = alarm.finding;
    const incident = this.#incidentFor(alarm, closeMs);
    const news = this.#newsOf(alarm, incident, closeMs);
    const dwarfsPage = Number(strength) > DWARFS * Number(incident?.strength);
    // The next step of a ramp that has paged is part of that page.
    const was = this.alarms.get(keyOf(alarm.origin, alarm.finding));
    const goesOn =
      was && !was.isAway && !was.owed && !dwarfsPage && windowMs === undefined && Math.abs(onset - was.at) <= closeMs;
    // One that has been in the incident before may have come and gone since its page, unless that was just now.
    const isAfterPage = news === "again" && alarm.at !== incident?.pagedAt;
    const beganWithPage = incident !== undefined && !isAfterPage && (goesOn || beganWith(incident, alarm, closeMs));
    return { incident, news, dwarfsPage, beganWithPage };
  }

  #incidentFor(alarm: Alarm, closeMs: number): Incident | undefined {
    const open = [...this.incidents.values()].filter(({ device }) => device === deviceOf(alarm.origin));
    const key = keyOf(alarm.origin, alarm.finding);
    const own = this.incidents.get(this.alarms.get(key)?.incident ?? "") ?? open.find(({ had }) => had.includes(key));
    const together = open.find((one) => beganWith({ ...one, pagedAt: one.since }, alarm, closeMs));
    if (own || standsApart(alarm.finding)) return own ?? together;
    return this.incidents.get(this.beside(alarm)[0]?.incident) ?? together ?? open.find(({ isApart }) => !isApart);
  }

  /** A second watch's word on a trouble is no news. One whose evidence begins well after the first's last word is. */
  #newsOf(alarm: Alarm, incident: Incident | undefined, closeMs: number): Facts["news"] {
    const { origin, finding, at } = alarm;
    const { onset = at, weights } = finding;
    const key = keyOf(origin, finding);
    if (incident?.had.includes(key) && this.alarms.has(key)) return finding.lastsMs ? "known" : "worse";
    const others = this.beside(alarm).filter(({ isAway }) => !isAway);
    // While another watch has kept the channel in alarm, its trouble had not ended.
    if (incident?.had.includes(key)) return others.length > 0 ? "known" : "again";
    if (others.length === 0) return "another";
    return weights || others.some((other) => onset - other.at <= Math.max(closeMs, at - onset)) ? "known" : "worse";
  }

  enter(alarm: Alarm): void {
    const key = keyOf(alarm.origin, alarm.finding);
    const incident = this.incidents.get(alarm.incident);
    if (incident) incident.had = including(incident.had, key);
    if (incident?.strength && alarm.at <= incident.closeUntil)
      incident.strength = Math.max(incident.strength, alarm.finding.strength ?? 0);
    this.alarms.set(key, alarm);
  }

  /** Notes an alarm's page, which opens its incident if that is new. */
  page(alarm: Alarm, at: number, closeMs: number): void {
    const { origin, finding, incident: id } = alarm;
    const was = this.incidents.get(id);
    const gapMs = was ? GAP.growth * (was.nextPageAt - was.pagedAt) : Math.max(GAP.firstMs, closeMs);
    this.incidents.set(id, {
      ...(was ?? { id, device: deviceOf(origin), since: at, isApart: standsApart(finding), had: [] }),
      ...{ pages: (was?.pages ?? 0) + 1, pagedAt: at, onset: finding.onset ?? at, windowMs: finding.windowMs ?? 0 },
      ...{ closeUntil: at + closeMs, remindedAt: undefined, ack: undefined },
      nextPageAt: at + Math.min(gapMs, GAP.mostMs),
      hasPagedAsCritical: was?.hasPagedAsCritical || alarm.severity === "critical",
      strength: Math.max(was?.strength ?? 0, finding.strength ?? 0) || undefined,
      paged: including(was?.paged ?? [], keyOf(origin, finding)),
    });
    this.enter({ ...alarm, owed: undefined, isUntold: false });
  }

  /** Returns whether that was the end of its incident. */
  remove(alarm: Alarm): boolean {
    const incident = this.incidents.get(alarm.incident);
    this.alarms.delete(keyOf(alarm.origin, alarm.finding));
    return incident !== undefined && this.alarmsOf(incident).length === 0 && this.incidents.delete(incident.id);
  }

  /** The gravest first, then the newest. Of equally grave alarms, one that has paged gives the incident its words. */
  list(
    iso: (time: number) => string,
    wordsOf: (alarm: Alarm) => string = ({ finding }) => finding.summary,
  ): OpenIncident[] {
    const all = [...this.incidents.values()].map((incident): OpenIncident => {
      const pagedAs = ({ origin, finding }: Alarm): number => incident.paged.indexOf(keyOf(origin, finding));
      const alarms = this.alarmsOf(incident)
        .sort(
          (a, b) => Number(a.isAway ?? 0) - Number(b.isAway ?? 0) || rankOf(b) - rankOf(a) || pagedAs(b) - pagedAs(a),
        )
        .map((alarm) => {
          const { origin, finding, severity, since, owed, isAway, silence } = alarm;
          return {
            ...{ watch: origin.subject, kind: finding.kind, severity, channels: finding.channels, since: iso(since) },
            summary: isAway ? `gone for now, but it keeps coming back: ${wordsOf(alarm)}` : wordsOf(alarm),
            ...(owed && { pagesAt: iso(owed.at) }),
            ...(silence !== undefined && { silence }),
          };
        });
      const [{ severity, summary }] = alarms;
      const { ack } = incident;
      return {
        id: incident.id,
        state: alarms.every(({ silence }) => silence !== undefined) ? "silenced" : ack ? "acknowledged" : "open",
        ...(ack && { acknowledged: { ...ack, at: iso(ack.at) } }),
        severity,
        since: iso(incident.since),
        summary,
        pages: incident.pages,
        alarms,
      };
    });
    return all.reverse().sort((a, b) => rankOf(b) - rankOf(a));
  }
}
