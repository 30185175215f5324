import { setTimeout as sleep } from "node:timers/promises";
import { brokerName } from "../broker/broker.js";
import { patternsOf } from "../model/action.js";
import { MINUTE, SECOND } from "../model/duration.js";
import type { UplinkReport } from "../model/snapshot.js";
import type { IncidentGist, OpenIncident, SilenceReport, WatchReport } from "../model/status.js";
import { listNames } from "../model/text.js";
import { VERSION } from "../system/version.js";
import type { Desk } from "./diagnosis/desk.js";
import { History } from "./history.js";
import type { HomeAssistant } from "./home-assistant.js";
import { Link } from "./link.js";
import { Sender } from "./sender.js";
import type { Session } from "./session.js";
import type { UplinkSetup } from "./setup.js";
import { States } from "./states.js";
import { DISCOVERY_NOTE, type Leaf, topicOf, VALUES_NOTE } from "./topics.js";
import type { RequestKind, UpdateResult } from "./update.js";

const DRAIN_AT_STOP_MS = 1000;
const GOODBYE_MS = 500;
const TEACHINGS = ["lessons", "verdict", "action"] as const;

const MOST_OPEN_TOLD = 10;
const MOST_SILENCES_TOLD = 3;
const MOST_WORDS = 160;

/** What the status says of the open incidents and the silences. */
type Told = {
  open?: number;
  held?: number;
  incidents?: IncidentGist[];
  silences?: { id: string; until: string; of: string }[];
};

/** All that the agent says and hears over MQTT. */
export class Uplink {
  readonly #setup: UplinkSetup;
  readonly #discovery: HomeAssistant | undefined;
  readonly #link: Link;
  readonly #sender: Sender;
  readonly #history: History;
  readonly #states: States;
  #desk: Promise<Desk> | undefined;
  /** The last result, until the broker has it. */
  #result: UpdateResult | undefined;
  #told = { backlog: 0, refusalChanges: 0, ago: 0, clockOffset: 0 };
  /** The open incidents that the status last told of. */
  #toldOpen = "";
  #digestLost: (() => void) | undefined;
  #problem: string | undefined = "not connected yet";

  constructor(setup: UplinkSetup, discovery?: HomeAssistant) {
    const { gateway, broker, store, log } = setup;
    this.#setup = setup;
    this.#discovery = discovery;
    this.#sender = new Sender(gateway, store, log);
    this.#history = new History(store);
    this.#states = new States(setup, discovery);
    this.#link = new Link({
      broker,
      clientId: `sentinode-${gateway}`,
      will: () => ({ topic: topicOf(gateway, "status"), payload: this.#status("offline", { reason: "lost" }) }),
      up: (session) => this.#up(session),
      down: (problem, wasUp) => this.#down(problem, wasUp),
      message: (topic, payload, retained) => this.#heard(topic, payload, retained),
    });
  }

  /** The connection, while no event needs it. */
  get spareSession(): Session | undefined {
    return this.#sender.isIdle ? this.#link.session : undefined;
  }

  start(): void {
    this.#link.start();
  }

