import { edgesOf } from "../../detect/array/index.js";
import type { WatchOptions } from "../../detect/index.js";
import type { ChannelLabel, Finding, Watch } from "../../detect/watch.js";
import { graphOf } from "../../explain/subset-scan.js";
import type { Event } from "../../model/event.js";
import type { Journal } from "../journal.js";
import type { Slot } from "../runner.js";
import type { Timeline } from "../timeline.js";
import { ArrayExplainer } from "./array-explainer.js";
import { type Explainer, type Explanation, isDue } from "./explainer.js";
import { SeriesExplainer } from "./series-explainer.js";

/** None for a watch whose events say all that there is to say. */
export function explainerFor(
  options: WatchOptions,
  watch: Watch,
  labels: readonly ChannelLabel[],
  timeline: Timeline,
): Explainer | undefined {
  const iso = (time: number): string => timeline.iso(time);
  if (options.type === "change" || watch.derived) return new SeriesExplainer(watch, labels, iso);
  if (options.type !== "array") return undefined;
  const edges = edgesOf(options);
  return new ArrayExplainer(labels, edges && graphOf(labels.length, edges), iso);
}

/** Writes explanations when they are due. They go straight to the journal: none is ever held back or pages. */
export class Explanations {
  readonly #journal: Journal;
  readonly #timeline: Timeline;
  readonly #spoke: Set<Slot>;
  #waiting = new Set<Slot>();

  /** A slot that has explained something is added to `spoke`. */
  constructor(journal: Journal, timeline: Timeline, spoke: Set<Slot>) {
    this.#journal = journal;
    this.#timeline = timeline;
    this.#spoke = spoke;
  }

  /** Call it whenever the running watches have changed. */
  adopt(slots: Iterable<Slot>): void {
    this.#waiting = new Set([...slots].filter((slot) => slot.explainer?.waiting));
  }

  /** `event` is undefined if the finding was held back. */
  follow(slot: Slot, { type, kind, onset }: Finding, event: Event | undefined): void {
    if (type !== "change" || !slot.explainer) return;
    const { now } = this.#timeline;
    const { id, seq, incident, channels, weights } = event ?? ({} as Event);
    const cause = {
      kind,
      onset: onset ?? now,
      detected: now,
      event: event && { id, seq, incident, channels, weights },
    };
    this.#write(slot, slot.explainer.follow(cause));
    if (slot.explainer.waiting) this.#waiting.add(slot);
  }

  /** Explains the oldest change that is due, and no more, so that a fault on many channels never holds up reading. */
  next(): void {
    if (this.#waiting.size === 0) return;
    let oldest: Slot | undefined;
    for (const slot of this.#waiting) {
      const wait = slot.explainer?.waiting;
      if (!wait) this.#waiting.delete(slot);
      else if (seqOf(slot) < seqOf(oldest) && isDue(wait, this.#timeline.now, slot.interval)) oldest = slot;
    }
    if (oldest) this.#write(oldest, oldest.explainer?.conclude());
  }

  /** Explains all that wait, with what has been seen. */
  finish(): void {
    const slots = [...this.#waiting].sort((a, b) => seqOf(a) - seqOf(b));
    for (const slot of slots) this.#write(slot, slot.explainer?.conclude());
  }

  #write(slot: Slot, explanations: Explanation[] = []): void {
    const timeline = this.#timeline;
    for (const { about, finding, interval, ended } of explanations) {
      const [first, ...others] = about;
      const links = {
        about: first.id,
        ...(others.length > 0 && { alsoAbout: others.map(({ id }) => id) }),
        onsetInterval: [timeline.iso(interval[0]), timeline.iso(interval[1])],
        ...(ended !== undefined && { endedAt: timeline.iso(ended) }),
      };
      this.#journal.write(slot.name, { ...links, ...finding }, timeline.now).incident = first.incident;
      this.#spoke.add(slot);
    }
  }
}

const seqOf = (slot: Slot | undefined): number => slot?.explainer?.waiting?.seq ?? Number.MAX_SAFE_INTEGER;
