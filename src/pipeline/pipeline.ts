import type { PipelineSettings } from "../config/pipeline-schema.js";
import { typeOfWatch } from "../detect/index.js";
import type { Lessons } from "../lessons/lessons.js";
import type { Action } from "../model/action.js";
import type { Checkpoint } from "../model/checkpoint.js";
import { MINUTE, SECOND } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import { type Event, seqOf } from "../model/event.js";
import type { Finding } from "../model/finding.js";
import type { SignedIncident } from "../model/lesson.js";
import type { Limit } from "../model/limit.js";
import type { Picture } from "../model/picture.js";
import type { Channel, Reading } from "../model/reading.js";
import * as is from "../model/state.js";
import type { ChannelReport, LastReading, OpenIncident, SilenceReport, Trouble, WatchReport } from "../model/status.js";
import { type Alarm, isNeverLowered, keyOf, type Standing } from "../triage/ledger.js";
import { Triage } from "../triage/triage.js";
import type { ChannelState, SavedChannel } from "./channel.js";
import { ChannelCheckpoints, channelKeyOf, type Roll } from "./channel-checkpoints.js";
import { ChannelTable } from "./channel-table.js";
import { Conditions } from "./conditions/conditions.js";
import { Explanations } from "./explaining/explanations.js";
import { type Demand, demandOf, Feeder, type FeedSink } from "./feeder.js";
import { Health } from "./health.js";
import { type Identity, Journal } from "./journal.js";
import { limitsOf } from "./limits.js";
import { describeGone, longGone } from "./long-gone.js";
import { Desk } from "./operator/desk.js";
import { Origins } from "./origins.js";
import type { HeardChannel } from "./reach.js";
import { Roster } from "./roster.js";
import type { WatchRunner } from "./runner.js";
import { type Inherited, takeOver } from "./take-over.js";
import { Timeline } from "./timeline.js";
import { trailsOf } from "./trails.js";
import { CHECKPOINT_VERSION, upgradePipeline, upgradeWatch } from "./upgrade.js";
import { type Handling, WatchSet } from "./watches.js";

export interface PipelineSink extends FeedSink {
  /**
   * New events, in order. `checkpoints` gives the state to commit with them, and is valid during this call only. The
   * follow-ups are those that whoever got a page needs too.
   */
  events(events: Event[], checkpoints: () => Checkpoint[], followUps: ReadonlySet<Event>): void;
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
  /** The incidents that were open by the log's account. They count if the checkpoints have no ledger that can be used. */
  inherited?: readonly Inherited[];
}

interface SavedPipeline {
  timeline: unknown;
  health: unknown;
  triage: unknown;
  roster: unknown;
  roll: Roll;
  conditions?: unknown;
  desk?: unknown;
  /** These two only in one that has been converted from an older format. */
  channels?: SavedChannel[];
  inherited?: Inherited[];
}

/** What the agent has to say of itself. */
export type News = Omit<Finding, "type" | "channels">;

/** After a restart the sources get this long to say that a door has closed, before its clock is believed. */
const FIRST_WORD_MS = 10 * SECOND;
/**
 * Planning takes a while for each watch, and making one far longer. So the more there are, the longer new channels wait
 * for theirs, and a burst of them is taken in turns.
 */
const REPLAN = { leastMs: SECOND / 20, msAChannel: 0.5, mostNew: 256 };
const CHECKPOINT = { key: "pipeline", fingerprint: "1" };

