import { DAY, formatDuration, HOUR } from "../model/duration.js";
import type { Event } from "../model/event.js";
import { type Finding, type GradedFinding, reportOf } from "../model/finding.js";
import type { Reason } from "../model/reason.js";
import * as is from "../model/state.js";
import type { Usual } from "../model/status.js";
import { listNames } from "../model/text.js";
import { decide } from "./decide.js";
import type { Episode } from "./episode.js";
import { Familiarity } from "./familiarity.js";
import { calmMsOf, Flapping, overstayMsOf } from "./flapping.js";
import {
  type Alarm,
  beganWith,
  deviceOf,
  type Incident,
  keyOf,
  Ledger,
  type Origin,
  rankOf,
  type Standing,
  severityOf,
} from "./ledger.js";
import { Quota } from "./quota.js";
import { Recognition, type RecognitionHost } from "./recognition.js";
import { isHomeward, sizeOf } from "./size.js";
import { type Spans, spansOf } from "./spans.js";

/** Until then a channel may not have shown all that it does in a week, and its pages say so. */
const YOUTH_MS = 7 * DAY;
/** A change this many times as strong as all that its incident has paged for does not wait. */
const DWARFS = 3;
const FAMILIAR_EVERY_MS = DAY / 2;

/** What triage needs of the pipeline. */
export interface TriageHost extends Pick<RecognitionHost, "trailsOf" | "signed"> {
  /** Numbers an event. A follow-up is one that whoever got a page needs too. */
  write(subject: string, finding: GradedFinding, time: number, isFollowUp?: boolean): Event;
  /** The usual time between a source's readings. */
  intervalOf(source: string): number;
  /** For how long a channel has been watched, and what its long memory knows. */
  pastOf(channel: string): { ageMs: number; usual?: Usual };
}

/** A finding that is left out by the quota, or is no news, has no event. One that is dismissed does not stand. */
export interface Outcome {
  event?: Event;
  isDismissed?: boolean;
}

/** Takes each finding to the ledger, by way of `decide`, and writes its event. */
export class Triage {
  static readonly state: is.State<Triage> = {
    ...{ ledger: is.part, flapping: is.part, familiarity: is.part, quota: is.part, recognition: is.part },
    returns: is.map(is.number),
  };

  readonly ledger = new Ledger();
  readonly flapping = new Flapping();
  readonly familiarity = new Familiarity();
  readonly quota = new Quota();
  readonly recognition: Recognition;
  /** When each channel last came back from an incident. */
  returns = new Map<string, number>();
  readonly #host: TriageHost;
  #tidiedAt = Number.NEGATIVE_INFINITY;

  constructor(host: TriageHost) {
    this.#host = host;
    this.recognition = new Recognition({
      ...host,
      tell: (episode, finding, at) => this.#follow(episode, finding, at),
      unmute: (episode, remark, at) =>
        this.#unmute((alarm) => deviceOf(alarm.origin) === deviceOf(episode), remark, at),
    });
  }

