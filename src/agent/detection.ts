import type { Config } from "../config/schema.js";
import type { Lessons } from "../lessons/lessons.js";
import type { Checkpoint } from "../model/checkpoint.js";
import { formatDuration, MINUTE } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import type { Event } from "../model/event.js";
import { FrameKeeper } from "../model/frame-keeper.js";
import type { SignedIncident } from "../model/lesson.js";
import type { Reading } from "../model/reading.js";
import type { Snapshot } from "../model/snapshot.js";
import type { OpenIncident, SilenceReport } from "../model/status.js";
import type { Demand, FeedSink } from "../pipeline/feeder.js";
import { type News, Pipeline } from "../pipeline/pipeline.js";
import type { Inherited } from "../pipeline/take-over.js";
import { packed } from "../store/checkpoints.js";
import { INCIDENTS_NOTE, SILENCES_NOTE } from "../store/queries.js";
import type { Store } from "../store/store.js";
import { Allowance } from "../system/allowance.js";
import type { Clock } from "../system/clock.js";
import { Timekeeper } from "./clock.js";
import { Intake } from "./intake.js";
import { mishap } from "./mishap.js";
import type { SourceListener } from "./sources.js";

/** Where release 2 kept its open incidents. */
const RELEASE_2_NOTE = "open";

const idsOf = (silences: readonly SilenceReport[]): string => silences.map(({ id }) => id).join("\0");

/** What the watches know, across a change of configuration that may be rolled back. */
export interface Handover {
  /** It is given the state of each watch that the change removes or makes learn anew. */
  displaced?: Checkpoint[];
  /** In a rollback, the watches that come back go on from these. */
  restored?: readonly Checkpoint[];
}

export interface DetectionHooks {
  /** The events are on disk, or held for it. */
  committed(events: Event[]): void;
  request(demand: Demand): void;
  latest?: FeedSink["latest"];
  signed(incident: SignedIncident): void;
  /** A source or a watch has broken. Returns true if a rollback will deal with it. */
  broke(what: string, source?: string): boolean;
}

/** The pipeline, joined to a clock and a store. */
export class Detection implements SourceListener {
  #pipeline!: Pipeline;
  readonly #intake = new Intake((reading) => this.#push(reading));
  readonly #store: Store;
  readonly #clock: Clock;
  readonly #hooks: DetectionHooks;
  readonly #timekeeper: Timekeeper;
  #setup!: { config: Config; sources: string[] };
  /** A value that hovers at a limit must not wear out the card. */
  readonly #saves = new Allowance(20, MINUTE);
  /** The ids of the silences that the store has been told of. */
  #silenced: string;
  #lessons: Lessons | undefined;
  #crashedAt = Number.NEGATIVE_INFINITY;

  constructor(store: Store, clock: Clock, hooks: DetectionHooks) {
    this.#store = store;
    this.#clock = clock;
    this.#hooks = hooks;
    this.#silenced = idsOf(store.recall<SilenceReport[]>(SILENCES_NOTE) ?? []);
    const lastKnown = store.recall<Snapshot>("snapshot")?.takenAt ?? 0;
    this.#timekeeper = new Timekeeper(clock, lastKnown, (deltaMs) => this.#clockJumped(deltaMs));
  }

  /** With all that has been read so far. */
  get pipeline(): Pipeline {
    this.#intake.drain();
    return this.#pipeline;
  }

  get isTimeDoubtful(): boolean {
    return this.#timekeeper.isDoubtful();
  }

  /** Starts a new pipeline from saved states. */
  build(config: Config, sources: string[], checkpoints: readonly Checkpoint[]): void {
    const store = this.#store;
    const keeper = new FrameKeeper(
      (channel, frame) => store.limits.keepReadings > 0 && store.frames.putFrame(channel, frame),
    );
    this.#pipeline = Pipeline.create({
      settings: config,
      identity: { gateway: config.gateway, ...store.identity() },
      checkpoints,
      sources,
      inherited: store.recall<Inherited[]>(INCIDENTS_NOTE) ?? store.recall<Inherited[]>(RELEASE_2_NOTE),
      sink: {
        events: (events, states, followUps): void => {
          for (const event of events) keeper.event(event);
          this.#note();
          store.commit(events, states(), followUps);
          // A commit that failed has given the events a new epoch.
          if (store.fault) store.note(INCIDENTS_NOTE, this.#incidents());
          this.#hooks.committed(events);
        },
        sample: (channel, time, value) => store.addReading(channel, time, value),
        latest: this.#hooks.latest,
        frame: (channel, frame) => keeper.frame(channel, frame),
        picture: (seq, picture) => store.frames.putPicture(seq, picture),
        request: this.#hooks.request,
        signed: (incident): void => {
          store.sign(incident);
          this.#hooks.signed(incident);
        },
      },
    });
    this.#setup = { config, sources };
    this.pipeline.setTimeDoubtful(this.isTimeDoubtful);
    if (this.#lessons) this.pipeline.teach(this.#lessons);
  }

