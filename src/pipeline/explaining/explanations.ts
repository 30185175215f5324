import type { Event } from "../../model/event.js";
import type { Finding } from "../../model/finding.js";
import type { Journal } from "../journal.js";
import type { WatchRunner } from "../runner.js";
import type { Timeline } from "../timeline.js";
import { type Explanation, isDue } from "./explainer.js";

/** Writes explanations when they are due. They go straight to the journal: none is ever held back or pages. */
export class Explanations {
  readonly #journal: Journal;
  readonly #timeline: Timeline;
  readonly #spoke: Set<WatchRunner>;
  #waiting = new Set<WatchRunner>();

  /** A runner that has explained something is added to `spoke`. */
  constructor(journal: Journal, timeline: Timeline, spoke: Set<WatchRunner>) {
    this.#journal = journal;
    this.#timeline = timeline;
    this.#spoke = spoke;
  }

  /** Call it whenever the running watches have changed. */
  adopt(runners: Iterable<WatchRunner>): void {
    this.#waiting = new Set([...runners].filter((runner) => runner.explainer?.waiting));
  }

  /** `event` is undefined if the finding was held back. */
  follow(runner: WatchRunner, { type, kind, onset }: Finding, event: Event | undefined): void {
    if (type !== "change" || !runner.explainer) return;
    const { id, seq, incident, channels, weights } = event ?? ({} as Event);
    const cause = {
      kind,
      onset: onset ?? runner.time,
      detected: runner.time,
      event: event && { id, seq, incident, channels, weights },
    };
    this.#write(runner, runner.explainer.follow(cause));
    if (runner.explainer.waiting) this.#waiting.add(runner);
  }

  /** Explains the oldest change that is due, and no more, so that a fault on many channels never holds up reading. */
  next(): void {
    if (this.#waiting.size === 0) return;
    let oldest: WatchRunner | undefined;
    for (const runner of this.#waiting) {
      const wait = runner.explainer?.waiting;
      if (!wait) this.#waiting.delete(runner);
      else if (seqOf(runner) < seqOf(oldest) && isDue(wait, this.#timeline.now, runner.interval)) oldest = runner;
    }
    if (oldest) this.#write(oldest, oldest.explainer?.conclude());
  }

  /** Explains all that wait, with what has been seen. */
  finish(): void {
    const runners = [...this.#waiting].sort((a, b) => seqOf(a) - seqOf(b));
    for (const runner of runners) this.#write(runner, runner.explainer?.conclude());
  }

  #write(runner: WatchRunner, explanations: Explanation[] = []): void {
    const timeline = this.#timeline;
    for (const { about, finding, interval, ended } of explanations) {
      const [first, ...others] = about;
      const links = {
        about: first.id,
        ...(others.length > 0 && { alsoAbout: others.map(({ id }) => id) }),
        onsetInterval: [timeline.iso(interval[0]), timeline.iso(interval[1])],
        ...(ended !== undefined && { endedAt: timeline.iso(ended) }),
      };
      this.#journal.write(runner.name, { ...links, ...runner.restate(finding) }, timeline.now).incident =
        first.incident;
      this.#spoke.add(runner);
    }
  }
}

const seqOf = (runner: WatchRunner | undefined): number => runner?.explainer?.waiting?.seq ?? Number.MAX_SAFE_INTEGER;
