import { DAY, formatDuration, HOUR } from "../model/duration.js";
import type { Event } from "../model/event.js";
import { type Finding, type GradedFinding, reportOf } from "../model/finding.js";
import * as is from "../model/state.js";
import { type Decision, decide } from "./decide.js";
import type { Episode } from "./episode.js";
import { Familiarity } from "./familiarity.js";
import { calmMsOf, Flapping, overstayMsOf, type Run } from "./flapping.js";
import {
  type Alarm,
  deviceOf,
  type Incident,
  isNeverLowered,
  keyOf,
  Ledger,
  type Origin,
  rankOf,
  type Standing,
  severityOf,
} from "./ledger.js";
import { Quota } from "./quota.js";
import { type Likeness, Recognition, type RecognitionHost } from "./recognition.js";
import { dueReminders } from "./reminders.js";
import { isHomeward, sizeOf } from "./size.js";
import { AFTER_SILENCE, Teller, type TellerHost } from "./teller.js";

export interface TriageHost extends TellerHost, Pick<RecognitionHost, "trailsOf" | "signed"> {
  /** The id of a silence that covers it now. */
  silenceOf(one: Standing): string | undefined;
  /** Its channel is well just now, though its watch has yet to end it. */
  isAbating(alarm: Alarm): boolean;
}

/** A finding that is left out by the quota, or is no news, has no event. One that is dismissed does not stand. */
export interface Outcome {
  event?: Event;
  isDismissed?: boolean;
}

/**
 * How a finding comes. `routine` is what the channel does every day, and is told only if it looks like a real fault.
 * `stood` is an alarm already, and is not dismissed or muted now. `real` has been recognised as a real fault.
 */
export type Arrival = "fresh" | "routine" | "stood" | "real";

const isStatistical = ({ type }: Finding): boolean => type === "change" || type === "spike";

