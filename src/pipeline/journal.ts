import type { Event } from "../model/event.js";
import type { GradedFinding } from "../model/finding.js";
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
  timeDoubtful = false;
  pending: Event[] = [];

  constructor(identity: Identity, timeline: Timeline) {
    this.#identity = { ...identity };
    this.#timeline = timeline;
  }

  /** The event opens an incident of its own until it is told of another. */
  write(watch: string, finding: GradedFinding, time: number): Event {
    const { gateway, epoch } = this.#identity;
    const seq = ++this.#identity.lastSeq;
    const id = `${gateway}:${epoch}:${seq}`;
    const { type, kind, severity, channels, onset, summary, ...details } = finding;
    const event: Event = {
      ...{ v: 1, id, seq, gateway, incident: id, type, kind, severity, watch, channels },
      detectedAt: this.#timeline.iso(time),
      ...(onset !== undefined && { onsetAt: this.#timeline.iso(onset) }),
      ...details,
      summary,
      ...(this.timeDoubtful && { timeDoubtful: true }),
    };
    this.pending.push(event);
    return event;
  }
}
