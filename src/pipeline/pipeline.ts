import type { PipelineSettings } from "../config/pipeline-schema.js";
import { overwrite, snapshot } from "../detect/state.js";
import type { Finding } from "../detect/watch.js";
import type { Checkpoint } from "../model/checkpoint.js";
import { SECOND } from "../model/duration.js";
import type { Event, EventBody } from "../model/event.js";
import type { Channel, Reading } from "../model/reading.js";
import type { Trouble, WatchReport } from "../model/status.js";
import { Announcer, type SavedAnnouncer } from "../triage/triage.js";
import { type ChannelState, ChannelTable, MAX_CHANNELS } from "./channels.js";
import { clean } from "./clean.js";
import { Explanations } from "./explaining/explanations.js";
import { Health, type SavedHealth } from "./health.js";
import { type Identity, Journal } from "./journal.js";
import type { Slot } from "./runner.js";
import { Timeline } from "./timeline.js";
import { checkpointOf, WatchSet } from "./watches.js";

/** An expensive field. Without a source, it belongs to whichever source has it. */
export interface Demand {
  source?: string;
  field: string;
}

export interface PipelineSink {
  /** New events, in order. `checkpoints` gives the state to commit with them, and is valid during this call only. */
  events(events: Event[], checkpoints: () => Checkpoint[]): void;
  /** Every valid value that the watches saw, with its wall time. Expensive values that were not asked for are left out. */
  sample?(channel: Channel, time: number, value: number | string): void;
  /** Asks for an expensive reading, which is to arrive later through `push`. */
  request?(demand: Demand): void;
}

export interface PipelineSetup {
  settings: PipelineSettings;
  identity: Identity;
  sink: PipelineSink;
  checkpoints?: readonly Checkpoint[];
}

interface SavedPipeline {
  timeline: unknown;
  health: SavedHealth;
  announcer: SavedAnnouncer;
  channels: (Pick<ChannelState, "name" | "source" | "field" | "kind" | "sourceUnit"> & { vitals: unknown })[];
}

const CHECKPOINT = { key: "pipeline", fingerprint: "1" };

/** Readings in, events out. It has no clock and no I/O, so `run`, `demo` and `replay` all give the same events. */
export class Pipeline {
  /** Expensive reads asked for since construction. */
  expensiveReads = 0;
  #settings: PipelineSettings;
  readonly #sink: PipelineSink;
  readonly #timeline = new Timeline();
  readonly #channels = new ChannelTable();
  readonly #journal: Journal;
  readonly #announcer: Announcer;
  readonly #explanations: Explanations;
  readonly #health: Health;
  readonly #watches: WatchSet;
  readonly #unrestored: [watch: string, reason: string][] = [];
  readonly #spoke = new Set<Slot>();
  readonly #touched: Slot[] = [];
  readonly #offers = new Map<ChannelState, number | string>();
  #nextSweep = Number.NEGATIVE_INFINITY;
  /** New channels get their default watches a moment later, so that many at once cost one rebuild. */
  #replanAt = Number.POSITIVE_INFINITY;

