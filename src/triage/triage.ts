import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";
import type { Event, Severity } from "../model/event.js";
import type { Finding, GradedFinding } from "../model/finding.js";
import { type AlarmHistory, beginHistory, flappingNotice, lull, treat } from "./alarm-history.js";
import { grade } from "./severity.js";

/** A span of time that follows the pace of a source: so many readings, within bounds. */
interface Span {
  readings: number;
  leastMs: number;
  mostMs: number;
}

/** Alarms that follow an incident's first by no more than this belong to it. */
const CLOSE: Span = { readings: 10, leastMs: 10 * SECOND, mostMs: HOUR };
/** A ramp that has doubled pages again, unless the last page is as fresh as this. */
const FRESH: Span = { readings: 20, leastMs: 20 * SECOND, mostMs: 2 * HOUR };
/** The quiet that ends a burst of alarms, and the quiet after which a subject's past is forgotten. */
const LULL: Span = { readings: 200, leastMs: MINUTE, mostMs: DAY / 4 };
const REST: Span = { readings: 3000, leastMs: HOUR, mostMs: DAY / 2 };

export interface SavedTriage {
  incidents: Map<string, { id: string; opened: number; onset: number }>;
  histories: Map<string, AlarmHistory>;
}

/** What triage needs of the pipeline. */
export interface TriageHost {
  /** Numbers an event, which opens an incident of its own until it is told of another. */
  write(subject: string, finding: GradedFinding, time: number): Event;
  /** The usual time between a source's readings. */
  intervalOf(source: string): number;
}

/** Where a finding comes from. */
export interface Origin {
  /** The watch; for health, the source, channel or part of the agent. */
  subject: string;
  source: string;
  /** The severity that the user gave the watch's alarms. */
  severity?: Severity;
}

/** Decides whether a finding pages: its severity, its incident, and whether it is more of the same, to be summarised. */
export class Triage {
  readonly #host: TriageHost;
  #incidents: SavedTriage["incidents"] = new Map();
  #histories = new Map<string, AlarmHistory>();

  constructor(host: TriageHost) {
    this.#host = host;
  }

  /** Returns the event, unless the finding was held back. The agent's news of itself comes graded, and never is. */
  judge(found: Finding | GradedFinding, { subject, source, severity }: Origin, at: number): Event | undefined {
    if ("severity" in found) return this.#tell(subject, source, found, at);
    const finding = grade(found, severity);
    const key = `${finding.type}\0${subject}`;
    if (!this.#histories.has(key) && finding.severity === "info") return this.#tell(subject, source, finding, at);
    const history = this.#histories.get(key) ?? beginHistory(subject, source, at);
    this.#histories.set(key, history);
    const treatment = treat(history, finding, at, this.#length(CLOSE, source) / 2);
    history.held = treatment === "hold" ? finding : undefined;
    if (treatment === "hold") return undefined;
    const pagedAt = this.#incidents.get(source)?.opened ?? -Infinity;
    if (treatment === "news" || (treatment === "worse" && at - pagedAt > this.#length(FRESH, source))) {
      const event = this.#tell(subject, source, finding, at);
      history.incident = event.incident;
      return event;
    }
    const event = this.#host.write(subject, treatment === "flapping" ? flappingNotice(history, finding) : finding, at);
    event.incident = history.incident;
    return event;
  }

  /** Summarises the bursts that have had their lull or, at the end of a recording, all of them. */
  sweep(now: number, all: boolean = false): void {
    for (const [key, history] of this.#histories) {
      const quiet = now - history.last;
      if (history.flaps > 0 && (all || quiet > this.#length(LULL, history.source))) {
        const summary = lull(history);
        if (summary) this.#host.write(history.subject, summary, now).incident = history.incident;
      }
      if (quiet > this.#length(REST, history.source)) this.#histories.delete(key);
    }
  }

  save(): SavedTriage {
    return { incidents: this.#incidents, histories: this.#histories };
  }

  restore(saved: SavedTriage): void {
    ({ incidents: this.#incidents, histories: this.#histories } = structuredClone(saved));
  }

  /** Only alarms open an incident for others to join. */
  #tell(subject: string, source: string, finding: GradedFinding, at: number): Event {
    const event = this.#host.write(subject, finding, at);
    const open = this.#incidents.get(source);
    const { onset = at } = finding;
    const close = this.#length(CLOSE, source);
    // A slow detector's alarm belongs with the others that began when it did.
    if (open && (at - open.opened <= close || Math.abs(onset - open.onset) <= close / 2)) event.incident = open.id;
    else if (finding.severity !== "info") this.#incidents.set(source, { id: event.id, opened: at, onset });
    return event;
  }

  /** However slow the source, a span holds a few of its readings. */
  #length({ readings, leastMs, mostMs }: Span, source: string): number {
    const interval = this.#host.intervalOf(source);
    return Math.max(Math.min(Math.max(readings * interval, leastMs), mostMs), 3 * interval);
  }
}
