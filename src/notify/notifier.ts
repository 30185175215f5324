import { type Broker, brokerName } from "../broker/broker.js";
import { DAY, formatDuration, HOUR, SECOND } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import { isPage } from "../model/event.js";
import type { Log } from "../system/log.js";
import { eventIn, statusIn } from "../uplink/heard.js";
import { Link } from "../uplink/link.js";
import type { Session } from "../uplink/session.js";
import { gatewayOf, ROOT, topicOf } from "../uplink/topics.js";
import { Courier } from "./courier.js";
import { Gaps, SETTLE_MS } from "./gaps.js";
import { Incidents } from "./incidents.js";
import type { Receiver } from "./notice.js";
import { Presence } from "./presence.js";
import { State } from "./state.js";

const SESSION_MS = 30 * DAY;

export interface NotifierSetup {
  broker: Broker;
  folder: string;
  /** Empty for all that the broker knows. */
  gateways: readonly string[];
  receivers: readonly Receiver[];
  lostAfterMs: number;
  log: Log;
  /** Called once a second, while it works. */
  onTick?(): void;
}

/** Follows gateways in a persistent session, and hands their pages and resolutions to receivers. */
export class Notifier {
  readonly #setup: NotifierSetup;
  readonly #state: State;
  readonly #incidents: Incidents;
  readonly #presence: Presence;
  readonly #gaps: Gaps;
  readonly #couriers: Courier[];
  readonly #link: Link;
  #timer: NodeJS.Timeout | undefined;
  /** Since when it has been following, or else has not been, and why. Times here are on the monotonic clock. */
  #connection: { since: number; problem?: string } = { since: performance.now(), problem: "not connected yet" };
  #tidiedAt = Number.NEGATIVE_INFINITY;

  /** Throws `InputError` if the folder cannot be used. */
  constructor(setup: NotifierSetup) {
    const { broker, folder, gateways, receivers, lostAfterMs, log } = setup;
    const names = receivers.map(({ name }) => name);
    this.#setup = setup;
    this.#state = new State(folder);
    this.#incidents = new Incidents(this.#state, names);
    this.#presence = new Presence(this.#state, this.#incidents, lostAfterMs, gateways, Date.now());
    this.#gaps = new Gaps(this.#state, this.#incidents);
    this.#couriers = receivers.map((one) => new Courier(one, this.#state, () => this.#incidents.open(), log));
    for (const [name, count] of this.#state.backlogs())
      if (!names.includes(name)) log.warn(`${count} notices are kept for ${name}, which is not a receiver now`);
    this.#link = new Link({
      broker,
      clientId: `sentinode:notify:${this.#state.epoch}`,
      keptForMs: SESSION_MS,
      up: (session) => this.#up(session),
      down: (problem) => this.#down(problem),
      message: (topic, payload, retained) => this.#heard(topic, payload, retained),
    });
  }

  start(): void {
    this.#link.start();
    this.#timer = setInterval(() => this.#tick(), SECOND);
    this.#wake();
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all([this.#link.stop(), ...this.#couriers.map((courier) => courier.stop())]);
    this.#state.close();
  }

  /** Statuses come at QoS 0: a broker queues only so many messages, and the retained one says all that matters. */
  #up(session: Session): void {
    const { gateways, broker, log } = this.#setup;
    const names = gateways.length > 0 ? gateways : ["+"];
    const refused = (refusal: string): void =>
      session.abort(new Error(`it refused the subscription: ${refusal}; check its ACL`));
    const following = (): void => {
      this.#connection = { since: performance.now() };
      log.info(`following ${gateways.join(", ") || "all gateways"} on ${brokerName(broker.url)}`);
    };
    if (session.offers.qos === 0) log.warn("the broker offers only QoS 0, so it keeps nothing while this is away");
    const [events, statuses] = [
      names.map((name) => `${ROOT}/${name}/event/#`),
      names.map((name) => topicOf(name, "status")),
    ];
    session.subscribe(events, (refusal) =>
      refusal ? refused(refusal) : session.subscribe(statuses, (other) => (other ? refused(other) : following()), 0),
    );
  }

  #down(problem: string): void {
    const was = this.#connection;
    this.#connection = { since: was.problem ? was.since : performance.now(), problem };
    if (problem !== was.problem)
      this.#setup.log.warn(`no connection to ${brokerName(this.#setup.broker.url)}: ${problem}. Trying again`);
  }

  /** The broker is answered when this returns. If the disk fails, the session ends first, and the message comes again. */
  #heard(topic: string, payload: Buffer, retained: boolean): void {
    const { gateways, log } = this.#setup;
    const [gateway, now] = [gatewayOf(topic), Date.now()];
    // The session may still hold the subscriptions of an earlier start.
    if (gateways.length > 0 && !gateways.includes(gateway)) return;
    if (topic.split("/")[2] === "status") {
      const status = statusIn(payload);
      if (payload.length > 0 && !status) return;
      this.#presence.heard(gateway.slice(0, 200), status, retained, now);
      this.#gaps.heard(gateway, status, now);
      return;
    }
    const event = eventIn(topic, payload);
    if (!event) {
      log.warn(`skipped a message on ${topic} that is not an event of that gateway`);
      return;
    }
    const isVital = isPage(event) || event.resolved === true;
    try {
      this.#state.write(isVital, () => this.#gaps.arrive(event, now) && this.#incidents.take(event, now));
      if (isVital) this.#wake();
    } catch (error) {
      this.#link.session?.abort(new Error(`an event could not be stored: ${messageOf(error)}`));
    }
  }

  #tick(): void {
    const [now, { since, problem }] = [Date.now(), this.#connection];
    const forMs = performance.now() - since;
    try {
      const changes = this.#state.write(true, () => {
        this.#mindBroker(now, forMs);
        this.#gaps.sweep(now, problem !== undefined || forMs < SETTLE_MS);
        if (performance.now() - this.#tidiedAt > HOUR) this.#incidents.forget(now);
        return this.#presence.sweep(now, problem ? 0 : forMs);
      });
      this.#presence.saved(changes, now);
      if (performance.now() - this.#tidiedAt > HOUR) this.#tidiedAt = performance.now();
    } catch (error) {
      this.#setup.log.error(`the state cannot be written: ${messageOf(error)}`);
    }
    this.#wake();
    this.#setup.onTick?.();
  }

  #mindBroker(now: number, forMs: number): void {
    const [{ problem }, name] = [this.#connection, brokerName(this.#setup.broker.url)];
    const paged = this.#state.shelf<string>("meta");
    const incident = paged.get("broker-lost");
    if (incident && !problem) {
      this.#incidents.resolve({ kind: "broker-back", incident, summary: `${name} can be reached again` }, now);
      paged.delete("broker-lost");
    } else if (!incident && problem && forMs >= this.#setup.lostAfterMs) {
      const summary = `${name} has not been reached for ${formatDuration(forMs)}, so no page can come: ${problem}`;
      paged.set("broker-lost", this.#incidents.page({ kind: "broker-lost", summary }, now));
    }
  }

  #wake(): void {
    for (const courier of this.#couriers) courier.wake();
  }
}