/** Takes each finding through `decide` to the ledger. */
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
  readonly #teller: Teller;
  #tidiedAt = Number.NEGATIVE_INFINITY;

  constructor(host: TriageHost) {
    this.#host = host;
    this.#teller = new Teller(host, this.ledger, this.quota);
    this.recognition = new Recognition({
      ...host,
      tell: (episode, finding, at) => this.#follow(episode, finding, at),
      unmute: (episode, remark, at) => this.#unmute(({ origin }) => deviceOf(origin) === deviceOf(episode), remark, at),
    });
  }

  judge(finding: Finding, origin: Origin, at: number, arrival: Arrival = "fresh"): Outcome {
    const key = keyOf(origin, finding);
    const alarm = this.ledger.alarms.get(key);
    if (finding.isReturn && this.ledger.isOpen(alarm) && !alarm?.finding.weights)
      this.returns.set(finding.channels[0], at);
    if (finding.step === "end") return { event: alarm && this.#end(alarm, finding, at) };
    if (finding.step !== "notice") return this.#raise({ finding, origin }, at, arrival);
    if (arrival === "routine") return {};
    const reason = finding.isReturn ? "recovery" : this.ledger.isOpen(alarm) ? "known" : undefined;
    const notice = { ...reportOf(finding), severity: "info", reason, incident: alarm?.incident || undefined } as const;
    return {
      event:
        finding.type === "health"
          ? this.#host.write(origin.subject, notice, at)
          : this.#teller.ration(key, origin, notice, at),
    };
  }

  /** Brings the ledger into step with what the watches say stands, and with the lessons, after a start or a change. */
  reconcile(all: readonly Standing[], now: number): void {
    const standing = new Map(all.map((one) => [keyOf(one.origin, one.finding), one]));
    for (const [key, alarm] of [...this.ledger.alarms]) {
      const one = standing.get(key);
      const stays = one
        ? severityOf(one) !== "info" || !this.ledger.isOpen(alarm)
        : alarm.endsAt !== undefined || alarm.origin.isOwn;
      const summary = `${one ? "its severity is now info, so this is closed" : "its watch has been removed or has started afresh, so this is closed"}: ${alarm.finding.summary}`;
      if (!stays) this.#teller.dismiss(alarm, { kind: "unwatched", summary }, now);
    }
    for (const [key, one] of standing) {
      const [alarm, severity] = [this.ledger.alarms.get(key), severityOf(one)];
      if (alarm && rankOf({ severity }) <= rankOf(alarm))
        Object.assign(
          alarm,
          { origin: one.origin, severity },
          alarm.isAway && { endsAt: undefined, isAway: false },
          one.finding.type === "limit" && one,
        );
      else if (severity === "info") this.ledger.enter({ ...one, at: now, since: now, severity, incident: "" });
      else this.#raise(one, now, "stood");
    }
  }

  /** An alarm whose verdict has been undone is muted no longer. */
  taught(now: number): void {
    const { all } = this.recognition.lessons;
    const isUndone = ({ finding: { resembles } }: Alarm): boolean =>
      resembles !== undefined && !all.some(({ id, verdict }) => id === resembles.lesson && verdict === "false");
    this.#unmute(isUndone, "the verdict that muted it no longer holds", now);
  }

  /**
   * Call it when a silence has begun or ended. What stands at the end of its silence pages, in an incident old or new, and
   * waits for no gap. Without `mayRelease`, it stays silenced for now.
   */
  resilence(now: number, mayRelease: boolean): void {
    for (const alarm of [...this.ledger.alarms.values()]) {
      const [was, isOpen] = [alarm.silence, this.ledger.isOpen(alarm)];
      if (was === undefined && !isOpen) continue;
      alarm.silence = this.#host.silenceOf(alarm) ?? (mayRelease ? undefined : was);
      const hasPassed = alarm.isAway || alarm.finding.lastsMs !== undefined || (isOpen && this.#host.isAbating(alarm));
      if (alarm.silence !== undefined) alarm.owed = undefined;
      else if (was === undefined || hasPassed || alarm.severity === "info") continue;
      else if (isOpen) alarm.owed = { at: now, reason: "unsilenced" };
      else this.#release(alarm, now);
    }
  }

  #release(held: Alarm, now: number): void {
    this.#raiseAgain({ ...held, finding: this.#host.presentOf(held, now) }, AFTER_SILENCE, now);
    const alarm = this.ledger.alarms.get(keyOf(held.origin, held.finding));
    const incident = alarm && this.ledger.incidents.get(alarm.incident);
    if (alarm && incident && incident.pagedAt < now) alarm.owed = { at: now, reason: "unsilenced" };
  }

  /** An operator has made its watch take the change for usual. */
  accepted(alarm: Alarm, at: number): void {
    const key = keyOf(alarm.origin, alarm.finding);
    this.flapping.settled(key);
    // Its watch's next alarm is news, even to an incident that a limit keeps open.
    const incident = this.ledger.incidents.get(alarm.incident);
    if (incident) incident.had = incident.had.filter((one) => one !== key);
    const summary = `accepted as the new usual: ${alarm.finding.summary}`;
    if (incident) this.#teller.dismiss(alarm, { kind: "new-usual", summary }, at);
    else this.ledger.remove(alarm);
  }

  remind(now: number): void {
    if (this.ledger.incidents.size === 0) return;
    for (const one of dueReminders(this.ledger, now, (alarm) => this.#host.isAbating(alarm))) this.#teller.remind(one);
  }

  /** Pages what is owed, and ends what has run out, each at its own time. */
  sweep(now: number): void {
    this.recognition.sweep(now);
    for (let alarm = this.ledger.nextDue(now); alarm; alarm = this.ledger.nextDue(now)) {
      const { owed, endsAt = Infinity } = alarm;
      const incident = this.ledger.incidents.get(alarm.incident) as Incident;
      if (!owed || endsAt < owed.at) this.#expire(alarm, endsAt);
      else if (owed.reason === "lasting" && owed.at < incident.nextPageAt) owed.at = incident.nextPageAt;
      else this.#teller.pageOwed(incident, owed.at);
    }
    const hour = Math.floor(now / HOUR) * HOUR;
    if (hour === this.#tidiedAt) return;
    this.#tidiedAt = hour;
    this.flapping.forget(hour, (key) => this.ledger.alarms.has(key));
    for (const part of [this.familiarity, this.quota]) part.forget(hour);
    for (const [channel, at] of this.returns) if (hour - at > 7 * DAY) this.returns.delete(channel);
  }

  #raise(found: Standing, at: number, arrival: Arrival): Outcome {
    const { origin, finding } = found;
    const key = keyOf(origin, finding);
    const was = this.ledger.alarms.get(key);
    const isComing = !was || was.isAway === true;
    const endsAt = finding.lastsMs === undefined ? undefined : at + finding.lastsMs;
    const alarm: Alarm = {
      ...found,
      at,
      since: isComing ? at : was.since,
      severity: severityOf(found),
      incident: "",
      endsAt,
    };
    const isRecovery =
      isStatistical(finding) && !was && (arrival === "fresh" || arrival === "routine") && this.#isRecovery(alarm);
    // A long window offers its finding again, and nothing is lost by saying nothing now.
    if (isRecovery ? finding.windowMs !== undefined : arrival === "routine" && !this.recognition.lessons.hasReal)
      return { isDismissed: true };

    const silence = this.#host.silenceOf(found);
    const isTriaged = origin.triage !== false;
    const isSigned = finding.type !== "health" && alarm.severity !== "info" && !isRecovery;
    const {
      isFamiliar,
      looksFalse = false,
      group,
      ...likeness
    } = this.#recall({ ...alarm, silence }, arrival, isRecovery, isSigned);
    const looksReal = likeness.looksReal === true || arrival === "real";
    alarm.finding = likeness.finding;
    const mayFlap = isComing && isTriaged && finding.type !== "limit" && !looksReal;
    const { size } = sizeOf(finding, at);
    const run = mayFlap ? this.flapping.runFor(key, size) : undefined;
    const { incident, ...place } = this.ledger.place(alarm, this.#teller.spansOf(origin).closeMs);
    const news = run && was ? "flapping" : place.news;
    const decision = decide({
      ...{
        severity: alarm.severity,
        isSilenced: silence !== undefined,
        isLimit: finding.type === "limit",
        isRecovery,
        isFamiliar,
        looksFalse,
        looksReal,
        isTriaged,
      },
      ...{ ...place, news },
      // Whoever has acknowledged it believes that they know all, and gets no reminder.
      incident: incident && {
        hasPagedAsCritical: incident.hasPagedAsCritical,
        isGapOver: at >= incident.nextPageAt || incident.ack !== undefined,
      },
    });

    if (decision.action === "dismiss" || decision.action === "mute") {
      const outcome = this.#lower(alarm, decision, group, arrival === "routine");
      if (outcome.event && isSigned) this.recognition.told(alarm, outcome.event, false);
      return outcome;
    }
    if (decision.action === "hold") return { event: this.#teller.hold(alarm, silence as string) };
    if (isStatistical(finding)) this.familiarity.alarmed(finding, at);
    if (mayFlap) this.flapping.came(key, size, at);
    if (decision.action === "delay") alarm.owed = { at: (incident as Incident).nextPageAt, reason: news };
    else alarm.owed = was?.owed;
    const event = this.#admit(alarm, decision, incident, run);
    if (event && isSigned) this.recognition.told(alarm, event, true);
    return { event };
  }

  /** Whether its evidence reaches back into a trouble that has ended, or it is a move back from one that stands. */
  #isRecovery(alarm: Alarm): boolean {
    const { finding, at } = alarm;
    const { windowMs, weights, channels, onset = at } = finding;
    // An array feels a sensor's return only for a few readings, and then chiefly in that sensor.
    const reachMs = windowMs ?? Math.min(at - onset, weights ? this.#teller.spansOf(alarm.origin).closeMs : Infinity);
    if (channels.slice(0, 3).some((channel) => at - reachMs <= (this.returns.get(channel) ?? -Infinity))) return true;
    const sides = this.ledger.beside(alarm).flatMap((other) => other.finding.side ?? []);
    return sides.length > 0 && isHomeward(finding, sides, this.#host.pastOf(finding.channels[0]).usual);
  }

  /** What the channel's past and the verdicts make of it. */
  #recall(alarm: Alarm, arrival: Arrival, isRecovery: boolean, isSigned: boolean): Likeness & { isFamiliar: boolean } {
    const { finding, origin, at } = alarm;
    const spans = this.#teller.spansOf(origin);
    const mayBeLowered = arrival === "fresh" && isStatistical(finding) && !isRecovery && !isNeverLowered(origin);
    const past = this.#host.pastOf(finding.channels[0]);
    const moment = { at, isSettled: past.ageMs >= 4 * spans.lullMs, isSilenced: alarm.silence !== undefined, ...past };
    const isFamiliar = arrival === "routine" || (mayBeLowered && this.familiarity.note(finding, moment));
    return {
      isFamiliar,
      ...(isSigned ? this.recognition.meet(alarm, spans, { isFamiliar, mayBeMuted: mayBeLowered }) : { finding }),
    };
  }

  /** What is muted leaves an alarm that has paged as it was. */
  #lower(alarm: Alarm, { reason, action }: Decision, group: string | undefined, isSilent: boolean): Outcome {
    const { finding, origin, at } = alarm;
    const was = this.ledger.alarms.get(keyOf(origin, finding));
    if (action === "mute" && was?.isAway) this.#expire(was, at);
    const isDismissed = action === "dismiss" || (this.ledger.isOpen(was) && !was?.isAway);
    if (isSilent) return { isDismissed };
    const lowered = { ...reportOf(finding), severity: "info", reason, incident: group } as const;
    const event =
      reason === "familiar"
        ? this.#teller.ration(finding.channels[0], origin, { ...lowered, familiar: true }, at)
        : this.#host.write(origin.subject, lowered, at);
    if (!isDismissed) this.ledger.enter({ ...alarm, incident: event?.incident ?? "" });
    return { event, isDismissed };
  }

  /** `run` is given for an alarm that is flapping. It pages again if it stays. */
  #admit(
    alarm: Alarm,
    { reason, action }: Decision,
    incident: Incident | undefined,
    run: Run | undefined,
  ): Event | undefined {
    const { finding, origin, at } = alarm;
    const key = keyOf(origin, finding);
    const { closeMs, lullMs } = this.#teller.spansOf(origin);
    const graded: GradedFinding = { ...reportOf(finding), severity: alarm.severity, reason };
    if (run && !this.ledger.alarms.has(key)) {
      const past = `${finding.channels[0] ?? origin.subject} keeps changing (${run.comings + 1} times in ${formatDuration(at - run.since)})`;
      graded.summary = `${past}, so its incident stays open until it settles; now ${graded.summary}`;
      if (run.pauseMs < lullMs) graded.kind = "flapping";
    }
    const event =
      action === "page"
        ? this.#teller.page(alarm, graded, incident, at)
        : this.#teller.join(alarm, graded, incident as Incident);
    const entered = this.ledger.alarms.get(key) as Alarm;
    const { nextPageAt } = this.ledger.incidents.get(entered.incident) as Incident;
    if (run)
      entered.owed ??= { at: Math.max(at + Math.max(overstayMsOf(run), closeMs), nextPageAt), reason: "lasting" };
    return event;
  }

  #end(alarm: Alarm, finding: Finding, at: number): Event | undefined {
    const { origin, incident, since } = alarm;
    const isOpen = this.ledger.isOpen(alarm);
    const reason = finding.kind === "new-usual" || finding.lastsMs !== undefined ? "ended" : "recovery";
    const run = isOpen ? this.flapping.went(keyOf(origin, alarm.finding), at - since, at) : undefined;
    if (run && finding.kind !== "new-usual") {
      const hasPaged = Number(this.ledger.incidents.get(incident)?.pagedAt) >= since;
      Object.assign(alarm, { isAway: true, endsAt: at + calmMsOf(run), owed: undefined, wasSentAway: hasPaged });
      const end = { ...reportOf(finding), severity: "info", reason, incident } as const;
      return alarm.isUntold ? undefined : this.#host.write(origin.subject, end, at, hasPaged);
    }
    if (isOpen || finding.severity !== "info") return this.#teller.close(alarm, reportOf(finding), reason, at);
    // What was only noted, such as a harmless creep, ends without a word.
    this.ledger.remove(alarm);
    return undefined;
  }

  #expire(alarm: Alarm, at: number): void {
    const { origin, finding } = alarm;
    if (!alarm.isAway) {
      const { type, channels, lastsMs } = finding;
      const summary = `this is over: ${finding.summary}`;
      this.#end(alarm, { type, kind: "over", step: "end", severity: "info", channels, lastsMs, summary }, at);
      return;
    }
    const { comings = 0, since = at, endedAt = at } = this.flapping.settled(keyOf(origin, finding)) ?? {};
    const summary = `${finding.channels[0] ?? origin.subject} has settled, after ${comings} alarms in ${formatDuration(endedAt - since)}`;
    this.#teller.dismiss(alarm, { kind: "settled", evidence: { alarms: comings, last: finding.kind }, summary }, at);
  }

  #unmute(isMeant: (alarm: Alarm) => boolean, remark: string, at: number): void {
    for (const alarm of [...this.ledger.alarms.values()]) {
      if (alarm.severity === "info" || this.ledger.isOpen(alarm) || !isMeant(alarm)) continue;
      const { resembles: _, ...finding } = alarm.finding;
      if (alarm.silence === undefined) this.#raiseAgain({ ...alarm, finding }, remark, at);
    }
  }

  #raiseAgain(alarm: Alarm, remark: string, at: number): void {
    const { origin, finding } = alarm;
    this.ledger.remove(alarm);
    this.#raise({ origin, finding: { ...finding, summary: `${finding.summary}; ${remark}` } }, at, "stood");
    // The remark is of this moment, and no part of what the alarm says from now on.
    Object.assign(this.ledger.alarms.get(keyOf(origin, finding)) ?? {}, { finding });
  }

  /** What more readings have shown of an episode. A real fault that has not paged does so now. */
  #follow({ watch, source, device, incident, isAlarmed }: Episode, finding: Finding, at: number): void {
    const origin = { subject: watch, source, device };
    const isOpen = this.ledger.incidents.has(incident);
    if (finding.step === "raise")
      this.#raise({ origin, finding: { ...finding, lastsMs: this.#teller.spansOf(origin).lullMs } }, at, "real");
    else
      this.#host.write(
        watch,
        { ...reportOf(finding), severity: "info", incident: isOpen || !isAlarmed ? incident : undefined },
        at,
        isOpen,
      );
  }
}