  /** Gives what is left in the outbox a moment to go. */
  async stop(): Promise<void> {
    await this.#settle(() => this.#sender.isIdle, DRAIN_AT_STOP_MS);
    this.#publish(
      "status",
      this.#status("offline", {
        reason: "stopped",
        at: new Date(this.#setup.clock.now()).toISOString(),
        ...this.#setup.store.counts(),
        ...this.#incidents(),
      }),
      true,
    );
    await this.#settle(() => this.#link.session?.isSettled === true, GOODBYE_MS);
    await this.#link.stop();
    await this.#desk?.then((desk) => desk.stop()).catch(() => {});
    this.#digestLost?.();
  }

  report(): UplinkReport {
    const { session, bytes } = this.#link;
    return {
      broker: brokerName(this.#setup.broker.url),
      connected: session !== undefined,
      protocol: session && (session.version === 5 ? "5" : "3.1.1"),
      problem: this.#problem,
      bytesSent: bytes.sent,
      bytesReceived: bytes.received,
    };
  }

  /** New events are in the outbox. The states of the watches that raised them go out with the next tick. */
  eventsCommitted(watches: readonly string[]): void {
    for (const watch of watches) this.#states.markStale(watch);
    this.#sender.pump();
  }

  tick(elapsedMs: number, watches: readonly WatchReport[]): void {
    this.#sender.tick(elapsedMs);
    for (const watch of this.#discovery?.moved(elapsedMs, watches) ?? []) this.#states.markStale(watch);
    // With a slow link, states wait here as marks and not in the session as messages.
    const { session } = this.#link;
    const open = this.#setup.host.openIncidents();
    if (session?.isIdle) this.#states.publish(session, watches, open);
    this.#told.ago += elapsedMs;
    const { backlog, refusalChanges, ago, clockOffset } = this.#told;
    const drained = backlog > 0 && this.#sender.isIdle;
    const areRefusalsNews = refusalChanges !== this.#sender.refusalChanges && (refusalChanges === 0 || ago > MINUTE);
    const areIncidentsNews = session?.isIdle && ago >= SECOND && this.#gistOf(open) !== this.#toldOpen;
    // A retained status is judged by its `at`, which must not stay that of a clock that has since been set.
    const isMisdated = Math.abs(this.#clockOffset - clockOffset) > MINUTE;
    if (drained || isMisdated || areRefusalsNews || areIncidentsNews || ago >= this.#setup.broker.heartbeat)
      this.#publishStatus();
  }

  configChanged(): void {
    this.#states.markAllStale();
    this.#publishConfig();
    this.#publishStatus();
  }

  /** Resolves with whether the broker has it. Rejects if the broker refuses. */
  publishDigest(payload: string): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const { session } = this.#link;
      this.#digestLost = (): void => resolve(false);
      if (!session) resolve(false);
      session?.publishState(topicOf(this.#setup.gateway, "digest"), payload, (refusal) =>
        refusal ? reject(new Error(`the broker refused it: ${refusal}; check its ACL`)) : resolve(true),
      );
    });
  }

  /** The broker retains only the last message on `digest`, so each earlier part is retained apart too. */
  keepDigestPart(part: number, payload: string): void {
    const { gateway, log } = this.#setup;
    const topic = topicOf(gateway, `digest/${part}`);
    this.#link.session?.publishState(topic, payload, (refusal) => {
      if (refusal) log.warn(`the broker refused ${topic}: ${refusal}; check its ACL`);
    });
  }

  publishResult(result: UpdateResult): void {
    this.#result = result;
    this.#publish("config/result", JSON.stringify(result), true, () => {
      if (this.#result === result) this.#result = undefined;
    });
  }

  /** A broker that restarts may have forgotten the subscriptions and all that was retained. */
  #up(session: Session): void {
    const { gateway, broker, log, host } = this.#setup;
    this.#problem = undefined;
    log.info(`connected to ${brokerName(broker.url)} with MQTT ${this.report().protocol}`);
    if (session.offers.qos === 0) log.warn("the broker offers only QoS 0, so it cannot say when it refuses an event");
    if (!session.offers.retain)
      log.info("nothing is retained, so a remote update reaches this gateway only while it is online");
    if (this.#link.flooded)
      log.error(
        "updates, lessons and history/get are not heard until the next connection; clear the oversized message",
      );
    else {
      session.subscribe([topicOf(gateway, "config/set"), topicOf(gateway, "history/get")], (refusal) => {
        if (refusal) log.warn(`the broker refused config/set or history/get: ${refusal}; check its ACL`);
      });
      session.subscribe(
        [topicOf(gateway, "diagnosis/get")],
        (refusal) => refusal && log.info(`the broker refused diagnosis/get: ${refusal}`),
      );
      const teachings = TEACHINGS.map((kind) => topicOf(gateway, `${kind}/set`));
      session.subscribe(
        teachings,
        (refusal) => refusal && log.info(`the broker refused lessons/set, verdict/set or action/set: ${refusal}`),
      );
    }
    this.#states.markAllStale();
    if (this.#discovery) this.#discovery.attach(session);
    else this.#withdrawDiscovery(session);
    if (!broker.values) this.#withdrawValues(session);
    const unsent = this.#result;
    this.#publishStatus(() => {
      // Only a broker that has answered something else can be said to hang up on an event.
      this.#sender.attach(session);
      this.#states.publish(session, host.watches(), host.openIncidents());
      this.#publishConfig();
      // A result that has come since was sent at once.
      if (unsent && unsent === this.#result) this.publishResult(unsent);
    });
    host.connectionChanged();
  }

  /** Home Assistant was told of this gateway under an earlier configuration. */
  #withdrawDiscovery(session: Session): void {
    const { store } = this.#setup;
    const topics = store.recall<string[]>(DISCOVERY_NOTE) ?? [];
    for (const topic of topics)
      session.publishState(topic, "", () => topic === topics.at(-1) && store.note(DISCOVERY_NOTE, []));
  }

  /** Values that were published under an earlier configuration would stay on the broker for ever. */
  #withdrawValues(session: Session): void {
    const { gateway, store } = this.#setup;
    if (store.recall(VALUES_NOTE))
      session.publishState(topicOf(gateway, "values"), "", () => store.note(VALUES_NOTE, false));
  }

  #down(problem: string, wasUp: boolean): void {
    const { broker, log, host } = this.#setup;
    this.#sender.detach();
    this.#digestLost?.();
    this.#desk?.then((desk) => desk.disconnected()).catch(() => {});
    if (!wasUp && problem === this.#problem) return;
    this.#problem = problem;
    log.warn(
      `${wasUp ? "lost" : "cannot connect to"} ${brokerName(broker.url)}: ${problem}. Events wait in the outbox`,
    );
    host.connectionChanged();
  }

  #heard(topic: string, payload: Buffer, retained: boolean): void {
    const { gateway, host, clock } = this.#setup;
    // An empty message is how a retained one is cleared.
    if (payload.length === 0) return;
    const kind = TEACHINGS.find((one) => topic === topicOf(gateway, `${one}/set`));
    if (this.#discovery?.isBirth(topic, payload, retained)) this.configChanged();
    else if (topic === topicOf(gateway, "config/set")) host.update(payload, retained);
    else if (kind) {
      const answer = (result?: object): unknown =>
        result && this.#publish(`${kind}/result`, JSON.stringify(result), false);
      void host.teach(kind, payload, retained).then(answer);
    } else if (topic === topicOf(gateway, "diagnosis/get") && !retained) this.#request("diagnosis", payload);
    else if (topic === topicOf(gateway, "history/get") && !retained) {
      if (host.requestSettings().remote.signedRequests) this.#request("history", payload);
      else
        void this.#history
          .answer(payload, clock.monotonic())
          .then((answer) => answer && this.#publish("history/result", JSON.stringify(answer), false));
    }
  }

  #request(kind: RequestKind, payload: Buffer): void {
    const publish = (to: RequestKind, message: object, then?: () => void): boolean => {
      this.#publish(`${to}/result`, JSON.stringify(message), false, then);
      return this.#link.session !== undefined;
    };
    this.#desk ??= import("./diagnosis/desk.js").then(({ Desk }) => new Desk(this.#setup, this.#history, publish));
    this.#desk
      .then((desk) => desk.receive(kind, payload))
      .catch((error) => this.#setup.log.warn(`${kind}/get was not answered: ${error}`));
  }

  #status(status: "online" | "offline", details: object): string {
    return JSON.stringify({
      v: 1,
      status,
      version: VERSION,
      configVersion: this.#setup.host.configVersion(),
      ...details,
    });
  }

  #publishStatus(then?: () => void): void {
    if (!this.#link.session) return;
    const counts = this.#setup.store.counts();
    const at = new Date(this.#setup.clock.now()).toISOString();
    this.#told = {
      backlog: counts.backlog,
      refusalChanges: this.#sender.refusalChanges,
      ago: 0,
      clockOffset: this.#clockOffset,
    };
    const heartbeatSeconds = this.#setup.broker.heartbeat / SECOND;
    const { lastSeq } = this.#setup.store.identity();
    this.#toldOpen = this.#gistOf(this.#setup.host.openIncidents());
    this.#publish(
      "status",
      this.#status("online", { ...counts, lastSeq, at, heartbeatSeconds, ...this.#incidents() }),
      true,
      then,
    );
  }

  get #clockOffset(): number {
    return this.#setup.clock.now() - this.#setup.clock.monotonic();
  }

  get #mostTold(): number {
    return this.#setup.broker.metered ? 1 : MOST_OPEN_TOLD;
  }

  /** A new status is due when this changes. New words for the same alarm count only if they have paged. */
  #gistOf(open: readonly OpenIncident[]): string {
    const told = open
      .slice(0, this.#mostTold)
      .map(({ id, state, severity, pages, alarms: [{ watch, kind }] }) => [id, state, severity, pages, watch, kind]);
    return JSON.stringify([open.length, told, this.#timedSilences().length, this.#held > 0]);
  }

  #incidents(): Told {
    const open = this.#setup.host.openIncidents();
    const incidents = open.slice(0, this.#mostTold).map(({ id, state, severity, since, summary }) => ({
      ...{ id, severity, since, summary: summary.slice(0, MOST_WORDS) },
      ...(state !== "open" && { state }),
    }));
    const silences = this.#timedSilences()
      .slice(0, MOST_SILENCES_TOLD)
      .map(({ id, until, ...scope }) => ({ id, until, of: listNames(patternsOf(scope)).slice(0, MOST_WORDS) }));
    return {
      ...(open.length > 0 && { open: open.length, incidents }),
      ...(this.#held > 0 && { held: this.#held }),
      ...(silences.length > 0 && { silences }),
    };
  }

  /** How many alarms stand and are held back by a silence. A metered link is spared those of the weekly ones. */
  get #held(): number {
    const silences = this.#setup.broker.metered ? this.#timedSilences() : this.#setup.host.silences();
    return silences.reduce((sum, { holding }) => sum + holding.length, 0);
  }

  /** The weekly ones are in the configuration, and would cost a status twice a day. */
  #timedSilences(): SilenceReport[] {
    return this.#setup.host.silences().filter(({ weekly }) => !weekly);
  }

  #publishConfig(): void {
    const current = this.#setup.host.currentConfig();
    if (current) this.#publish("config/current", JSON.stringify(current), true);
  }

  #publish(leaf: Leaf, payload: string, retain: boolean, then?: () => void): void {
    const topic = topicOf(this.#setup.gateway, leaf);
    this.#link.session?.publish(topic, payload, retain, (refusal) => {
      if (refusal) this.#setup.log.warn(`the broker refused ${topic}: ${refusal}; check its ACL`);
      then?.();
    });
  }

  async #settle(done: () => boolean, timeoutMs: number): Promise<void> {
    const deadline = performance.now() + timeoutMs;
    while (this.#link.session && !done() && performance.now() < deadline) await sleep(10);
  }
}
