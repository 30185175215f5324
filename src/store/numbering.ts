import { randomBytes } from "node:crypto";
import { type Event, seqOf } from "../model/event.js";

export interface SavedNumbering {
  lastSeq: number;
  /** Each epoch with the first `seq` that bears it, oldest first. */
  epochs: [firstSeq: number, epoch: string][];
}

const MOST_EPOCHS = 16;

const drawEpoch = (): string => randomBytes(6).readUIntBE(0, 6).toString(36).padStart(8, "0").slice(-8);

/**
 * Keeps ids from repeating. An event that is published without having reached the disk may have its `seq` used again
 * after a restart, so it gets a new epoch, which the folder adopts once it can be written.
 */
export class Numbering {
  lastSeq: number;
  readonly #epochs: SavedNumbering["epochs"];
  /** Whether the disk knows the current epoch, so that a restart would go on with it. */
  #stored: boolean;

  constructor(saved: SavedNumbering | undefined, lastSeq: number = 0) {
    this.lastSeq = saved?.lastSeq ?? lastSeq;
    this.#epochs = saved?.epochs ?? [[lastSeq + 1, drawEpoch()]];
    this.#stored = saved !== undefined;
  }

  get epoch(): string {
    return this.#epochs[this.#epochs.length - 1][1];
  }

  save(): SavedNumbering {
    return { lastSeq: this.lastSeq, epochs: this.#epochs };
  }

  markStored(): void {
    this.#stored = true;
  }

  /** Makes sure that events from `firstSeq` on bear an epoch that no restart will use. */
  diverge(firstSeq: number): void {
    if (!this.#stored) return;
    this.#stored = false;
    this.#epochs.push([firstSeq, drawEpoch()]);
    if (this.#epochs.length > MOST_EPOCHS) this.#epochs.shift();
  }

  /** Gives the event's ids the epoch that goes with their `seq`. */
  stamp(event: Event): void {
    event.id = this.stamped(event.id);
    event.incident = this.stamped(event.incident);
    if (event.about) event.about = this.stamped(event.about);
    if (event.alsoAbout) event.alsoAbout = event.alsoAbout.map((id) => this.stamped(id));
  }

  stamped(id: string): string {
    const epoch = this.#epochs.findLast(([firstSeq]) => firstSeq <= seqOf(id))?.[1];
    return epoch ? id.replace(/:[^:]*(:\d+)$/, `:${epoch}$1`) : id;
  }
}
