import type { Lessons } from "../lessons/lessons.js";
import { DAY, HOUR } from "../model/duration.js";
import type { Event, Severity } from "../model/event.js";
import type { Finding, GradedFinding } from "../model/finding.js";
import type { Usual } from "../model/status.js";
import { type AlarmHistory, beginHistory, flappingNotice, lull, treat } from "./alarm-history.js";
import type { Episode } from "./episode.js";
import { Familiarity } from "./familiarity.js";
import { type Alarm, Pager, type SavedPager } from "./pager.js";
import type { SavedPrecedents } from "./precedents.js";
import { Quota, type SavedQuota } from "./quota.js";
import { type Encounter, Recognition, type RecognitionHost, type SavedRecognition } from "./recognition.js";
import { grade } from "./severity.js";
import { partOf } from "./size.js";
import { spansOf } from "./spans.js";

/** The kinds of the `unusual` watch, which keeps its own past and speaks seldom. */
const OF_LONG_MEMORY = new Set(["unusual", "usual", "new-usual"]);

export interface SavedTriage {
  histories: Map<string, AlarmHistory>;
  precedents: SavedPrecedents;
  quota: SavedQuota;
  pager: SavedPager;
  recognition: SavedRecognition;
}

/** What triage needs of the pipeline. */
export interface TriageHost extends Pick<RecognitionHost, "trailsOf" | "signed"> {
  /** Numbers an event, which opens an incident of its own until it is told of another. */
  write(subject: string, finding: GradedFinding, time: number): Event;
  /** The usual time between a source's readings. */
  intervalOf(source: string): number;
  /** For how long a channel has been watched, and what its long memory knows. */
  pastOf(channel: string): { ageMs: number; usual?: Usual };
}

/** Where a finding comes from. */
export interface Origin {
  /** The watch; for health, the source, channel or part of the agent. */
  subject: string;
  source: string;
  device?: string;
  /** The user's settings for the watch. */
  severity?: Severity;
  triage?: boolean;
  /** The channel does this every day, so it is told only if it looks like a real fault. */
  isRoutine?: boolean;
}

/** Decides what becomes of a finding: its severity, whether it is told or summarised, its incident, and whether it pages. */
export class Triage {
  readonly #host: TriageHost;
  readonly #familiarity = new Familiarity();
  readonly #quota = new Quota();
  readonly #pager = new Pager();
  readonly #recognition: Recognition;
  #histories = new Map<string, AlarmHistory>();
  #tidiedAt = Number.NEGATIVE_INFINITY;

