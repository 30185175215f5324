import type { PipelineSettings } from "../config/pipeline-schema.js";
import { typeOfWatch } from "../detect/index.js";
import { overwrite, snapshot } from "../detect/state.js";
import type { Lessons } from "../lessons/lessons.js";
import type { Checkpoint } from "../model/checkpoint.js";
import { SECOND } from "../model/duration.js";
import type { Event, EventBody } from "../model/event.js";
import type { Finding } from "../model/finding.js";
import type { SignedIncident } from "../model/lesson.js";
import type { Picture } from "../model/picture.js";
import type { Channel, Reading } from "../model/reading.js";
import type { ChannelReport, Trouble, WatchReport } from "../model/status.js";
import { type SavedTriage, Triage } from "../triage/triage.js";
import type { SavedChannel } from "./channel.js";
import { ChannelTable } from "./channel-table.js";
import { Explanations } from "./explaining/explanations.js";
import { type Demand, demandOf, Feeder, type FeedSink } from "./feeder.js";
import { Health, type SavedHealth } from "./health.js";
import { type Identity, Journal } from "./journal.js";
import { Roster, type SavedRoster } from "./roster.js";
import type { WatchRunner } from "./runner.js";
import { Timeline } from "./timeline.js";
import { restoreTrails, saveTrails, trailsOf } from "./trails.js";
import { CHECKPOINT_VERSION, upgradePipeline, upgradeWatch } from "./upgrade.js";
import { checkpointOf, WatchSet } from "./watches.js";

export interface PipelineSink extends FeedSink {
  /** New events, in order. `checkpoints` gives the state to commit with them, and is valid during this call only. */
  events(events: Event[], checkpoints: () => Checkpoint[]): void;
  /** The picture of an event. It comes before the event, and a better one may follow. */
  picture?(seq: number, picture: Picture): void;
  /** An incident has begun, or its signature has grown. It comes before the events that it names. */
  signed?(incident: SignedIncident): void;
}

export interface PipelineSetup {
  settings: PipelineSettings;
  identity: Identity;
  sink: PipelineSink;
  checkpoints?: readonly Checkpoint[];
  /** The configured sources, so that one which never speaks is noticed and one that is removed is forgotten. */
  sources?: readonly string[];
}

interface SavedPipeline {
  timeline: unknown;
  health: SavedHealth;
  triage: SavedTriage;
  roster: SavedRoster;
  channels: SavedChannel[];
}

const CHECKPOINT = { key: "pipeline", fingerprint: "1" };