/** Readings in, events out. It has no clock and no I/O, so `run`, `demo` and `replay` all give the same events. */
export class Pipeline {
  #settings: PipelineSettings;
  readonly #sink: PipelineSink;
  readonly #timeline = new Timeline();
  readonly #channels = new ChannelTable(() => this.#replanSoon());
  readonly #channelCheckpoints = new ChannelCheckpoints(this.#channels);
  readonly #origins = new Origins(this.#channels.byName, () => this.#settings);
  readonly #roster = new Roster({
    isWanted: (source, field) => this.#channels.wants(source, field),
    forget: (source, device) => this.#forget((one) => one.source === source && one.device === device),
    notice: (source, kind, message) => this.#notice(source, kind, message),
  });
  readonly #journal: Journal;
  readonly #triage: Triage;
  readonly #desk: Desk;
  readonly #explanations: Explanations;
  readonly #health: Health;
  readonly #watches: WatchSet;
  readonly #feeder: Feeder;
  readonly #unrestored: [watch: string, reason: string][] = [];
  readonly #spoke = new Set<WatchRunner>();
  #inherited: readonly Inherited[] = [];
  #hasTakenOver = false;
  /** The conditions of the watch whose finding is being judged. Only a memory of the same readings can call it familiar. */
  #choice: string | undefined;
  readonly #isRestarted: boolean;
  #patientUntil = Number.NEGATIVE_INFINITY;
  /** The watches have been made or changed since the ledger was last held against them. */
  #isStale = true;
  /** The table of channels is full, and none was long gone when that was last looked at. */
  #fullUntil = Number.NEGATIVE_INFINITY;
  #nextSweep = Number.NEGATIVE_INFINITY;
  /** New channels get their default watches a moment later, so that many at once cost one rebuild. */
  #replanAt = Number.POSITIVE_INFINITY;
  /** More watches wait to be made, after so many values or at the next tick. By the clock, a slow machine would do nothing else. */
  #resumeAfter = Number.POSITIVE_INFINITY;

  /** A damaged checkpoint of the pipeline's own is set aside, with a word, and the watches' are used all the same. */
  static create(setup: PipelineSetup): Pipeline {
    try {
      return new Pipeline(setup);
    } catch (error) {
      const { checkpoints = [] } = setup;
      const pipeline = new Pipeline({ ...setup, checkpoints: checkpoints.filter(({ key }) => key !== CHECKPOINT.key) });
      pipeline.#watches.keep(checkpoints);
      pipeline.#unrestored.push([CHECKPOINT.key, messageOf(error)]);
      return pipeline;
    }
  }

  private constructor({ settings, identity, sink, checkpoints = [], sources, inherited = [] }: PipelineSetup) {
    this.#settings = settings;
    this.#sink = sink;
    this.#isRestarted = sources !== undefined && checkpoints.length > 0;
    this.#journal = new Journal(identity, this.#timeline);
    this.#triage = new Triage({
      write: (...entry) => this.#journal.write(...entry),
      intervalOf: (source) => this.#health.intervalOf(source),
      pastOf: (name) => this.#channels.byName.get(name)?.past(this.#timeline.now, this.#choice) ?? { ageMs: 0 },
      trailsOf: (source, device) => trailsOf(this.#channels.byName, source, device),
      signed: (incident) => sink.signed?.(incident),
      silenceOf: (one) => this.#desk.silenceOf(one),
      isAbating: ({ origin }) => this.#watches.runners.get(origin.subject)?.watch.isAbating === true,
      presentOf: (alarm, time) => this.#presentOf(alarm, time),
    });
    this.#desk = new Desk({
      ...{ timeline: this.#timeline, journal: this.#journal, triage: this.#triage, channels: this.#channels.byName },
      runners: () => this.#watches.runners,
      isAwake: () => this.#timeline.now >= this.#patientUntil,
      touched: (runner) => this.#spoke.add(runner),
    });
    this.#explanations = new Explanations(
      this.#journal,
      this.#timeline,
      this.#spoke,
      (seq, picture) => sink.picture?.(seq, picture),
      (incident) => this.#triage.ledger.incidents.has(incident),
    );
    this.#health = new Health((found) =>
      this.#triage.judge(found.finding, this.#origins.ofHealth(found), found.at ?? this.#timeline.now),
    );
    this.#watches = new WatchSet(this.#channels, this.#timeline, {
      found: (...found) => this.#found(...found),
      restoreFailed: (watch, reason) => this.#unrestored.push([watch, reason]),
    });
    this.#feeder = new Feeder(this.#channels, this.#health, this.#timeline, sink, {
      changed: () => this.#replanSoon(),
      makeRoom: (source) => this.#makeRoom(source),
    });
    this.#channels.configure(settings);
    const saved = checkpoints.find(({ key }) => key === CHECKPOINT.key);
    this.#inherited = saved ? this.#restore(saved, checkpoints, inherited) : inherited;
    this.#apply(settings, sources, { checkpoints });
    // A channel that is met anew finds what its default watches knew.
    if (this.#unrestored.length > 0) this.#watches.keep(checkpoints.filter(({ key }) => !this.#watches.isRunning(key)));
  }

  /** Expensive reads asked for since construction. */
  get expensiveReads(): number {
    return this.#feeder.expensiveReads;
  }

  /** Replaces what verdicts have taught. */
  teach(lessons: Lessons): void {
    this.#triage.recognition.teach(lessons);
    this.#isStale = true;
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
    // The rest of a new device's batch comes before any time has passed.
    if (measuredAt < time && this.#replanAt <= time + REPLAN.leastMs) this.#replan();
    this.#feeder.feed(reading, measuredAt);
    // A danger's first word may be its last for an hour.
    if (this.#replanAt < Infinity && this.#hasNewDanger()) this.#replan();
    this.#resumeAfter -= reading.fields.size;
    if (this.#resumeAfter <= 0) this.#resume();
    this.#explanations.next();
  }

  #resume(): void {
    this.#replan({ mostNew: REPLAN.mostNew, isResumed: this.#replanAt === Infinity });
  }

  #hasNewDanger(): boolean {
    for (const { role, last, readers } of this.#channels.byName.values())
      if (role === "danger" && last === 1 && readers.length === 0) return true;
    return false;
  }

  #replan(handling: Handling = { mostNew: REPLAN.mostNew }): void {
    this.#replanAt = Number.POSITIVE_INFINITY;
    this.#resumeAfter = this.#watches.sync(this.#settings, handling) ? Infinity : this.#channels.byName.size;
    const isUsed = Conditions.areIn(this.#settings);
    if (isUsed || this.#feeder.conditions) this.#conditions().configure(this.#settings, this.#watches.runners.values());
    if (!isUsed) this.#feeder.conditions = undefined;
    this.#explanations.adopt(this.#watches.runners.values());
    this.#health.adopt(this.#channels.byName);
    this.#isStale = true;
    if (this.#nextSweep > -Infinity) this.#reconcile();
  }

  #conditions(): Conditions {
    this.#feeder.conditions ??= new Conditions(this.#channels, this.#health, this.#timeline);
    return this.#feeder.conditions;
  }

  #reconcile(): void {
    const { now } = this.#timeline;
    const runners = [...this.#watches.runners.values()];
    const standing = (): Standing[] => [
      ...runners.flatMap((runner) =>
        runner
          .standing(now)
          .map((finding) => ({ finding: runner.restate(finding), origin: this.#origins.ofWatch(runner, finding) })),
      ),
      ...this.#health.standing().map((found) => ({ finding: found.finding, origin: this.#origins.ofHealth(found) })),
    ];
    this.#isStale = false;
    const { ledger } = this.#triage;
    // One that has been resolved meanwhile is not taken over again.
    const waiting = this.#inherited.filter(({ id }) => !this.#hasTakenOver || ledger.incidents.has(id));
    this.#inherited = takeOver(waiting, { ledger, runners, standing, now, offset: this.#timeline.offset });
    this.#hasTakenOver = true;
    this.#desk.turn(now, false);
    this.#showLast(runners.filter(({ channels }) => this.#channels.named(channels[0].name).isRescaled));
    for (const channel of this.#channels.byName.values()) channel.isRescaled = false;
    // An edited limit first says for itself whether its alarm is over.
    this.#runClocks(now, now);
    this.#triage.reconcile(standing(), now);
    this.#showLast(runners.filter(({ isExact, watch }) => isExact && watch.status().level === undefined));
  }

  /** Gives each limit among them its channel's last value, which a contact may not repeat for days. */
  #showLast(runners: readonly WatchRunner[]): void {
    for (const runner of runners) {
      const { last } = this.#channels.named(runner.channels[0].name);
      if (!runner.isExact || Number.isNaN(last)) continue;
      runner.put(0, last, this.#timeline.now);
      runner.run();
    }
  }

  /** Gives the time to the watches that wait for it, each at the moment that it waits for. */
  #runClocks(from: number, to: number): void {
    for (const runner of this.#watches.timed) {
      const { dueAt } = runner;
      if (dueAt < to && !(to < this.#patientUntil && dueAt > -Infinity)) runner.tick(Math.max(dueAt, from));
    }
  }

  /** Lets time pass without a reading, so that silence is noticed. Call it about once a second. */
  tick(wallTime: number): void {
    this.#advance(wallTime);
    if (this.#resumeAfter < Infinity) this.#resume();
    this.#explanations.next();
    this.#flush();
  }

  /** Says what is still unsaid, at the end of a recording. */
  finish(): void {
    this.#explanations.finish();
    this.#flush();
  }

  /** Applies new settings. Watches that they leave alone keep what they have learned. */
  reconfigure(settings: PipelineSettings, sources?: readonly string[], displaced?: Handling["displaced"]): void {
    this.#apply(settings, sources, { displaced });
  }

  /** A watch that is made later, with the fingerprint of one of these, goes on from it. */
  offer(checkpoints: readonly Checkpoint[]): void {
    this.#watches.keep(checkpoints);
  }

  sourceFault(source: string, kind: string, message: string, wallTime: number, part?: string): void {
    this.#health.fault(source, kind, message, this.#advance(wallTime), part);
    this.#flush();
  }

  sourceStarted(source: string, wallTime: number): void {
    this.#health.restarted(source, this.#advance(wallTime));
    this.#flush();
  }

  sourceRecovered(source: string, wallTime: number, part?: string): void {
    this.#health.recovered(source, this.#advance(wallTime), part);
    this.#flush();
  }

  /** Numbers and emits an event from outside the watches, such as a full disk. */
  raise(subject: string, news: News, wallTime: number): void {
    const origin = this.#origins.ofAgent(subject);
    this.#triage.judge({ type: "health", channels: [], ...news }, origin, this.#advance(wallTime));
    this.#flush();
  }

  /** Returns its event, or undefined if it has been done before. Throws `InputError`. */
  act(action: Action, wallTime: number): Event | undefined {
    try {
      const now = this.#advance(wallTime);
      const event = this.#desk.act(action, now);
      this.#triage.sweep(now);
      return event;
    } finally {
      this.#flush();
    }
  }

  /** The wall clock was set by this much. Call it before the first reading that bears the new time. */
  clockJumped(deltaMs: number): void {
    this.#timeline.offset += deltaMs;
    this.#desk.silences.recheck();
  }

  /** While set, events carry `timeDoubtful`. */
  setTimeDoubtful(doubtful: boolean): void {
    if (doubtful !== this.#journal.timeDoubtful) this.#desk.silences.recheck();
    this.#journal.timeDoubtful = doubtful;
  }

  /** The fields that sources must not read unasked. */
  demands(): Demand[] {
    return [...this.#channels.byName.values()].filter((channel) => channel.onDemand).map(demandOf);
  }

  /** The channels of single values that have had a reading. */
  channels(): ChannelState[] {
    return [...this.#channels.byName.values()].filter(({ kind }) => kind === "number" || kind === "text");
  }

  /** The time since the channel's last valid value was measured. */
  ageOf(channel: ChannelState): number {
    return this.#timeline.now - (channel.trail?.last ?? channel.measuredAt);
  }

  lifetimeOf(channel: ChannelState): number {
    return this.#health.lifetimeOf(channel);
  }

  /** Of each channel of single values, and of each that a watch is still waiting for. */
  lastReadings(): LastReading[] {
    const { now, offset } = this.#timeline;
    const shown = [...this.#channels.byName.values()].filter(
      ({ kind, readers }) => kind !== "frame" && (kind !== "unknown" || readers.length > 0),
    );
    return shown.map((channel) => {
      const { name, unit, latest, options, onDemand } = channel;
      if (Number.isNaN(latest.time)) return { name, unit };
      const value = options.states?.[latest.number] ?? (latest.text || latest.number);
      const isLate = !onDemand && now - latest.time > this.lifetimeOf(channel);
      return { name, unit, value, at: Math.round(latest.time + offset), isLate };
    });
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

  /** The channels that a source has fed, in this run or an earlier one. */
  heard(): HeardChannel[] {
    return [...this.#channels.byName.values()].filter(({ source, formula }) => source !== "" && !formula);
  }

  /** Channels that the configuration names and that no source has offered. */
  unknownChannels(): string[] {
    return [...this.#channels.byName.values()]
      .filter(({ source, formula }) => source === "" && !formula)
      .map(({ name }) => name);
  }

  watches(): WatchReport[] {
    const { alarms, incidents } = this.#triage.ledger;
    const alarmed = new Set<string>();
    for (const { origin, finding, incident } of alarms.values())
      if (finding.type !== "health" && incidents.has(incident)) alarmed.add(origin.subject);
    return [...this.#watches.runners.values()].map((runner) => {
      const { severity, triage = this.#settings.triage } = runner.options;
      const muting = isNeverLowered({ severity, triage }) && { neverMuted: true };
      return Object.assign(runner.report(), alarmed.has(runner.name) && { active: true }, muting);
    });
  }

  limits(): Limit[] {
    return limitsOf(
      [...this.#watches.runners].map(([name, { options }]) => [name, options]),
      this.#settings,
    );
  }

  /** In the words of their last events, which change seldom, or else with the readings and durations of the `present`. */
  incidents(words: "told" | "present" = "told"): OpenIncident[] {
    const wordsOf = (alarm: Alarm): string => {
      const { summary, channels } = words === "told" ? alarm.finding : this.#presentOf(alarm, this.#timeline.now);
      return this.#journal.labels.apply(summary, channels);
    };
    return this.#triage.ledger.list((time) => this.#timeline.iso(time), wordsOf);
  }

  silences(): SilenceReport[] {
    return this.#desk.report();
  }

  troubles(): Trouble[] {
    const { now, offset } = this.#timeline;
    return this.#health.troubles(now).map((trouble) => ({ ...trouble, since: trouble.since + offset }));
  }

  /** The whole state, as a copy. */
  checkpoints(): Checkpoint[] {
    return structuredClone(this.liveCheckpoints(this.checkpointKeys()));
  }

  /** Those of some watches and their channels, or else all. A stored checkpoint that is not among all is out of date. */
  checkpointKeys(watches?: readonly string[]): string[] {
    if (!watches) return [CHECKPOINT.key, ...this.#channelCheckpoints.keys(), ...this.#watches.keys()];
    const channels = watches.flatMap((name) => this.#watches.runners.get(name)?.channels ?? []);
    return [...channels.map(({ name }) => channelKeyOf(name)), ...this.#watches.keys(watches)];
  }

  /** The pipeline's own and those of these keys. They are no copies, so store them before the next reading. */
  liveCheckpoints(keys: readonly string[]): Checkpoint[] {
    return [this.#checkpoint(), ...this.#channelCheckpoints.save(new Set(keys)), ...this.#watches.save(keys)];
  }

  get hasUnsaved(): boolean {
    return this.#feeder.conditions?.isUnsaved === true || this.#watches.timed.some(({ isUnsaved }) => isUnsaved);
  }

  /** The states of the watches whose wait for the clock a kill would lose, such as that of a door which has just opened. */
  unsaved(): Checkpoint[] {
    const watches = this.#watches.timed.filter(({ isUnsaved }) => isUnsaved).map(({ name }) => name);
    return this.liveCheckpoints(this.checkpointKeys(watches));
  }

  #apply(settings: PipelineSettings, sources: readonly string[] | undefined, handling: Handling): void {
    this.#settings = settings;
    this.#timeline.setZone(settings.timezone);
    this.#journal.labels.configure(settings.channels);
    this.#desk.silences.configure(settings.silences);
    this.#channels.configure(settings);
    this.#feeder.configure(settings);
    if (sources) {
      this.#health.expect(sources);
      this.#channels.prune((channel) => channel.source === "" || sources.includes(channel.source));
    }
    this.#replan(handling);
  }

  #advance(wallTime: number): number {
    const before = this.#timeline.now;
    const time = this.#timeline.advance(wallTime);
    if (this.#nextSweep === -Infinity) {
      this.#health.listening.start(before, time);
      if (this.#isRestarted) this.#patientUntil = time + FIRST_WORD_MS;
      this.#triage.ledger.postpone(this.#patientUntil);
    }
    if (this.#isStale) {
      this.#reconcile();
      this.#triage.taught(time);
    }
    if (time >= this.#replanAt) this.#replan();
    if (time < this.#nextSweep) return time;
    this.#nextSweep = time + SECOND;
    this.#feeder.sweep();
    this.#desk.advance(time, (to) => {
      this.#runClocks(before, to);
      this.#triage.sweep(to);
    });
    this.#runClocks(before, time);
    this.#triage.sweep(time);
    if (time >= this.#patientUntil) this.#triage.remind(time);
    const orphans = this.#health.dropUnconfirmed(this.#channels.byName, time);
    if (orphans.length > 0) this.#forget((channel) => orphans.includes(channel));
    this.#roster.sweep(time);
    this.#health.checkSilence(this.#channels.byName, time, ({ source, device }) =>
      this.#roster.isPassing(source, device),
    );
    for (const [watch, reason] of this.#unrestored.splice(0)) {
      const summary = `${watch} could not go on from its checkpoint and is learning anew: ${reason}`;
      const finding: Finding = { type: "health", kind: "relearning", step: "notice", channels: [], summary };
      this.#triage.judge(finding, { subject: watch, source: watch }, time);
    }
    return time;
  }

  #replanSoon(): void {
    const waitMs = Math.max(REPLAN.leastMs, REPLAN.msAChannel * this.#channels.byName.size);
    this.#replanAt = Math.min(this.#replanAt, this.#timeline.now + waitMs);
  }

  #notice(source: string, kind: string, message: string): void {
    const news: Finding = { type: "health", kind, step: "notice", channels: [], summary: `${source}: ${message}` };
    this.#triage.judge(news, { subject: source, source }, this.#timeline.now);
  }

  /** A channel that the configuration names is kept. */
  #forget(isGone: (channel: ChannelState) => boolean): void {
    const own = this.#watchedByName();
    this.#channels.prune((one) => !isGone(one) || own.has(one.name));
    this.#replanSoon();
  }

  #watchedByName(): Set<string> {
    return new Set(Object.values(this.#settings.watches ?? {}).flatMap((watch) => typeOfWatch(watch).channels(watch)));
  }

  /** Forgets some channels that are long gone, and says so. Returns whether there were any. */
  #makeRoom(source: string): boolean {
    const { now } = this.#timeline;
    if (now < this.#fullUntil) return false;
    const named = new Set([...this.#watchedByName(), ...Object.keys(this.#settings.channels)]);
    const spare = [...this.#channels.byName.values()].filter(({ name }) => !named.has(name));
    const gone = longGone(spare, this.#health.listening, now);
    if (gone.length === 0) {
      this.#fullUntil = now + MINUTE;
      return false;
    }
    this.#forget((channel) => gone.includes(channel));
    this.#notice(source, "made-room", describeGone(gone, now));
    this.#health.recovered(source, now, "channels");
    return true;
  }

  #found(runner: WatchRunner, finding: Finding, isRoutine?: boolean, at: number = this.#timeline.now): boolean {
    this.#choice = runner.choice;
    const { event, isDismissed } = this.#triage.judge(
      runner.restate(finding),
      this.#origins.ofWatch(runner, finding),
      at,
      isRoutine ? "routine" : "fresh",
    );
    this.#choice = undefined;
    if (event || !isDismissed) this.#spoke.add(runner);
    if (event || !isRoutine) this.#explanations.follow(runner, finding, event);
    return !isDismissed;
  }

  #presentOf({ origin, finding }: Alarm, time: number): Finding {
    if (finding.type === "health") return this.#health.presentOf(finding, time);
    const runner = finding.type === "limit" ? this.#watches.runners.get(origin.subject) : undefined;
    return runner?.standing(time).find((one) => keyOf(origin, one) === keyOf(origin, finding)) ?? finding;
  }

  #flush(): void {
    const { pending: events, followUps } = this.#journal;
    if (events.length === 0) return;
    const runners = [...this.#spoke].filter((runner) => this.#watches.runners.get(runner.name) === runner);
    Object.assign(this.#journal, { pending: [], followUps: new Set() });
    this.#spoke.clear();
    const keys = (): string[] => [
      ...this.checkpointKeys(runners.map(({ name }) => name)),
      ...events.flatMap(({ channels }) => channels.map(channelKeyOf)),
    ];
    this.#sink.events(events, () => this.liveCheckpoints(keys()), followUps);
  }

  #checkpoint(): Checkpoint {
    const state: SavedPipeline = {
      timeline: is.part.save(this.#timeline),
      health: is.part.save(this.#health),
      triage: is.part.save(this.#triage),
      roster: is.part.save(this.#roster),
      desk: is.part.save(this.#desk),
      roll: this.#channelCheckpoints.roll(),
      ...(this.#feeder.conditions && { conditions: this.#feeder.conditions.save() }),
    };
    return { ...CHECKPOINT, version: CHECKPOINT_VERSION, state };
  }

  /** Returns the incidents that are open and are not in its ledger. The log knows them better than an older format does. */
  #restore(checkpoint: Checkpoint, all: readonly Checkpoint[], logged: readonly Inherited[]): readonly Inherited[] {
    if (checkpoint.fingerprint !== CHECKPOINT.fingerprint) throw new Error("it cannot be read");
    const saved = upgradePipeline(checkpoint) as SavedPipeline;
    const parts = { timeline: this.#timeline, health: this.#health, triage: this.#triage, roster: this.#roster };
    for (const [name, part] of Object.entries(parts)) is.part.restore(saved[name as keyof typeof parts], part, name);
    const lost = saved.channels
      ? this.#channelCheckpoints.restoreOlder(saved.channels, all)
      : this.#channelCheckpoints.restore(saved.roll, all);
    this.#unrestored.push(...lost);
    if (saved.desk) is.part.restore(saved.desk, this.#desk, "desk");
    if (saved.conditions) is.part.restore(saved.conditions, this.#conditions(), "conditions");
    if (!saved.inherited) return [];
    const older = new Map(saved.inherited.map((one) => [seqOf(one.id), one]));
    for (const one of logged)
      older.set(seqOf(one.id), { ...one, alarms: [...one.alarms, ...(older.get(seqOf(one.id))?.alarms ?? [])] });
    return [...older.values()];
  }
}