  constructor({ settings, identity, sink, checkpoints = [] }: PipelineSetup) {
    this.#settings = settings;
    this.#sink = sink;
    this.#journal = new Journal(identity, this.#timeline);
    this.#announcer = new Announcer(this.#journal, this.#timeline, (source) => this.#health.intervalOf(source));
    this.#explanations = new Explanations(this.#journal, this.#timeline, this.#spoke);
    this.#health = new Health(({ subject, source, finding, at }) =>
      this.#announcer.announce(subject, source, finding, at),
    );
    this.#watches = new WatchSet(this.#channels, this.#timeline, {
      found: (slot, finding) => this.#found(slot, finding),
      restoreFailed: (watch, reason) => this.#unrestored.push([watch, reason]),
    });
    this.#channels.configure(settings.channels);
    const saved = checkpoints.find(({ key }) => key === CHECKPOINT.key);
    if (saved?.fingerprint === CHECKPOINT.fingerprint) this.#restore(saved.state as SavedPipeline);
    this.#apply(settings, checkpoints);
  }

  push(reading: Reading): void {
    const time = this.#advance(reading.time);
    this.#health.heard(reading.source, time);
    if (time >= this.#replanAt) {
      this.#replanAt = Number.POSITIVE_INFINITY;
      this.#watches.sync(this.#settings);
      this.#explanations.adopt(this.#watches.slots.values());
    }
    for (const [field, raw] of reading.fields) {
      const channels = this.#channels.fedBy(reading.source, field, reading.fields);
      if (!channels) {
        const message = `fields are being ignored: the limits are ${MAX_CHANNELS} channels and 200 characters a name`;
        this.#health.fault(reading.source, "too-many-channels", message, time, "channels");
        continue;
      }
      for (const channel of channels) {
        if (reading.units) channel.sourceUnit = reading.units.get(field) ?? channel.sourceUnit;
        const value = clean(raw, channel.options);
        if (channel.kind === "unknown" && !Number.isNaN(value)) this.#discover(channel, value);
        if (channel.onDemand) this.#offers.set(channel, value);
        else this.#deliver(channel, value);
      }
    }
    this.#runWatches();
    if (this.#offers.size > 0) this.#takeOffers();
    this.#explanations.next();
    this.#flush();
  }

  /** Lets time pass without a reading, so that silence is noticed. Call it about once a second. */
  tick(wallTime: number): void {
    this.#advance(wallTime);
    this.#explanations.next();
    this.#flush();
  }

  /** Says what is still unsaid, at the end of a recording. */
  finish(): void {
    this.#announcer.sweep(true);
    this.#explanations.finish();
    this.#flush();
  }

  /** Applies new settings. Watches that they leave alone keep what they have learned. */
  reconfigure(settings: PipelineSettings): void {
    this.#apply(settings, []);
  }

  /** Names the configured sources, so that one which never speaks is noticed and one that is removed is forgotten. */
  expectSources(sources: readonly string[]): void {
    this.#health.expect(sources);
    this.#channels.prune((channel) => channel.source === "" || sources.includes(channel.source));
    this.#apply(this.#settings, []);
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
    this.#timeline.advance(wallTime);
    this.#announcer.tell(subject, subject, body);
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

  /** The channels that have had a reading. */
  channels(): Channel[] {
    return [...this.#channels.byName.values()].filter((channel) => channel.kind !== "unknown");
  }

  /** Channels that the configuration names and that no source has offered. */
  unknownChannels(): string[] {
    return [...this.#channels.byName.values()].filter((channel) => channel.source === "").map(({ name }) => name);
  }

  watches(): WatchReport[] {
    return [...this.#watches.slots.values()].map((slot) => slot.report());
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
    return [this.#checkpoint(), ...[...this.#watches.slots.values()].map(checkpointOf)];
  }

  #apply(settings: PipelineSettings, checkpoints: readonly Checkpoint[]): void {
    this.#settings = settings;
    this.#timeline.setZone(settings.timezone);
    this.#channels.configure(settings.channels);
    this.#watches.sync(settings, checkpoints);
    this.#explanations.adopt(this.#watches.slots.values());
    this.#health.adopt(this.#channels.byName);
  }

  #advance(wallTime: number): number {
    const time = this.#timeline.advance(wallTime);
    if (time < this.#nextSweep) return time;
    this.#nextSweep = time + SECOND;
    this.#announcer.sweep();
    this.#health.checkSilence(this.#channels.byName.values(), time);
    for (const [watch, reason] of this.#unrestored.splice(0)) {
      const summary = `${watch} could not go on from its checkpoint and is learning anew: ${reason}`;
      this.#announcer.announce(watch, watch, {
        type: "health",
        kind: "relearning",
        severity: "info",
        channels: [],
        summary,
      });
    }
    return time;
  }

  #discover(channel: ChannelState, value: number | string): void {
    channel.kind = typeof value === "string" ? "text" : "number";
    this.#replanAt = Math.min(this.#replanAt, this.#timeline.now + SECOND / 20);
  }

  /** Returns whether the value was a valid reading. */
  #deliver(channel: ChannelState, value: number | string): boolean {
    const { now, offset } = this.#timeline;
    const fits = typeof value === "string" ? channel.kind === "text" : !Number.isNaN(value);
    const valid = fits && this.#health.admit(channel, value, now);
    if (valid) this.#sink.sample?.(channel, now + offset, value);
    for (const { slot, index } of channel.readers) {
      if (!valid && channel.onDemand) slot.watch.readFailed?.(index, slot.emit);
      else slot.put(index, valid ? value : Number.NaN);
      this.#touched.push(slot);
    }
    return valid;
  }

  #runWatches(): void {
    for (const slot of this.#touched) {
      const wanted = slot.run() ? (slot.watch.wanted?.() ?? -1) : -1;
      if (wanted < 0) continue;
      const channel = slot.channels[wanted];
      channel.awaited = true;
      this.expensiveReads += 1;
      if (!this.#offers.has(channel)) this.#sink.request?.(demandOf(channel));
    }
    this.#touched.length = 0;
  }

  /** An expensive value that came unasked, as in a recording, is never looked at. */
  #takeOffers(): void {
    for (const [channel, value] of this.#offers) {
      if (!channel.awaited) continue;
      channel.awaited = false;
      this.#deliver(channel, value);
      this.#runWatches();
    }
    this.#offers.clear();
  }

  #found(slot: Slot, finding: Finding): void {
    const isAlarm = finding.severity !== "info" && finding.type !== "health";
    const severity = (isAlarm && slot.options.severity) || finding.severity;
    this.#spoke.add(slot);
    const event = this.#announcer.announce(slot.name, slot.channels[0].source, { ...finding, severity });
    this.#explanations.follow(slot, finding, event);
  }

  #flush(): void {
    const events = this.#journal.pending;
    if (events.length === 0) return;
    const slots = [...this.#spoke];
    this.#journal.pending = [];
    this.#spoke.clear();
    this.#sink.events(events, () => [this.#checkpoint(), ...slots.map(checkpointOf)]);
  }

  #checkpoint(): Checkpoint {
    const channels = [...this.#channels.byName.values()]
      .filter((channel) => channel.source !== "")
      .map(({ name, source, field, kind, sourceUnit, vitals }) => {
        return { name, source, field, kind, sourceUnit, vitals: snapshot(vitals) };
      });
    const state: SavedPipeline = {
      timeline: snapshot(this.#timeline),
      health: this.#health.save(),
      announcer: this.#announcer.save(),
      channels,
    };
    return { ...CHECKPOINT, state };
  }

  #restore(saved: SavedPipeline): void {
    overwrite(this.#timeline, saved.timeline);
    this.#health.restore(saved.health);
    this.#announcer.restore(saved.announcer);
    for (const { vitals, name, ...origin } of saved.channels) {
      const channel = this.#channels.named(name);
      const { source = origin.source, field = origin.field } = channel.options;
      if (source !== origin.source || field !== origin.field) continue;
      overwrite(Object.assign(channel, origin).vitals, vitals);
    }
  }
}

function demandOf(channel: ChannelState): Demand {
  return {
    source: channel.source || channel.options.source,
    field: channel.field || (channel.options.field ?? channel.name),
  };
}