  /** `isRoutine` marks what the channel does every day, which is told only if it looks like a real fault. */
  judge(finding: Finding, origin: Origin, at: number, isRoutine: boolean = false): Outcome {
    const key = keyOf(origin, finding);
    const standing = this.ledger.alarms.get(key);
    const isOpen = this.ledger.incidents.has(standing?.incident ?? "");
    if (finding.isReturn && isOpen && !standing?.finding.weights) this.returns.set(finding.channels[0], at);
    if (finding.step === "end") return { event: standing && this.#ended(standing, finding, at) };
    if (finding.step !== "notice") return this.#raise({ finding, origin }, at, isRoutine);
    if (isRoutine) return {};
    const reason = finding.isReturn ? "recovery" : undefined;
    const notice = { ...reportOf(finding), severity: "info" as const, reason, incident: standing?.incident } as const;
    return {
      event:
        finding.type === "health"
          ? this.#host.write(origin.subject, notice, at)
          : this.#ration(key, origin, notice, at),
    };
  }

  /** Brings the ledger into step with what the watches say stands, after a start or a new configuration. */
  reconcile(all: readonly Standing[], now: number): void {
    const standing = new Map(all.map((one) => [keyOf(one.origin, one.finding), one]));
    for (const [key, alarm] of [...this.ledger.alarms]) {
      const one = standing.get(key);
      const isDemoted = one && severityOf(one) === "info" && this.ledger.incidents.has(alarm.incident);
      if (one ? !isDemoted : alarm.endsAt !== undefined || alarm.origin.isOwn) continue;
      const news = one ? "its severity is now info" : "no longer watched as it was";
      this.#close(alarm, { ...alarm.finding, kind: "unwatched", summary: `${news}: ${alarm.finding.summary}` }, now);
    }
    for (const [key, one] of standing) {
      const [alarm, severity] = [this.ledger.alarms.get(key), severityOf(one)];
      if (alarm && rankOf({ severity }) <= rankOf(alarm)) {
        Object.assign(alarm, { origin: one.origin, severity, endsAt: undefined });
      } else if (severity === "info") this.ledger.enter({ ...one, at: now, since: now, severity, incident: "" });
      else this.#raise(one, now, false, true);
    }
  }

  /** The lessons have changed. An alarm whose verdict has been undone is muted no longer. */
  taught(now: number): void {
    const { all } = this.recognition.lessons;
    const isUndone = ({ finding: { resembles } }: Alarm): boolean =>
      resembles !== undefined && !all.some(({ id, verdict }) => id === resembles.lesson && verdict === "false");
    this.#unmute(isUndone, "the verdict that muted it no longer holds", now);
  }

  /** Pages what is owed, and ends what has run out, each at its own time. */
  sweep(now: number): void {
    this.recognition.sweep(now);
    for (;;) {
      const dueAt = ({ endsAt, owed }: Alarm): number => endsAt ?? owed?.at ?? Infinity;
      let first: Alarm | undefined;
      for (const alarm of this.ledger.alarms.values()) if (dueAt(alarm) <= (first ? dueAt(first) : now)) first = alarm;
      if (!first) break;
      if (first.endsAt === undefined) this.#pageOwed(first);
      else this.#expire(first, first.endsAt);
    }
    if (Math.floor(now / HOUR) === this.#tidiedAt) return;
    this.#tidiedAt = Math.floor(now / HOUR);
    const hour = this.#tidiedAt * HOUR;
    this.flapping.forget(hour, (key) => this.ledger.alarms.has(key));
    for (const part of [this.familiarity, this.quota]) part.forget(hour);
    for (const [channel, at] of this.returns) if (hour - at > 7 * DAY) this.returns.delete(channel);
  }

  #spans({ source }: Origin): Spans {
    return spansOf(this.#host.intervalOf(source));
  }

  /** One that `hasStood` is an alarm already, and is not to be dismissed or muted now. */
  #raise(
    found: Standing,
    at: number,
    isRoutine: boolean,
    hasStood: boolean = false,
    looksReal: boolean = false,
  ): Outcome {
    const { ledger, recognition } = this;
    const { origin } = found;
    const [key, severity, spans] = [keyOf(origin, found.finding), severityOf(found), this.#spans(origin)];
    const was = ledger.alarms.get(key);
    const alarm: Alarm = {
      ...found,
      at,
      since: was && was.endsAt === undefined ? was.since : at,
      severity,
      incident: "",
    };
    const { type, channels, lastsMs, windowMs } = found.finding;
    const [isTriaged, isStatistical] = [origin.triage !== false, type === "change" || type === "spike"];
    const isRecovery = isStatistical && !hasStood && !was && this.#isRecovery(alarm);
    if (isRecovery ? windowMs !== undefined : isRoutine && !recognition.lessons.hasReal) return { isDismissed: true };
    const mayBeLowered = isStatistical && isTriaged && origin.severity === undefined && !hasStood && !isRecovery;
    const past = this.#host.pastOf(channels[0]);
    const isFamiliar =
      isRoutine ||
      (mayBeLowered &&
        this.familiarity.note(found.finding, { at, isSettled: past.ageMs >= 4 * spans.lullMs, ...past }));
    const isSigned = type !== "health" && severity !== "info" && !isRecovery;
    const likeness = isSigned ? recognition.meet(alarm, spans, { isFamiliar, mayBeMuted: mayBeLowered }) : undefined;
    alarm.finding = likeness?.finding ?? alarm.finding;
    looksReal ||= likeness?.looksReal === true;

    const { size } = sizeOf(found.finding, at);
    const isComing = !was || (was.endsAt !== undefined && lastsMs === undefined);
    const run = isComing && isTriaged && type !== "limit" && !looksReal ? this.flapping.runFor(key, size) : undefined;
    const incident = ledger.incidentFor(alarm, spans.closeMs);
    const news = run && was ? "flapping" : ledger.newsOf(alarm, incident, spans.closeMs);
    const dwarfsPage = Number(found.finding.strength) > DWARFS * Number(incident?.strength);
    // The next step of a ramp that has paged is part of that page.
    const goesOn =
      !isComing &&
      !was.owed &&
      !dwarfsPage &&
      windowMs === undefined &&
      Math.abs((found.finding.onset ?? Infinity) - was.at) <= spans.closeMs;
    const { reason, action } = decide({
      ...{ severity, isRecovery, isFamiliar, looksReal, isTriaged, news },
      looksFalse: likeness?.looksFalse === true,
      isLimit: type === "limit",
      incident: incident && { hasPagedAsCritical: incident.hasPagedAsCritical, isGapOver: at >= incident.nextPageAt },
      dwarfsPage,
      beganWithPage:
        incident !== undefined && news !== "again" && (goesOn || beganWith(incident, alarm, spans.closeMs)),
    });

    const graded: GradedFinding = { ...reportOf(alarm.finding), severity, reason };
    if (action === "dismiss" || action === "mute") {
      if (action === "mute" && was?.endsAt !== undefined) this.#expire(was, at);
      const isDismissed = action === "dismiss" || ledger.incidents.has(ledger.alarms.get(key)?.incident ?? "");
      const lowered = { ...graded, severity: "info" as const, incident: likeness?.group };
      const event = isRoutine
        ? undefined
        : reason === "familiar"
          ? this.#ration(channels[0], origin, { ...lowered, familiar: true }, at, FAMILIAR_EVERY_MS)
          : this.#host.write(origin.subject, lowered, at);
      if (event && isSigned) recognition.told(alarm, event, false);
      if (!isDismissed) ledger.enter({ ...alarm, incident: event?.incident ?? "", endsAt: lastsMs && at + lastsMs });
      return { event, isDismissed };
    }
    if (isStatistical) this.familiarity.alarmed(found.finding, at);
    if (isComing && isTriaged && type !== "limit" && !looksReal) this.flapping.came(key, size, at);
    if (run && !was) {
      const summary = `${origin.subject} keeps changing (${run.comings + 1} times in ${formatDuration(at - run.since)}), and its incident now stays open until it settles; now ${graded.summary}`;
      Object.assign(graded, { summary }, run.pauseMs < spans.lullMs && { kind: "flapping" });
    }
    alarm.endsAt = lastsMs && at + lastsMs;
    const event =
      action === "page" ? this.#page(alarm, graded, incident, at) : this.#join(alarm, graded, incident as Incident);
    const entered = ledger.alarms.get(key) as Alarm;
    if (incident?.strength && reason === "together" && !goesOn)
      incident.strength = Math.max(incident.strength, alarm.finding.strength ?? 0);
    entered.isUntold = isComing ? !event : was.isUntold && !event;
    if (action === "delay") entered.owed = { at: (incident as Incident).nextPageAt, reason: news };
    else if (action === "join") entered.owed = was?.owed;
    if (run) entered.owed ??= { at: at + Math.max(overstayMsOf(run), spans.closeMs), reason: "lasting" };
    if (event && isSigned) recognition.told(alarm, event, true);
    return { event };
  }

  /** Whether its evidence reaches back into a trouble that has ended, or it is a move back from one that stands. */
  #isRecovery(alarm: Alarm): boolean {
    const { finding, at } = alarm;
    const from = finding.windowMs === undefined ? (finding.onset ?? at) : at - finding.windowMs;
    if (finding.channels.some((channel) => from <= (this.returns.get(channel) ?? -Infinity))) return true;
    const sides = this.ledger.beside(alarm).flatMap((other) => other.finding.side ?? []);
    return sides.length > 0 && isHomeward(finding, sides, this.#host.pastOf(finding.channels[0]).usual);
  }

  #page(alarm: Alarm, graded: GradedFinding, incident: Incident | undefined, at: number): Event {
    const { origin, finding } = alarm;
    const { ageMs } = this.#host.pastOf(finding.channels[0]);
    const isYoung = (finding.type === "change" || finding.type === "spike") && ageMs < YOUTH_MS;
    const youth = isYoung && {
      young: true as const,
      summary: `${graded.summary} (watched for only ${formatDuration(ageMs)})`,
    };
    const event = this.#host.write(origin.subject, { ...graded, ...youth, page: true, incident: incident?.id }, at);
    this.ledger.page({ ...alarm, incident: event.incident }, at, this.#spans(origin).closeMs);
    return event;
  }

  #join(alarm: Alarm, graded: GradedFinding, { id, paged }: Incident): Event | undefined {
    const { origin, finding, at } = alarm;
    const key = keyOf(origin, finding);
    const isRepeat = this.ledger.alarms.has(key);
    this.ledger.enter({ ...alarm, incident: id });
    if (isRepeat) return this.#ration(key, origin, { ...graded, incident: id }, at);
    return this.#host.write(origin.subject, { ...graded, incident: id }, at, paged.includes(key));
  }

  /** One page pays all that its incident owes by then. */
  #pageOwed(alarm: Alarm): void {
    const { at, reason } = alarm.owed as { at: number; reason: Reason };
    const incident = this.ledger.incidents.get(alarm.incident) as Incident;
    if (at < incident.nextPageAt && reason === "lasting") {
      alarm.owed = { at: incident.nextPageAt, reason };
      return;
    }
    const others = this.ledger
      .alarmsOf(incident)
      .filter((one) => one !== alarm && one.endsAt === undefined && Number(one.owed?.at) <= at);
    for (const other of others) other.owed = undefined;
    const also =
      others.length > 0
        ? `, as do alarms of ${listNames([...new Set(others.map(({ origin }) => origin.subject))])}`
        : "";
    const summary = `${alarm.finding.summary}; this still stands after ${formatDuration(at - alarm.at)}${also}`;
    this.#page(alarm, { ...reportOf(alarm.finding), severity: alarm.severity, reason, summary }, incident, at);
  }

