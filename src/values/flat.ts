import type { ValuesOptions } from "../config/values-schema.js";
import { HOUR, MINUTE, SECOND } from "../model/duration.js";
import type { Session } from "../uplink/session.js";
import { topicOf, VALUES_NOTE } from "../uplink/topics.js";
import type { Gauge, Shown } from "./gauge.js";
import { type Choice, choiceOf } from "./panel.js";
import type { Surroundings } from "./surroundings.js";

/** After a start the sources get this long to speak, before all channels are said to have no reading. */
const FIRST_WORD_MS = 10 * SECOND;
/** Connections in a row that must end on a message of values before it is taken for the cause. */
const SUSPECT_AFTER = 2;

/** A channel that is named like one of the message's own keys gets an underscore, and so does one named like the result. */
const keyOf = (name: string): string => (/^(?:at|timeDoubtful)_*$/.test(name) ? `${name}_` : name);

function messageOf(gauges: readonly Gauge[], isTimeDoubtful: boolean): string {
  const at = new Date(Math.max(...gauges.map(({ time }) => time))).toISOString();
  const values = Object.fromEntries(gauges.map(({ channel, value }) => [keyOf(channel.name), value]));
  return JSON.stringify({ at, ...(isTimeDoubtful && { timeDoubtful: true }), ...values });
}

/** Publishes `values`. Each message has every channel, so the one that the broker retains is the whole picture. */
export class FlatValues {
  readonly #around: Surroundings;
  readonly #options: ValuesOptions;
  readonly #topic: string;
  readonly #choose: Choice;
  readonly #startedAt: number;
  #told = new Map<string, Shown>();
  #toldAt = Number.NEGATIVE_INFINITY;
  /** The connection of the last message. A broker that has restarted may have forgotten it. */
  #toldOn: Session | undefined;
  #isUnanswered = false;
  #hangUps = 0;
  #pausedUntil = Number.NEGATIVE_INFINITY;
  #refusal: string | undefined;

  constructor(around: Surroundings, gateway: string, options: ValuesOptions) {
    this.#around = around;
    this.#options = options;
    this.#topic = topicOf(gateway, "values");
    this.#choose = choiceOf(options.channels, "values", around.log);
    this.#startedAt = around.clock.monotonic();
  }

  tick(all: readonly Gauge[]): void {
    const now = this.#around.clock.monotonic();
    if (this.#isUnanswered && !this.#toldOn?.isOpen) this.#hungUp(now);
    const session = this.#around.spareSession();
    if (!session || this.#isUnanswered || now < this.#pausedUntil) return;
    if (now - this.#toldAt < this.#options.interval) return;
    const gauges = this.#choose(all);
    if (now - this.#startedAt < FIRST_WORD_MS && !this.#toldOn && !gauges.some(({ isCurrent }) => isCurrent)) return;
    // On a new connection, the events that have waited go first.
    if (session === this.#toldOn ? this.#isDue(gauges, now) : session.isIdle) this.#send(session, gauges, now);
  }

  #isDue(gauges: readonly Gauge[], now: number): boolean {
    if (gauges.length !== this.#told.size) return true;
    if (gauges.length > 0 && now - this.#toldAt >= this.#options.heartbeat) return true;
    return gauges.some((gauge) => gauge.hasMovedFrom(this.#told.get(gauge.channel.name)));
  }

  #send(session: Session, gauges: readonly Gauge[], now: number): void {
    const { store, log } = this.#around;
    const isRetained = store.recall<boolean>(VALUES_NOTE) === true;
    if (gauges.length === 0 && !isRetained) return;
    if (!isRetained) store.note(VALUES_NOTE, true);
    this.#told = new Map(gauges.map(({ channel, value }) => [channel.name, value]));
    this.#toldAt = now;
    this.#toldOn = session;
    this.#isUnanswered = true;
    // With no channel left, an empty message clears the retained one.
    const payload = gauges.length > 0 ? messageOf(gauges, this.#around.isTimeDoubtful()) : "";
    session.publishState(this.#topic, payload, (refusal) => {
      if (refusal && refusal !== this.#refusal)
        log.warn(`the broker refused ${this.#topic}: ${refusal}; check its ACL and its greatest message size`);
      this.#refusal = refusal;
      this.#isUnanswered = false;
      this.#hangUps = 0;
    });
  }

  /** Some brokers refuse a message by hanging up, and the events need the connection. */
  #hungUp(now: number): void {
    this.#isUnanswered = false;
    if (++this.#hangUps < SUSPECT_AFTER) return;
    this.#pausedUntil = now + Math.min(MINUTE * 4 ** (this.#hangUps - SUSPECT_AFTER), HOUR);
    this.#around.log.warn(
      `the broker hangs up when ${this.#topic} is sent, so values are paused; check its ACL, or send fewer channels`,
    );
  }
}
