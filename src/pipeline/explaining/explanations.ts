import type { Event } from "../../model/event.js";
import type { Finding } from "../../model/finding.js";
import type { Picture } from "../../model/picture.js";
import type { Journal } from "../journal.js";
import type { WatchRunner } from "../runner.js";
import type { Timeline } from "../timeline.js";
import { type Explanation, isDue } from "./explainer.js";
import { sharpened } from "./sharpen.js";

type Show = (seq: number, picture: Picture) => void;

/** Writes explanations when they are due. They go straight to the journal: none is ever held back or pages. */
export class Explanations {
  readonly #journal: Journal;
  readonly #timeline: Timeline;
  readonly #spoke: Set<WatchRunner>;
  readonly #show: Show;
  readonly #isOpen: (incident: string) => boolean;
  #counters: WatchRunner[] = [];
  #waiting = new Set<WatchRunner>();

  /** A runner that has explained something is added to `spoke`. */
  constructor(
    journal: Journal,
    timeline: Timeline,
    spoke: Set<WatchRunner>,
    show: Show,
    isOpen: (incident: string) => boolean,
  ) {
    this.#isOpen = isOpen;
    this.#show = show;
    this.#journal = journal;
    this.#timeline = timeline;
    this.#spoke = spoke;
  }

  /** Call it whenever the running watches have changed. */
  adopt(runners: Iterable<WatchRunner>): void {
    const all = [...runners];
    this.#waiting = new Set(all.filter((runner) => runner.explainer?.waiting));
    this.#counters = all.filter(({ options }) => options.type === "count");
  }

  /** `event` is undefined if the finding was held back. */
  follow(runner: WatchRunner, { type, kind, step, onset }: Finding, event: Event | undefined): void {
    // An end without an onset is no change of its own.
    if (type !== "change" || !runner.explainer || (step === "end" && onset === undefined)) return;
    const { id, seq, incident, channels, weights, region } = event ?? ({} as Event);
    const cause = {
      kind,
      onset: onset ?? runner.time,
      detected: runner.time,
      event: event && { id, seq, incident, channels, weights, ...(region && { region }) },
    };
    if (event && runner.explainer.picture) this.#show(seq, runner.explainer.picture);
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
    for (const explanation of explanations) {
      const { about, finding, interval, ended, picture } = sharpened(explanation, runner, this.#counters);
      const [first, ...others] = about;
      if (picture) this.#show(first.seq, picture);
      const links = {
        about: first.id,
        ...(others.length > 0 && { alsoAbout: others.map(({ id }) => id) }),
        ...(interval && { onsetInterval: [timeline.iso(interval[0]), timeline.iso(interval[1])] }),
        ...(ended !== undefined && { endedAt: timeline.iso(ended) }),
      };
      const { incident } = first;
      const isFollowUp = about.some(({ id }) => id === incident) && this.#isOpen(incident);
      this.#journal.write(runner.name, { ...links, ...runner.restate(finding), incident }, timeline.now, isFollowUp);
      this.#spoke.add(runner);
    }
  }
}

const seqOf = (runner: WatchRunner | undefined): number => runner?.explainer?.waiting?.seq ?? Number.MAX_SAFE_INTEGER;