  /** The gravest first, then the newest. */
  incidents(words?: "present"): OpenIncident[] {
    this.#intake.drain();
    return this.#incidents(words);
  }

  #incidents(words?: "present"): OpenIncident[] {
    return this.#pipeline.incidents(words).map((incident) => ({ ...incident, id: this.#store.stamped(incident.id) }));
  }

  #note(): void {
    this.#store.note(INCIDENTS_NOTE, this.#incidents());
    const silences = this.#pipeline.silences();
    if (silences.length > 0 || this.#silenced !== "") this.#store.note(SILENCES_NOTE, silences);
    this.#silenced = idsOf(silences);
  }

  teach(lessons: Lessons): void {
    this.#lessons = lessons;
    this.pipeline.teach(lessons);
  }

  reconfigure(config: Config, sources: string[], { displaced, restored = [] }: Handover): void {
    this.#setup = { config, sources };
    this.pipeline.offer(restored);
    this.pipeline.reconfigure(config, sources, displaced && ((one) => displaced.push(packed(one))));
  }

  now(): number {
    return this.#timekeeper.now();
  }

  tick(): void {
    this.#intake.tick();
    const now = this.now();
    try {
      this.pipeline.setTimeDoubtful(this.isTimeDoubtful);
      this.pipeline.tick(now);
      // A weekly silence begins and ends without an event.
      if (idsOf(this.pipeline.silences()) !== this.#silenced) this.#note();
      if (this.pipeline.hasUnsaved && this.#saves.take(this.#clock.monotonic()))
        this.#store.updateCheckpoints(this.pipeline.unsaved());
    } catch (error) {
      this.#crashed(error);
    }
  }

  reading(reading: Reading): void {
    this.#intake.add(reading);
  }

  #push(reading: Reading): void {
    try {
      this.#pipeline.push(reading);
    } catch (error) {
      this.#crashed(error);
    }
  }

  fault(source: string, kind: string, message: string, part?: string): void {
    this.pipeline.sourceFault(source, kind, message, this.now(), part);
    this.#hooks.broke(`${source}: ${message}`, source);
  }

  started(source: string): void {
    this.pipeline.sourceStarted(source, this.now());
  }

  recovered(source: string, part?: string): void {
    this.pipeline.sourceRecovered(source, this.now(), part);
  }

  notice(source: string, kind: string, message: string): void {
    this.raise(source, { kind, step: "notice", summary: `${source}: ${message}` });
  }

  lastTexts(source: string): [field: string, text: string][] {
    const own = this.pipeline.channels().filter((one) => one.source === source && one.kind === "text");
    return own.map(({ field, latest }) => [field, latest.text]);
  }

  /** A health event about the agent itself. */
  raise(subject: string, news: News): void {
    this.pipeline.raise(subject, news, this.now());
  }

  #clockJumped(deltaMs: number): void {
    this.pipeline.clockJumped(deltaMs);
    this.pipeline.setTimeDoubtful(this.isTimeDoubtful);
    const summary = `the gateway's clock was set ${deltaMs > 0 ? "forward" : "back"} by ${formatDuration(Math.abs(deltaMs))}`;
    this.raise("clock", { kind: "clock-set", step: "notice", summary, evidence: { deltaMs: Math.round(deltaMs) } });
  }

  /** A pipeline that has thrown is in an unknown state. It starts again from the disk, and the next time from nothing. */
  #crashed(error: unknown): void {
    const now = this.#clock.monotonic();
    const again = now - this.#crashedAt < MINUTE;
    this.build(this.#setup.config, this.#setup.sources, again ? [] : this.#store.checkpoints());
    const summary = `detection failed and has been restarted: ${messageOf(error)}`;
    if (this.#hooks.broke(summary) || again) return;
    this.#crashedAt = now;
    this.raise("agent", { ...mishap("internal-error", summary), severity: "critical" });
  }
}
