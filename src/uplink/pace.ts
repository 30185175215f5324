import { HOUR, SECOND } from "../model/duration.js";
import { Allowance } from "../system/allowance.js";

/** Messages a second: the first step down, which is half of what AWS IoT Core allows, and the last. */
const CAUTIOUS = 50;
const SLOWEST = 2;

/** How fast a broker may be sent messages. It outlasts a connection: each objection halves it, for an hour. */
export class Pace {
  readonly #most: number;
  #rate: number;
  #allowance: Allowance | undefined;
  #slowedAt = Number.NEGATIVE_INFINITY;
  /** The messages sent since the last pause of a second. */
  #burst = 0;
  #sentAt = 0;

  constructor(most: number = Number.POSITIVE_INFINITY) {
    this.#most = most;
    this.#rate = most;
    this.#set(most);
  }

  /** Returns 0 and counts a message, or else how long to wait. */
  take(now: number): number {
    if (this.#rate < this.#most && now - this.#slowedAt > HOUR) this.#set(this.#most);
    if (this.#allowance?.take(now) === false) return SECOND / this.#rate;
    this.#burst = now - this.#sentAt > SECOND ? 1 : this.#burst + 1;
    this.#sentAt = now;
    return 0;
  }

  /** The broker refused a message for its quota, or left some unanswered. A slower pace helps only after a burst. */
  objected(now: number): void {
    const slower = Math.min(Math.max(this.#rate / 2, SLOWEST), CAUTIOUS, this.#rate);
    if (this.#burst <= Math.min(slower, CAUTIOUS / 5) || now - this.#slowedAt < SECOND) return;
    this.#slowedAt = now;
    this.#set(slower);
  }

  #set(rate: number): void {
    this.#rate = rate;
    this.#allowance = Number.isFinite(rate) ? new Allowance(Math.ceil(rate / 10), SECOND / rate) : undefined;
  }
}
