import { DAY, formatDuration } from "../model/duration.js";
import type { Event } from "../model/event.js";
import { type Finding, type GradedFinding, type Report, reportOf } from "../model/finding.js";
import type { Reason } from "../model/reason.js";
import type { Usual } from "../model/status.js";
import { listNames } from "../model/text.js";
import { type Alarm, type Incident, keyOf, type Ledger, type Origin, rankOf } from "./ledger.js";
import type { Quota } from "./quota.js";
import type { Reminder } from "./reminders.js";
import { type Spans, spansOf } from "./spans.js";

/** Until then a channel may not have shown all that it does in a week, and its pages say so. */
const YOUTH_MS = 7 * DAY;
const FAMILIAR_EVERY_MS = DAY / 2;
export const AFTER_SILENCE = "this still stands now that its silence is over";

export interface TellerHost {
  /** Numbers an event. A follow-up is one that whoever got a page needs too. */
  write(subject: string, finding: GradedFinding, time: number, isFollowUp?: boolean): Event;
  /** The usual time between a source's readings. */
  intervalOf(source: string): number;
  /** What an alarm's watch would say of it now. */
  presentOf(alarm: Alarm, time: number): Finding;
  /** For how long a channel has been watched, and what its long memory knows. */
  pastOf(channel: string): { ageMs: number; usual?: Usual };
}

/** Carries out what has been decided: it writes the event, and makes the ledger's entry. */
export class Teller {
  readonly #host: TellerHost;
  readonly #ledger: Ledger;
  readonly #quota: Quota;

  constructor(host: TellerHost, ledger: Ledger, quota: Quota) {
    this.#host = host;
    this.#ledger = ledger;
    this.#quota = quota;
  }

  spansOf({ source }: Origin): Spans {
    return spansOf(this.#host.intervalOf(source));
  }

  page(alarm: Alarm, graded: GradedFinding, incident: Incident | undefined, at: number): Event {
    const { origin, finding } = alarm;
    const { ageMs } = this.#host.pastOf(finding.channels[0]);
    const isYoung = (finding.type === "change" || finding.type === "spike") && ageMs < YOUTH_MS;
    const summary = isYoung ? `${graded.summary} (watched for only ${formatDuration(ageMs)})` : graded.summary;
    const page = { ...graded, summary, young: isYoung || undefined, page: true, incident: incident?.id } as const;
    const event = this.#host.write(origin.subject, page, at);
    this.#ledger.page({ ...alarm, incident: event.incident }, at, this.spansOf(origin).closeMs);
    return event;
  }

  /** One page pays all that its incident owes by then, in the words of the gravest. Only a limit's own page pays for it. */
  pageOwed(incident: Incident, at: number): void {
    const isLimit = ({ finding }: Alarm): number => Number(finding.type === "limit");
    const [alarm, ...rest] = this.#ledger
      .alarmsOf(incident)
      .filter(({ owed }) => Number(owed?.at) <= at)
      .sort((a, b) => rankOf(b) - rankOf(a) || isLimit(b) - isLimit(a));
    const reason = alarm.owed?.reason;
    const others = rest.filter((one) => !isLimit(one));
    for (const other of others) other.owed = undefined;
    const names = [...new Set(others.map(({ origin }) => origin.subject))].filter(
      (name) => name !== alarm.origin.subject,
    );
    const also = names.length > 0 ? `, as do alarms of ${listNames(names)}` : "";
    const isUnsilenced = reason === "unsilenced";
    const finding = isUnsilenced ? this.#host.presentOf(alarm, at) : alarm.finding;
    const remark = isUnsilenced ? AFTER_SILENCE : `this still stands after ${formatDuration(at - alarm.at)}`;
    const summary = `${finding.summary}; ${remark}${also}`;
    this.page(alarm, { ...reportOf(finding), severity: alarm.severity, reason, summary }, incident, at);
  }

  /** A reminder tells nothing new, so it leaves the incident's gap as it is. */
  remind({ incident, alarm, at }: Reminder): void {
    const finding = this.#host.presentOf(alarm, at);
    const summary = `${finding.summary}; nobody has acknowledged this in ${formatDuration(at - incident.pagedAt)}`;
    const page = { severity: alarm.severity, reason: "reminder", page: true, incident: incident.id } as const;
    this.#host.write(alarm.origin.subject, { ...reportOf(finding), ...page, summary }, at);
    Object.assign(incident, { remindedAt: at, pages: incident.pages + 1 });
  }

  /** One that has paged stays in its incident, and any other stands in none. */
  hold(alarm: Alarm, silence: string): Event {
    const { origin, finding, at } = alarm;
    const was = this.#ledger.alarms.get(keyOf(origin, finding));
    const held = { severity: "info", reason: "silenced", incident: was?.incident || undefined } as const;
    const event = this.#host.write(
      origin.subject,
      { ...reportOf(finding), ...held, evidence: { ...finding.evidence, silence } },
      at,
    );
    this.#ledger.enter({ ...alarm, incident: event.incident, silence });
    return event;
  }

  join(alarm: Alarm, graded: GradedFinding, { id: incident, paged }: Incident): Event | undefined {
    const { origin, finding, at } = alarm;
    const key = keyOf(origin, finding);
    const was = this.#ledger.alarms.get(key);
    const event =
      was && !was.wasSentAway
        ? this.ration(key, origin, { ...graded, incident }, at)
        : this.#host.write(origin.subject, { ...graded, incident }, at, paged.includes(key));
    this.#ledger.enter({ ...alarm, incident, isUntold: !event && (was?.isAway || was?.isUntold) });
    return event;
  }

  close(alarm: Alarm, report: Report, reason: Reason, at: number): Event {
    const { origin, finding, incident } = alarm;
    const hadPaged = this.#ledger.incidents.get(incident)?.paged.includes(keyOf(origin, finding));
    const resolved = this.#ledger.remove(alarm) || undefined;
    const end = { ...report, severity: "info", reason, incident: incident || undefined, resolved } as const;
    return this.#host.write(origin.subject, end, at, hadPaged);
  }

  /** Ends an alarm that no watch has ended. */
  dismiss(alarm: Alarm, words: Pick<Report, "kind" | "summary" | "evidence">, at: number): void {
    this.close(alarm, { type: alarm.finding.type, channels: alarm.finding.channels, ...words }, "ended", at);
  }

  /** Tells what pages nobody, unless its like has been told too often of late. */
  ration(key: string, origin: Origin, finding: GradedFinding, at: number): Event | undefined {
    const untold = this.#quota.take(key, at, finding.familiar ? FAMILIAR_EVERY_MS : this.spansOf(origin).lullMs);
    if (untold === undefined) return undefined;
    const more = `${untold} more ${finding.familiar ? "familiar " : ""}${untold > 1 ? "changes" : "change"}`;
    const counted = {
      ...finding,
      summary: `${finding.summary} (after ${more})`,
      evidence: { ...finding.evidence, untold },
    };
    return this.#host.write(origin.subject, untold > 0 ? counted : finding, at);
  }
}
