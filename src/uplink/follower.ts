import { type Broker, brokerName } from "../broker/broker.js";
import { SECOND } from "../model/duration.js";
import { Fleet } from "./fleet.js";
import { Link } from "./link.js";
import { untilQuiet } from "./retained.js";
import type { Session } from "./session.js";
import { topicOf } from "./topics.js";

const QUIET_MS = 700;
/** A broker that hangs is noticed after one and a half of these. */
const KEEPALIVE_MS = 10 * SECOND;
/** Mosquitto tells its age here, as `123 seconds`. */
const UPTIME = "$SYS/broker/uptime";

/** Keeps a fleet as the broker has it. */
export class Follower {
  readonly fleet: Fleet;
  /** Why the fleet may be out of date. */
  problem: string | undefined = "not connected yet";
  readonly #link: Link;
  readonly #warn: (line: string) => void;
  #subscribed: (problem?: string) => void = () => {};
  #retained = 0;

  constructor(broker: Broker, clientId: string, lostAfterMs: number, warn: (line: string) => void) {
    let failures = 0;
    this.fleet = new Fleet(lostAfterMs);
    this.#warn = warn;
    this.#link = new Link({
      broker: { ...broker, keepalive: Math.min(broker.keepalive, KEEPALIVE_MS) },
      clientId,
      up: (session) => this.#up(session),
      // The second try is the one that falls back to MQTT 3.1.1.
      down: (problem): void => {
        this.problem = `no connection to ${brokerName(broker.url)}: ${problem}`;
        if (++failures >= 2) this.#subscribed(this.problem);
      },
      message: (topic, payload, retained): void => {
        if (retained) this.#retained += 1;
        if (topic !== UPTIME) this.fleet.take(topic, payload, retained, Date.now());
        else this.fleet.brokerStartedAt = Date.now() - SECOND * Number.parseInt(String(payload), 10);
      },
    });
  }

  /** Resolves once it has all that the broker retains. */
  async start(): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      this.#subscribed = (problem): void => (problem ? reject(new Error(problem)) : resolve());
      this.#link.start();
    });
    await untilQuiet(() => this.#retained, QUIET_MS);
    if (this.problem) throw new Error(this.problem);
  }

  stop(): Promise<void> {
    return this.#link.stop();
  }

  /** At QoS 0: a broker queues only so many messages at QoS 1, and a large fleet has more. */
  #up(session: Session): void {
    this.problem = undefined;
    session.subscribe(
      [topicOf("+", "status")],
      (refusal) => this.#subscribed(refusal && `the broker refused the subscription: ${refusal}; check its ACL`),
      0,
    );
    session.subscribe(
      [topicOf("+", "digest")],
      (refusal) => refusal && this.#warn(`the broker refused the digests: ${refusal}`),
      0,
    );
    // The fleet can do without either, so a refusal is not told.
    for (const filter of [topicOf("+", "digest/+"), UPTIME]) session.subscribe([filter], () => {}, 0);
  }
}
