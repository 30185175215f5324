import type { Config } from "../config/schema.js";
import { describeUnwatched } from "../display/channels.js";
import type { Lessons } from "../lessons/lessons.js";
import { MINUTE, SECOND } from "../model/duration.js";
import type { Event } from "../model/event.js";
import type { Snapshot } from "../model/snapshot.js";
import type { Trouble, WatchReport } from "../model/status.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { INCIDENTS_NOTE } from "../store/queries.js";
import { Store } from "../store/store.js";
import type { Clock } from "../system/clock.js";
import { type Log, silentLog } from "../system/log.js";
import { VERSION } from "../system/version.js";
import { within } from "../system/wait.js";
import type { Teaching, UpdateResult } from "../uplink/update.js";
import type { Uplink } from "../uplink/uplink.js";
import type { ControlRoom } from "../values/control-room.js";
import { Actions } from "./actions.js";
import { Cadence } from "./cadence.js";
import { Checkpointer } from "./checkpointer.js";
import { systemClock } from "./clock.js";
import { Detection, type Handover } from "./detection.js";
import { Digests } from "./digests.js";
import { noteLimits } from "./limit-history.js";
import { mishap } from "./mishap.js";
import type { PageHost, PageHostFactory } from "./page-host.js";
import { Priming } from "./priming/priming.js";
import { Configurator } from "./remote/configurator.js";
import { type SourceFactory, SourceSet } from "./sources.js";
import { StorageHealth } from "./storage-health.js";
import { Inbox } from "./verdicts/inbox.js";
import { Teacher } from "./verdicts/teacher.js";

/** The longest that a stop waits for a hung device or broker. */
const STOP_TIMEOUT_MS = 4 * SECOND;
/** A large gateway asks its watches how they stand less often, and writes its snapshot less often. */
const WATCHES_A_SECOND = { looked: 1000, written: 200 };

export interface AgentSetup {
  config: Config;
  log?: Log;
  /** Sources made by the caller, by name, beside those of the configuration. */
  sources?: Record<string, SourceFactory>;
  /** Serves the page that the configuration's `web` asks for. Without it there is no page. */
  pageHost?: PageHostFactory;
  /** With a clock of its own, the caller also calls `tick`, about once a second of that clock. */
  clock?: Clock;
  /** Called for each event, once it is committed. */
  onEvent?(event: Event): void;
  /** Called at the end of each round of the working loop. */
  onTick?(): void;
}

/** A failing disk is an error: the log may be all that keeps the news of it. */
function levelOf({ severity, type, watch }: Event): "info" | "warn" | "error" {
  if (severity === "info") return "info";
  return type === "health" && watch === "storage" ? "error" : "warn";
}

/** Sources, detection, store and uplink, running together. It holds no global state, so many can share a process. */
export class Agent {
  readonly store: Store;
  readonly teacher: Teacher;
  readonly #setup: AgentSetup;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #configurator: Configurator;
  readonly #storageHealth: StorageHealth;
  readonly #web: PageHost | undefined;
  readonly #checkpointer: Checkpointer;
  readonly #snapshotting = new Cadence(SECOND, 5 * MINUTE);
  #detection!: Detection;
  #actions!: Actions;
  #priming!: Priming;
  readonly #digests: Digests;
  #sources!: SourceSet;
  #uplink: Uplink | undefined;
  #controlRoom: ControlRoom | undefined;
  #linked: Pick<Config, "mqtt" | "homeAssistant"> = {};
  /** The configuration that the parts were last given, and the sound sources which that restarted. */
  #running: { config: Config; restarted: string[] };
  #timer: NodeJS.Timeout | undefined;
  #stopping: Promise<void> | undefined;
  #startedAt = 0;
  #tickedAt = 0;
  /** How the watches stood, and for how much longer that will do. */
  #watches = { reports: [] as WatchReport[], freshMs: 0 };

