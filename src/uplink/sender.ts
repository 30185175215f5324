import { HOUR, SECOND } from "../model/duration.js";
import type { Letter } from "../store/outbox.js";
import type { Store } from "../store/store.js";
import type { Log } from "../system/log.js";
import type { Session } from "./session.js";
import { eventTopic } from "./topics.js";

/** Connections in a row that must end on one event before it counts as refused. */
const FATAL_TRIES = 5;
const FATAL_WITHIN_MS = 5 * SECOND;
const FIRST_RETRY_MS = 10 * SECOND;
/** Refusals on one topic after which a round of retries leaves that topic alone. */
const PROBES_A_TOPIC = 3;

interface Flight {
  letter: Letter;
  sentAt: number;
  answered?: true;
  refusal?: string;
}

/** Drains the outbox in order, through a bounded window, and now and then offers the refused events again. */
export class Sender {
  /** How often the broker has refused an event, or taken one that it had refused. */
  refusalChanges = 0;
  readonly #gateway: string;
  readonly #store: Store;
  readonly #log: Log;
  #session: Session | undefined;
  #flights: Flight[] = [];
  #suspect = { seq: 0, tries: 0 };
  #retry: { afterSeq: number; refusals: Map<string, number>; busy: boolean } | undefined;
  #retryInMs = 0;
  #retryPeriodMs = FIRST_RETRY_MS;

  constructor(gateway: string, store: Store, log: Log) {
    this.#gateway = gateway;
    this.#store = store;
    this.#log = log;
  }

  get isIdle(): boolean {
    return this.#flights.length === 0;
  }

  attach(session: Session): void {
    this.#session = session;
    this.pump();
  }

  /** Some brokers refuse a message by hanging up. Such an event must not block the rest for ever. */
  detach(): void {
    const [head] = this.#flights;
    this.#session = undefined;
    this.#flights = [];
    this.#retry = undefined;
    if (!head || performance.now() - head.sentAt > FATAL_WITHIN_MS) return;
    const { seq } = head.letter;
    this.#suspect = { seq, tries: this.#suspect.seq === seq ? this.#suspect.tries + 1 : 1 };
    if (this.#suspect.tries >= FATAL_TRIES) this.#record(head.letter, "the broker hangs up whenever it is sent");
  }

  pump(): void {
    const session = this.#session;
    if (!session) return;
    const { answered } = this.#store.outbox;
    const window = this.#suspect.seq > answered ? 1 : session.window;
    if (this.#flights.length > window / 2) return;
    const last = this.#flights.at(-1)?.letter.seq ?? answered;
    for (const letter of this.#store.lettersAfter(last, window - this.#flights.length)) {
      const flight: Flight = { letter, sentAt: performance.now() };
      this.#flights.push(flight);
      session.publish(this.#topicOf(letter), letter.body, false, (refusal) => this.#landed(flight, refusal));
    }
  }

  tick(elapsedMs: number): void {
    this.pump();
    this.#retryInMs -= elapsedMs;
    if (!this.#session || !this.isIdle) return;
    if (!this.#retry && this.#retryInMs <= 0) {
      this.#retry = { afterSeq: 0, refusals: new Map(), busy: false };
      this.#retryInMs = this.#retryPeriodMs;
      this.#retryPeriodMs = Math.min(HOUR, 2 * this.#retryPeriodMs);
    }
    this.#retryNext();
  }

  #topicOf({ type, watch }: Letter): string {
    return eventTopic(this.#gateway, type, watch);
  }

  #landed(flight: Flight, refusal: string | undefined): void {
    Object.assign(flight, { answered: true, refusal });
    while (this.#flights[0]?.answered) {
      const head = this.#flights.shift() as Flight;
      this.#record(head.letter, head.refusal);
    }
    this.pump();
  }

  #record(letter: Letter, refusal: string | undefined): void {
    this.#store.outbox.answer(letter.seq, refusal);
    if (refusal === undefined) return;
    this.refusalChanges += 1;
    this.#log.warn(
      `the broker refused an event on ${this.#topicOf(letter)}: ${refusal}; it is kept and offered again later`,
    );
  }

  #retryNext(): void {
    const retry = this.#retry;
    if (!retry || retry.busy) return;
    const page = this.#store.lettersAfter(retry.afterSeq, 100, true);
    const letter = page.find((one) => (retry.refusals.get(this.#topicOf(one)) ?? 0) < PROBES_A_TOPIC);
    retry.afterSeq = (letter ?? page.at(-1))?.seq ?? 0;
    if (page.length === 0) {
      this.#retry = undefined;
      if (retry.refusals.size === 0) this.#retryPeriodMs = FIRST_RETRY_MS;
    }
    if (!letter) return;
    const topic = this.#topicOf(letter);
    retry.busy = true;
    this.#session?.publish(topic, letter.body, false, (refusal) => {
      retry.busy = false;
      if (refusal === undefined) {
        this.#store.outbox.redelivered(letter.seq);
        this.refusalChanges += 1;
      } else retry.refusals.set(topic, (retry.refusals.get(topic) ?? 0) + 1);
      this.#retryNext();
    });
  }
}