  #ended(alarm: Alarm, finding: Finding, at: number): Event | undefined {
    const key = keyOf(alarm.origin, alarm.finding);
    const isOpen = this.ledger.incidents.has(alarm.incident);
    const run = isOpen ? this.flapping.went(key, at - alarm.since, at) : undefined;
    if (run && finding.kind !== "new-usual") {
      Object.assign(alarm, { endsAt: at + calmMsOf(run), owed: undefined });
      const end = { ...reportOf(finding), severity: "info", reason: "recovery", incident: alarm.incident } as const;
      return alarm.isUntold ? undefined : this.#host.write(alarm.origin.subject, end, at);
    }
    // A watch's own notes, such as a harmless creep, end without a word.
    if (!isOpen && finding.severity === "info") this.ledger.remove(alarm);
    return this.ledger.alarms.has(key) ? this.#close(alarm, finding, at) : undefined;
  }

  #expire(alarm: Alarm, at: number): void {
    const { origin, finding, incident } = alarm;
    const key = keyOf(origin, finding);
    const run = this.flapping.runs.get(key);
    if (!this.ledger.incidents.has(incident)) this.ledger.remove(alarm);
    else if (finding.lastsMs !== undefined && !(Number(run?.endedAt) > alarm.at)) {
      this.#ended(
        alarm,
        { ...finding, kind: "over", summary: `nothing more has come of this: ${finding.summary}` },
        at,
      );
    } else {
      const { comings = 0, since = at, endedAt = at } = run ?? {};
      const summary = `${origin.subject} has settled, after ${comings} alarms in ${formatDuration(endedAt - since)}`;
      this.flapping.runs.delete(key);
      this.#close(
        alarm,
        { ...finding, kind: "settled", evidence: { alarms: comings, last: finding.kind }, summary },
        at,
      );
    }
  }

  #close(alarm: Alarm, finding: Finding, at: number): Event {
    const { origin, incident } = alarm;
    const hadPaged = this.ledger.incidents.get(incident)?.paged.includes(keyOf(origin, alarm.finding));
    const resolved = this.ledger.remove(alarm) || undefined;
    // An end that the ledger makes has none of the alarm's numbers.
    const { type, kind, channels, summary, evidence } = finding;
    const report =
      finding.step === "end"
        ? reportOf(finding)
        : { type, kind, channels, summary, ...(kind === "settled" && { evidence }) };
    const end = { ...report, severity: "info", reason: "recovery", incident: incident || undefined, resolved } as const;
    return this.#host.write(origin.subject, end, at, hadPaged);
  }

  #ration(key: string, origin: Origin, finding: GradedFinding, at: number, everyMs?: number): Event | undefined {
    const untold = this.quota.take(key, at, everyMs ?? this.#spans(origin).lullMs);
    if (untold === undefined) return undefined;
    const summary = `${finding.summary} (after ${untold} more ${finding.familiar ? "familiar " : ""}${untold > 1 ? "changes" : "change"})`;
    const told = untold > 0 ? { ...finding, summary, evidence: { ...finding.evidence, untold } } : finding;
    return this.#host.write(origin.subject, told, at);
  }

  #unmute(isMeant: (alarm: Alarm) => boolean, remark: string, at: number): void {
    for (const alarm of [...this.ledger.alarms.values()]) {
      if (alarm.severity === "info" || this.ledger.incidents.has(alarm.incident) || !isMeant(alarm)) continue;
      const { resembles: _, ...finding } = alarm.finding;
      this.ledger.remove(alarm);
      this.#raise(
        { origin: alarm.origin, finding: { ...finding, summary: `${finding.summary}; ${remark}` } },
        at,
        false,
        true,
      );
    }
  }

  /** What more readings have shown of an episode. A real fault that has not paged does so now. */
  #follow({ watch, source, device, incident, isAlarmed }: Episode, finding: Finding, at: number): void {
    const origin = { subject: watch, source, device };
    const isOpen = this.ledger.incidents.has(incident);
    if (finding.step === "raise")
      this.#raise({ origin, finding: { ...finding, lastsMs: this.#spans(origin).lullMs } }, at, false, true, true);
    else
      this.#host.write(
        watch,
        { ...reportOf(finding), severity: "info", incident: isOpen || !isAlarmed ? incident : undefined },
        at,
        isOpen,
      );
  }
}
