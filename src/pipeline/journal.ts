import type { Event } from "../model/event.js";
import type { GradedFinding } from "../model/finding.js";
import { Labels } from "./labels.js";
import type { Timeline } from "./timeline.js";

/** Who is speaking, and the number of the last event spoken. */
export interface Identity {
  gateway: string;
  /** Drawn at random with each new data folder. */
  epoch: string;
  lastSeq: number;
}

/** Makes numbered events of findings. */
export class Journal {
  readonly #identity: Identity;
  readonly #timeline: Timeline;
  readonly labels = new Labels();
  timeDoubtful = false;
  pending: Event[] = [];
  /** Those of them that whoever got a page needs too. */
  followUps = new Set<Event>();

  constructor(identity: Identity, timeline: Timeline) {
    this.#identity = { ...identity };
    this.#timeline = timeline;
  }

  get nextSeq(): number {
    return this.#identity.lastSeq + 1;
  }

  /** Without an incident, the event is the first of its own. */
  write(watch: string, finding: GradedFinding, time: number, isFollowUp: boolean = false): Event {
    const { gateway, epoch } = this.#identity;
    const seq = ++this.#identity.lastSeq;
    const id = `${gateway}:${epoch}:${seq}`;
    const { type, kind, severity, channels, onset, summary, incident = id, ...details } = finding;
    const event: Event = {
      ...{ v: 1, id, seq, gateway, incident, type, kind, severity, watch, channels },
      detectedAt: this.#timeline.iso(time),
      ...(onset !== undefined && { onsetAt: this.#timeline.iso(onset) }),
      ...Object.fromEntries(Object.entries(details).filter(([, value]) => value !== undefined)),
      summary: `${this.labels.apply(summary, channels)}${details.note ? `; note: ${details.note}` : ""}`,
      ...(this.timeDoubtful && { timeDoubtful: true }),
    };
    this.pending.push(event);
    if (isFollowUp) this.followUps.add(event);
    return event;
  }
}
