import { MINUTE, SECOND } from "../model/duration.js";
import type { Pace } from "./pace.js";

const MOST_IN_FLIGHT = 20;
const ANSWER_TIMEOUT_MS = MINUTE;
const QUOTA_EXCEEDED = 151;
/** A broker's room for retained messages may be full for good. */
const RETAINED_TRIES = 3;

/** Takes the broker's reason if it refused. It is not called if the connection ends first. */
export type Answer = (refusal: string | undefined) => void;

export interface Message {
  topic: string;
  payload: string | Buffer;
  retain: boolean;
  /** By default 1, if the broker offers it. */
  qos?: 0 | 1;
  /** It lets all others go first. */
  canWait?: boolean;
  answer?: Answer;
}

interface Waiting extends Message {
  number: number;
  tries: number;
  notBefore: number;
}

export interface Wire {
  send(message: Message, answered: (error?: Error) => void): void;
  abort(error: Error): void;
}

/** One connection's messages, in order, within the broker's window and at its pace. */
export class Outgoing {
  /** How many messages may await their answer at once. */
  window = MOST_IN_FLIGHT;
  readonly #wire: Wire;
  readonly #pace: Pace;
  /** Those that cannot wait, and those that can. */
  readonly #lanes: Waiting[][] = [[], []];
  readonly #lastRetained = new Map<string, number>();
  #count = 0;
  #inFlight = 0;
  #timer: NodeJS.Timeout | undefined;
  #stall: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(wire: Wire, pace: Pace) {
    this.#wire = wire;
    this.#pace = pace;
  }

  get isIdle(): boolean {
    return this.#inFlight === 0 && this.#lanes.every((lane) => lane.length === 0);
  }

  /** Nothing is left but what can wait, and has not been sent. */
  get isSettled(): boolean {
    return this.#inFlight === 0 && this.#lanes[0].length === 0;
  }

  add(message: Message): void {
    if (this.isIdle) this.#lastRetained.clear();
    if (message.retain) this.#lastRetained.set(message.topic, this.#count);
    this.#laneOf(message).push({ ...message, number: this.#count++, tries: 0, notBefore: 0 });
    this.#pump();
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    clearTimeout(this.#stall);
    if (this.#inFlight > 0) this.#pace.objected(performance.now());
  }

  #laneOf({ canWait }: Message): Waiting[] {
    return this.#lanes[canWait ? 1 : 0];
  }

  #pump(): void {
    clearTimeout(this.#timer);
    while (!this.#isClosed && this.#inFlight < this.window) {
      const now = performance.now();
      const heads = this.#lanes.flatMap((lane) => lane.slice(0, 1));
      if (heads.length === 0) return;
      const next = heads.find(({ notBefore }) => notBefore <= now);
      const waitMs = next ? this.#pace.take(now) : Math.min(...heads.map(({ notBefore }) => notBefore - now));
      if (!next || waitMs > 0) {
        this.#timer = setTimeout(() => this.#pump(), waitMs);
        return;
      }
      this.#laneOf(next).shift();
      this.#inFlight += 1;
      this.#stall ??= setTimeout(
        () => this.#wire.abort(new Error("the broker has stopped answering")),
        ANSWER_TIMEOUT_MS,
      );
      // MQTT.js answers at once for a message that the broker's stated limits forbid.
      this.#wire.send(next, (error) => queueMicrotask(() => this.#answered(next, error)));
    }
  }

  #answered(message: Waiting, error: Error | undefined): void {
    if (this.#isClosed) return;
    const refusal = error && /^Publish (?:error|refused): (.*)/.exec(error.message)?.[1];
    if (error && !refusal) {
      this.#wire.abort(error);
      return;
    }
    this.#inFlight -= 1;
    this.#stall?.refresh();
    if (this.#inFlight === 0) {
      clearTimeout(this.#stall);
      this.#stall = undefined;
    }
    const isOverQuota = (error as { code?: number } | undefined)?.code === QUOTA_EXCEEDED;
    if (isOverQuota && !(message.retain && message.tries + 1 >= RETAINED_TRIES)) this.#holdBack(message);
    else message.answer?.(refusal || undefined);
    this.#pump();
  }

  /** It goes back to its place. A retained message is not sent again over a later one of its topic. */
  #holdBack(message: Waiting): void {
    const [lane, now] = [this.#laneOf(message), performance.now()];
    this.#pace.objected(now);
    if (message.retain && this.#lastRetained.get(message.topic) !== message.number) {
      message.answer?.(undefined);
      return;
    }
    message.notBefore = now + Math.min(SECOND * 2 ** message.tries++, MINUTE);
    const place = lane.findIndex(({ number }) => number > message.number);
    lane.splice(place < 0 ? lane.length : place, 0, message);
  }
}