  constructor(setup: AgentSetup) {
    const { config, clock = systemClock, log = silentLog() } = setup;
    this.#setup = setup;
    this.#clock = clock;
    this.#log = log;
    this.#running = { config, restarted: [] };
    this.store = new Store(config.dataDir, config.storage);
    this.#checkpointer = new Checkpointer(this.store, () => this.#detection.pipeline);
    this.#storageHealth = new StorageHealth(this.store, (news) => this.#detection.raise("storage", news));
    const source = {
      dataDir: config.dataDir,
      now: () => clock.now(),
      snapshot: () => this.snapshot(),
      canStore: () => this.store.fault === undefined,
      unflushed: (channel: string) => this.store.unflushed(channel),
      teacher: () => this.teacher,
      lastReadings: () => this.#detection.pipeline.lastReadings(),
      act: (request: unknown) => this.#actions.act(request),
      mayJudge: () => this.config.web?.verdicts === true || this.config.web?.write === true,
      mayAct: () => this.config.web?.write === true,
    };
    this.#web = setup.pageHost?.(source, log);
    const parts = {
      apply: (next: Config, handover: Handover) => this.#apply(next, handover),
      heard: () => this.#detection.pipeline.heard(),
      unknownChannels: () => this.#detection.pipeline.unknownChannels(),
      unwatched: () => describeUnwatched(this.#detection.pipeline.roles()),
      announce: (result: UpdateResult) => this.#announce(result),
    };
    this.#configurator = new Configurator(config, parts, clock, log);
    const pupil = { config: () => this.config, teach: (lessons: Lessons) => this.#detection.teach(lessons) };
    this.teacher = new Teacher(this.store, pupil, log);
    const outlet = {
      isConnected: () => this.#uplink?.report().connected === true,
      publish: async (payload: string) => (await this.#uplink?.publishDigest(payload)) === true,
      keepPart: (part: number, payload: string) => this.#uplink?.keepDigestPart(part, payload),
    };
    this.#digests = new Digests(this.store, outlet, log);
  }

  /** The local file with any remote update laid over it. */
  get config(): Config {
    return this.#configurator.config;
  }

  /** Where the web page is, while it is served. */
  get webUrl(): string | undefined {
    return this.#web?.url;
  }

  /** Waits neither for the broker nor for any device. */
  async start(): Promise<void> {
    this.store.open();
    const rolledBack = this.#configurator.start();
    const { config } = this;
    this.#running.config = config;
    this.store.isMetered = config.mqtt?.metered === true;
    this.#startedAt = this.#clock.now();
    this.#tickedAt = this.#clock.monotonic();
    this.#detection = new Detection(this.store, this.#clock, {
      committed: (events) => this.#committed(events),
      request: (demand) => this.#sources.request(demand),
      latest: (channel, time, value) => this.#controlRoom?.panel.take(channel, time, value),
      signed: (incident) => this.teacher.signed(incident),
      broke: (what, source) =>
        (source === undefined || this.#running.restarted.includes(source)) && this.#configurator.failed(what),
    });
    this.#sources = new SourceSet(this.#detection, this.#setup.sources ?? {}, this.#log);
    this.#detection.build(config, this.#sources.namesFor(config.sources), this.store.checkpoints());
    this.#actions = new Actions(config.dataDir, this.store, this.#detection, this.#log);
    await this.teacher.refresh();
    // A silence that was set while the agent was stopped must hold from the first reading.
    this.#actions.tick();
    const pipeline = (): Pipeline => this.#detection.pipeline;
    const primed = { pipeline, now: () => this.#clock.now(), save: () => this.#checkpointer.saveAll() };
    this.#priming = new Priming(this.store, primed, this.#log);
    await this.#syncControlRoom(config);
    const failures = await this.#sources.sync(config.sources, this.#detection.pipeline.demands());
    for (const [name, problem] of failures) this.#detection.fault(name, "unavailable", problem);
    await this.#connect(config);
    await this.#web?.sync(config.web);
    if (rolledBack) this.#announce(rolledBack);
    if (!this.#setup.clock) this.#timer = setInterval(() => this.tick(), SECOND);
    this.#snapshotting.hasten();
    this.tick();
  }

  /** One round of the working loop. */
  tick(): void {
    const elapsedMs = this.#clock.monotonic() - this.#tickedAt;
    this.#tickedAt += elapsedMs;
    this.#actions.tick();
    this.#detection.tick();
    void this.teacher.refresh();
    if (!this.#configurator.isOnTrial) this.#priming.tick(elapsedMs, this.config);
    this.#watches.freshMs -= elapsedMs;
    if (this.#watches.freshMs <= 0) this.#lookAtWatches();
    this.#configurator.tick(elapsedMs);
    this.#uplink?.tick(elapsedMs, this.#watches.reports);
    this.#controlRoom?.tick();
    this.#digests.tick(this.#detection.isTimeDoubtful ? undefined : this.#clock.now(), this.config);
    this.#web?.tick(elapsedMs);
    // While an update is on trial, the disk keeps the states that a rollback would want.
    if (!this.#configurator.isOnTrial) this.#checkpointer.tick(elapsedMs);
    if (this.#snapshotting.isDue(elapsedMs)) {
      const snapshot = this.snapshot();
      this.store.note("snapshot", snapshot, this.#snapshotting.wasRoutine);
      this.store.note(INCIDENTS_NOTE, snapshot.incidents, true);
      if (!snapshot.timeDoubtful) noteLimits(this.store, this.#detection.pipeline.limits(), snapshot.takenAt);
    }
    this.store.tick(elapsedMs);
    this.#storageHealth.check(this.#clock.now());
    this.#setup.onTick?.();
  }

  /** Takes up a changed local configuration. If `load` throws, the agent goes on as it was. */
  reload(load: () => Config): Promise<void> {
    return this.#configurator.reload(load);
  }

  snapshot(): Snapshot {
    const { pipeline, isTimeDoubtful } = this.#detection;
    return {
      v: 1,
      gateway: this.config.gateway,
      version: VERSION,
      configVersion: this.#configurator.version,
      startedAt: this.#startedAt,
      takenAt: this.#clock.now(),
      timeDoubtful: isTimeDoubtful,
      readings: this.#sources.readings,
      expensiveReads: pipeline.expensiveReads,
      sources: this.#sources.reports(),
      channels: pipeline.roles(),
      watches: pipeline.watches(),
      troubles: this.#troubles(),
      incidents: this.#detection.incidents("present"),
      silences: pipeline.silences(),
      ...this.store.counts(),
      uplink: this.#uplink?.report(),
    };
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#stop();
    return this.#stopping;
  }

  async #stop(): Promise<void> {
    clearInterval(this.#timer);
    await within(STOP_TIMEOUT_MS, this.#configurator.stop());
    const released = this.#sources.stop();
    // The disk comes first: it must not wait for a hung device or broker.
    const saved = this.#checkpointer.finish();
    this.store.flush();
    await saved;
    const parts = [released, this.#uplink?.stop(), this.#controlRoom?.stop(), this.#web?.sync(undefined)];
    await within(STOP_TIMEOUT_MS, Promise.all(parts));
    this.store.note("snapshot", this.snapshot());
    this.store.close();
  }

  #troubles(): Trouble[] {
    const own = [this.#storageHealth.trouble, this.#web?.trouble].filter((trouble) => trouble !== undefined);
    return [...this.#detection.pipeline.troubles(), ...own];
  }

  #lookAtWatches(): void {
    const reports = this.#detection.pipeline.watches();
    this.#watches = { reports, freshMs: SECOND * Math.floor(reports.length / WATCHES_A_SECOND.looked) };
    if (this.#checkpointer.look(reports)) this.#hastenSnapshot();
  }

  #hastenSnapshot(): void {
    this.#snapshotting.hasten(SECOND * Math.floor(this.#watches.reports.length / WATCHES_A_SECOND.written));
  }

  #committed(events: Event[]): void {
    const moves = events.filter(({ type }) => type !== "health" && type !== "explanation");
    this.#uplink?.eventsCommitted(moves.map(({ watch }) => watch));
    this.#hastenSnapshot();
    for (const event of events) {
      this.#log[levelOf(event)](`${event.type} #${event.seq}: ${event.summary}`);
      this.#web?.count(event);
      this.#controlRoom?.committed(event);
      this.#setup.onEvent?.(event);
    }
  }

  async #apply(config: Config, handover: Handover): Promise<void> {
    const before = this.#running.config;
    this.#watches.freshMs = 0;
    const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
    const restarted = Object.keys(config.sources).filter((name) => differ(config.sources[name], before.sources[name]));
    // A device that was failing already says nothing against the new configuration.
    const troubled = new Set(this.#detection.pipeline.troubles().map(({ subject }) => subject));
    this.#running = { config, restarted: restarted.filter((name) => !troubled.has(name)) };
    this.#detection.reconfigure(config, this.#sources.namesFor(config.sources), handover);
    this.store.limits = config.storage;
    this.store.isMetered = config.mqtt?.metered === true;
    if (config.logLevel !== before.logLevel) this.#log.level = config.logLevel;
    await this.#syncControlRoom(config);
    const failures = await this.#sources.sync(config.sources, this.#detection.pipeline.demands());
    const failed = this.#running.restarted.find((name) => failures.has(name));
    if (failed !== undefined && !handover.restored) throw new Error(`${failed} ${failures.get(failed)}`);
    if (differ({ mqtt: config.mqtt, homeAssistant: config.homeAssistant }, this.#linked)) await this.#connect(config);
    await this.#web?.sync(config.web);
  }

  async #syncControlRoom(config: Config): Promise<void> {
    const isWanted = Boolean(config.mqtt?.values || config.mqtt?.sparkplug);
    if (isWanted)
      this.#controlRoom ??= new (await import("../values/control-room.js")).ControlRoom({
        ...{ store: this.store, clock: this.#clock, log: this.#log },
        pipeline: () => this.#detection.pipeline,
        openIncidents: () => this.#detection.incidents(),
        isTimeDoubtful: () => this.#detection.isTimeDoubtful,
        spareSession: () => this.#uplink?.spareSession,
      });
    await this.#controlRoom?.configure(config);
    if (!isWanted) this.#controlRoom = undefined;
  }

  async #connect({ gateway, mqtt: broker, homeAssistant }: Config): Promise<void> {
    await this.#uplink?.stop();
    this.#uplink = undefined;
    this.#linked = { mqtt: broker, homeAssistant };
    if (!broker) return;
    const { Uplink } = await import("../uplink/uplink.js");
    const inbox = new Inbox(this.teacher, this.#actions);
    const host = {
      watches: () => this.#detection.pipeline.watches(),
      configVersion: () => this.#configurator.version,
      requestSettings: () => this.config,
      currentConfig: () => this.#configurator.current(),
      update: (payload: Buffer, retained: boolean) => this.#configurator.receive(payload, retained),
      teach: (kind: Teaching, payload: Buffer, retained: boolean) =>
        inbox.receive(kind, payload, retained, this.config, this.#clock.monotonic()),
      openIncidents: () => this.#detection.incidents(),
      silences: () => this.#detection.pipeline.silences(),
      connectionChanged: (): void => {
        this.#snapshotting.hasten();
        this.#digests.connectionChanged();
      },
    };
    const setup = { gateway, broker, store: this.store, clock: this.#clock, log: this.#log, host };
    const discovery =
      homeAssistant && new (await import("../uplink/home-assistant.js")).HomeAssistant(setup, homeAssistant);
    this.#uplink = new Uplink(setup, discovery);
    this.#uplink.start();
  }

  #announce(outcome: UpdateResult): void {
    const { origin, version, result, reasons } = outcome;
    const sent =
      origin === "local" ? "the reloaded configuration file" : `remote update ${version ?? "without a version"}`;
    const what = outcome.undone === undefined ? sent : `the rollback of update ${outcome.undone}`;
    const detail = origin === "remote" && reasons.length > 0 ? `: ${reasons.join("; ")}` : "";
    const summary = `${what} was ${result.replace("-", " ")}${detail}`;
    if (result === "rolled-back") this.#detection.raise("config", mishap(result, summary));
    else this.#log[result === "rejected" ? "warn" : "info"](summary);
    if (result === "applied" || result === "rolled-back") {
      this.#uplink?.configChanged();
      this.#snapshotting.hasten();
    }
    this.#uplink?.publishResult(outcome);
  }
}