  constructor(host: TriageHost) {
    this.#host = host;
    this.#recognition = new Recognition({
      ...host,
      follow: (episode, finding, at) => this.#follow(episode, finding, at),
    });
  }

  teach(lessons: Lessons): void {
    this.#recognition.lessons = lessons;
  }

  /** Returns the event, unless the finding was held back. The agent's news of itself comes graded, and never is. */
  judge(found: Finding | GradedFinding, origin: Origin, at: number): Event | undefined {
    const { subject, source, device = "", severity, triage = true } = origin;
    const isOwnNews = "severity" in found;
    const finding = isOwnNews ? found : grade(found, severity);
    const key = `${finding.type}\0${subject}${finding.region ? `\0${partOf(finding)}` : ""}`;
    const alarm: Alarm = {
      finding,
      part: finding.type === "health" || finding.type === "limit" ? key : `channel\0${partOf(finding)}`,
      device: `${source}\0${device}`,
      at,
      spans: spansOf(this.#host.intervalOf(source)),
      isTriaged: triage && !isOwnNews,
    };
    if (isOwnNews) return this.#tell(subject, alarm);
    if (finding.region && finding.kind === "cleared" && !this.#pager.close(alarm)) return undefined;
    const encounter: Encounter = { subject, source, device, severity: finding.severity };
    if (origin.isRoutine) return this.#judgeRoutine(alarm, encounter);
    const isOfLongMemory = OF_LONG_MEMORY.has(finding.kind);
    const mayBeLowered = triage && severity === undefined;
    if (mayBeLowered && !isOfLongMemory) alarm.finding = this.#lower(alarm);
    alarm.isSigned = finding.type !== "health" && finding.severity !== "info";
    if (alarm.isSigned && alarm.finding.severity === "info" && !alarm.finding.familiar) {
      // A return: the end of a repair may be the fault again.
      alarm.isSigned = false;
      const relapse = this.#judgeRoutine({ ...alarm, finding }, encounter);
      if (relapse) return relapse;
    }
    const mayBeMuted = mayBeLowered && finding.type !== "limit" && finding.severity !== "critical";
    if (alarm.isSigned) this.#recognition.meet(alarm, { ...encounter, mayBeMuted });
    if (isOfLongMemory || alarm.mustPage) return this.#tell(subject, alarm);
    if (alarm.finding.familiar && this.#host.pastOf(finding.channels[0]).ageMs > DAY)
      return this.#ration(subject, alarm);
    if (!this.#histories.has(key) && finding.severity === "info") return this.#tell(subject, alarm);
    const history = this.#histories.get(key) ?? beginHistory(subject, source, at);
    this.#histories.set(key, history);
    const treatment = treat(history, finding, at, alarm.spans.closeMs / 2);
    history.held = treatment === "hold" ? alarm.finding : undefined;
    if (treatment === "hold") return undefined;
    if (treatment === "flapping") alarm.finding = flappingNotice(history, alarm.finding);
    const event = this.#tell(subject, alarm);
    history.incident = event.incident;
    return event;
  }

  /** Summarises the bursts that have had their lull or, at the end of a recording, all of them. */
  sweep(now: number, all: boolean = false): void {
    this.#recognition.sweep(now);
    for (const [key, history] of this.#histories) {
      const quiet = now - history.last;
      const { lullMs, restMs } = spansOf(this.#host.intervalOf(history.source));
      if (history.flaps > 0 && (all || quiet > lullMs)) {
        const summary = lull(history);
        if (summary) this.#host.write(history.subject, summary, now).incident = history.incident;
      }
      if (quiet > restMs) this.#histories.delete(key);
    }
    if (Math.floor(now / HOUR) === this.#tidiedAt) return;
    this.#tidiedAt = Math.floor(now / HOUR);
    for (const part of [this.#familiarity.precedents, this.#quota, this.#pager]) part.forget(this.#tidiedAt * HOUR);
  }

  save(): SavedTriage {
    const precedents = this.#familiarity.precedents.state;
    const [quota, pager, recognition] = [this.#quota.state, this.#pager.state, this.#recognition.state] as const;
    return { histories: this.#histories, precedents, quota, pager, recognition };
  }

  restore(saved: SavedTriage): void {
    const { histories, precedents, quota, pager, recognition } = structuredClone(saved);
    this.#histories = histories;
    this.#familiarity.precedents.state = precedents;
    this.#quota.state = quota;
    this.#pager.state = pager;
    this.#recognition.state = recognition;
  }

  #judgeRoutine(alarm: Alarm, encounter: Encounter): Event | undefined {
    if (alarm.finding.type !== "change" || !this.#recognition.lessons.hasReal) return undefined;
    alarm.finding = { ...alarm.finding, severity: "info", familiar: true };
    alarm.isSigned = true;
    this.#recognition.meet(alarm, encounter);
    return alarm.mustPage ? this.#tell(encounter.subject, alarm) : undefined;
  }

  /** A change that the channel is known to make, or that ends its trouble, is no alarm. */
  #lower(alarm: Alarm): GradedFinding {
    const { finding, at, spans } = alarm;
    if (finding.severity === "info" && finding.kind !== "trend") return finding;
    const past = this.#host.pastOf(finding.channels[0]);
    const isFamiliar = this.#familiarity.note(finding, { at, ...past });
    if (past.ageMs < spans.youthMs) return finding;
    if (this.#pager.isReturn(alarm)) {
      const evidence = { ...finding.evidence, isBack: true };
      return { ...finding, severity: "info", evidence, summary: `${finding.summary}, back to where it was` };
    }
    return isFamiliar ? { ...finding, severity: "info", familiar: true } : finding;
  }

  #ration(subject: string, alarm: Alarm): Event | undefined {
    const { finding, at } = alarm;
    const untold = this.#quota.take(finding.channels[0], at);
    if (untold === undefined) return undefined;
    const summary = `${finding.summary} (after ${untold} more familiar ${untold > 1 ? "changes" : "change"})`;
    if (untold > 0) alarm.finding = { ...finding, summary, evidence: { ...finding.evidence, untold } };
    return this.#tell(subject, alarm);
  }

  #tell(subject: string, alarm: Alarm): Event {
    const event = this.#host.write(subject, alarm.finding, alarm.at);
    this.#pager.place(event, alarm);
    if (alarm.isSigned) this.#recognition.told(alarm, event);
    return event;
  }

  #follow({ watch, source, device, incident }: Episode, finding: GradedFinding, at: number): void {
    if (finding.severity === "info") {
      this.#host.write(watch, finding, at).incident = incident;
      return;
    }
    const place = { part: `channel\0${partOf(finding)}`, device: `${source}\0${device}` };
    const spans = spansOf(this.#host.intervalOf(source));
    this.#tell(watch, { finding, ...place, at, spans, isTriaged: true, isSigned: true, mustPage: true });
  }
}