/** Readings in, events out. It has no clock and no I/O, so `run`, `demo` and `replay` all give the same events. */
export class Pipeline {
  #settings: PipelineSettings;
  readonly #sink: PipelineSink;
  readonly #timeline = new Timeline();
  readonly #channels = new ChannelTable(() => this.#replanSoon());
  readonly #roster = new Roster({
    isWanted: (source, field) => this.#channels.wants(source, field),
    forget: (source, device) => this.#forget(source, device),
    notice: (source, kind, message) => this.#notice(source, kind, message),
  });
  readonly #journal: Journal;
  readonly #triage: Triage;
  readonly #explanations: Explanations;
  readonly #health: Health;
  readonly #watches: WatchSet;
  readonly #feeder: Feeder;
  readonly #unrestored: [watch: string, reason: string][] = [];
  readonly #spoke = new Set<WatchRunner>();
  #nextSweep = Number.NEGATIVE_INFINITY;
  /** New channels get their default watches a moment later, so that many at once cost one rebuild. */
  #replanAt = Number.POSITIVE_INFINITY;

  constructor({ settings, identity, sink, checkpoints = [], sources }: PipelineSetup) {
    this.#settings = settings;
    this.#sink = sink;
    this.#journal = new Journal(identity, this.#timeline);
    this.#triage = new Triage({
      write: (subject, finding, time) => this.#journal.write(subject, finding, time),
      intervalOf: (source) => this.#health.intervalOf(source),
      pastOf: (name) => this.#channels.byName.get(name)?.past(this.#timeline.now) ?? { ageMs: 0 },
      trailsOf: (source, device) => trailsOf(this.#channels.byName, source, device),
      signed: (incident) => sink.signed?.(incident),
    });
    this.#explanations = new Explanations(this.#journal, this.#timeline, this.#spoke, (seq, picture) =>
      sink.picture?.(seq, picture),
    );
    this.#health = new Health(({ finding, at = this.#timeline.now, ...origin }) =>
      this.#triage.judge(finding, { ...origin, device: this.#deviceOf(finding), triage: this.#settings.triage }, at),
    );
    this.#watches = new WatchSet(this.#channels, this.#timeline, {
      found: (runner, finding, isRoutine) => this.#found(runner, finding, isRoutine),
      restoreFailed: (watch, reason) => this.#unrestored.push([watch, reason]),
    });
    this.#feeder = new Feeder(this.#channels, this.#health, this.#timeline, sink, () => this.#replanSoon());
    this.#channels.configure(settings);
    const saved = checkpoints.find(({ key }) => key === CHECKPOINT.key);
    if (saved?.fingerprint === CHECKPOINT.fingerprint) this.#restore(upgradePipeline(saved) as SavedPipeline);
    restoreTrails(this.#channels.byName, checkpoints);
    this.#apply(settings, sources, checkpoints);
  }

  /** Expensive reads asked for since construction. */
  get expensiveReads(): number {
    return this.#feeder.expensiveReads;
  }

  /** Replaces what verdicts have taught. */
  teach(lessons: Lessons): void {
    this.#triage.teach(lessons);
  }

  push(heard: Reading): void {
    const time = this.#advance(heard.time);
    const reading = heard.speaker ? this.#roster.place(heard, heard.speaker, time) : heard;
    const measuredAt = heard.measuredAt === undefined ? time : Math.min(time, heard.measuredAt - this.#timeline.offset);
    this.#health.heard(reading ?? heard, time, measuredAt);
    if (reading) this.#take(reading, time, measuredAt);
    this.#flush();
  }

  #take(reading: Reading, time: number, measuredAt: number): void {
    if (time >= this.#replanAt || (measuredAt < time && this.#replanAt < Infinity)) {
      this.#replanAt = Number.POSITIVE_INFINITY;
      this.#watches.sync(this.#settings);
      this.#explanations.adopt(this.#watches.runners.values());
      this.#health.adopt(this.#channels.byName);
    }
    this.#feeder.feed(reading, measuredAt);
    this.#explanations.next();
  }

  /** Lets time pass without a reading, so that silence is noticed. Call it about once a second. */
  tick(wallTime: number): void {
    this.#advance(wallTime);
    this.#explanations.next();
    this.#flush();
  }

  /** Says what is still unsaid, at the end of a recording. */
  finish(): void {
    this.#triage.sweep(this.#timeline.now, true);
    this.#explanations.finish();
    this.#flush();
  }

  /** Applies new settings. Watches that they leave alone keep what they have learned. */
  reconfigure(settings: PipelineSettings, sources?: readonly string[]): void {
    this.#apply(settings, sources, []);
  }

  sourceFault(source: string, kind: string, message: string, wallTime: number, part?: string): void {
    this.#health.fault(source, kind, message, this.#timeline.advance(wallTime), part);
    this.#flush();
  }

  sourceRecovered(source: string, wallTime: number, part?: string): void {
    this.#health.recovered(source, this.#timeline.advance(wallTime), part);
    this.#flush();
  }

  /** Numbers and emits an event from outside the watches, such as a full disk. */
  raise(subject: string, body: EventBody, wallTime: number): void {
    this.#triage.judge(body, { subject, source: subject }, this.#timeline.advance(wallTime));
    this.#flush();
  }

  /** The wall clock was set by this much. Call it before the first reading that bears the new time. */
  clockJumped(deltaMs: number): void {
    this.#timeline.offset += deltaMs;
  }

  /** While set, events carry `timeDoubtful`. */
  setTimeDoubtful(doubtful: boolean): void {
    this.#journal.timeDoubtful = doubtful;
  }

  /** The fields that sources must not read unasked. */
  demands(): Demand[] {
    return [...this.#channels.byName.values()].filter((channel) => channel.onDemand).map(demandOf);
  }

  /** The channels of single values that have had a reading. */
  channels(): Channel[] {
    return [...this.#channels.byName.values()].filter(({ kind }) => kind === "number" || kind === "text");
  }

  /** What each channel that has had a reading is taken for. */
  roles(): ChannelReport[] {
    const seen = [...this.#channels.byName.values()].filter((channel) => channel.kind !== "unknown");
    return seen.map((channel) => channel.report());
  }

  /** Fills a channel's long memory with one that a `Primer` made. False if no watch is ready for it. */
  prime(memory: Checkpoint): boolean {
    const channel = this.#channels.byName.get(memory.key);
    const { watch, labels } = channel?.remembering() ?? {};
    if (!watch || channel?.kind !== "number" || (labels?.[0].role ?? "measurement") !== memory.fingerprint)
      return false;
    watch.inherit?.((upgradeWatch(memory, "unusual") as { watch: unknown }).watch);
    return true;
  }

  /** The channels whose long memory is still learning. */
  unprimed(): Channel[] {
    const all = [...this.#channels.byName.values()];
    return all.filter((one) => one.kind === "number" && one.remembering()?.watch.status().phase === "learning");
  }

  /** Channels that the configuration names and that no source has offered. */
  unknownChannels(): string[] {
    return [...this.#channels.byName.values()].filter((channel) => channel.source === "").map(({ name }) => name);
  }

  watches(): WatchReport[] {
    return [...this.#watches.runners.values()].map((runner) => runner.report());
  }

  troubles(): Trouble[] {
    return this.#health.troubles().map((trouble) => ({ ...trouble, since: trouble.since + this.#timeline.offset }));
  }

  /** The whole state. A stored checkpoint whose key is not among these belongs to a watch that is gone. */
  checkpoints(): Checkpoint[] {
    return snapshot(this.liveCheckpoints()) as Checkpoint[];
  }

  /** The same without the copy, for a caller that serialises them before the next reading. */
  liveCheckpoints(): Checkpoint[] {
    const watches = [...this.#watches.runners.values()].map(checkpointOf);
    return [this.#checkpoint(), saveTrails(this.#channels.byName), ...watches];
  }

  #apply(settings: PipelineSettings, sources: readonly string[] | undefined, checkpoints: readonly Checkpoint[]): void {
    this.#settings = settings;
    this.#timeline.setZone(settings.timezone);
    this.#channels.configure(settings);
    this.#feeder.configure(settings);
    if (sources) {
      this.#health.expect(sources);
      this.#channels.prune((channel) => channel.source === "" || sources.includes(channel.source));
    }
    this.#watches.sync(settings, checkpoints);
    this.#explanations.adopt(this.#watches.runners.values());
    this.#health.adopt(this.#channels.byName);
  }

  #advance(wallTime: number): number {
    const time = this.#timeline.advance(wallTime);
    if (time < this.#nextSweep) return time;
    this.#nextSweep = time + SECOND;
    this.#triage.sweep(time);
    this.#roster.sweep(time);
    this.#health.checkSilence(this.#channels.byName, time, ({ source, device }) =>
      this.#roster.isPassing(source, device),
    );
    for (const [watch, reason] of this.#unrestored.splice(0)) {
      const summary = `${watch} could not go on from its checkpoint and is learning anew: ${reason}`;
      const finding: Finding = { type: "health", kind: "relearning", channels: [], summary };
      this.#triage.judge(finding, { subject: watch, source: watch }, time);
    }
    return time;
  }

  #replanSoon(): void {
    this.#replanAt = Math.min(this.#replanAt, this.#timeline.now + SECOND / 20);
  }

  #notice(source: string, kind: string, message: string): void {
    const news: EventBody = { type: "health", kind, severity: "info", channels: [], summary: `${source}: ${message}` };
    this.#triage.judge(news, { subject: source, source }, this.#timeline.now);
  }

  /** A channel that the configuration names is kept. */
  #forget(source: string, device: string): void {
    const own = Object.values(this.#settings.watches ?? {}).flatMap((watch) => typeOfWatch(watch).channels(watch));
    this.#channels.prune((one) => one.source !== source || one.device !== device || own.includes(one.name));
    this.#replanSoon();
  }

  #found(runner: WatchRunner, finding: Finding, isRoutine?: boolean): void {
    const { severity, triage = this.#settings.triage } = runner.options;
    const { source } = runner.channels[0];
    const origin = { subject: runner.name, source, device: this.#deviceOf(finding), severity, triage, isRoutine };
    const event = this.#triage.judge(runner.restate(finding), origin, this.#timeline.now);
    if (isRoutine && !event) return;
    this.#spoke.add(runner);
    this.#explanations.follow(runner, finding, event);
  }

  #deviceOf({ channels }: Finding): string | undefined {
    return this.#channels.byName.get(channels[0])?.device;
  }

  #flush(): void {
    const events = this.#journal.pending;
    if (events.length === 0) return;
    const runners = [...this.#spoke];
    this.#journal.pending = [];
    this.#spoke.clear();
    this.#sink.events(events, () => [this.#checkpoint(), ...runners.map(checkpointOf)]);
  }

  #checkpoint(): Checkpoint {
    const channels = [...this.#channels.byName.values()]
      .filter((channel) => channel.source !== "")
      .map((channel) => channel.save());
    const state: SavedPipeline = {
      timeline: this.#timeline,
      health: this.#health.save(),
      triage: this.#triage.save(),
      roster: this.#roster.state,
      channels,
    };
    return { ...CHECKPOINT, version: CHECKPOINT_VERSION, state };
  }

  #restore(saved: SavedPipeline): void {
    overwrite(this.#timeline, saved.timeline);
    this.#health.restore(saved.health);
    this.#triage.restore(saved.triage);
    this.#roster.state = structuredClone(saved.roster);
    for (const channel of saved.channels) this.#channels.named(channel.name).restore(channel);
  }
}
