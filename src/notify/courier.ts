import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../model/duration.js";
import { messageOf } from "../model/errors.js";
import type { Log } from "../system/log.js";
import type { Notice, Receiver } from "./notice.js";
import type { Delivery, State } from "./state.js";

const PAUSE_MS = { first: SECOND / 2, longest: 30 * SECOND };
/** After so many failures a notice may be the trouble itself, and those of other incidents go before it. */
const PATIENCE = 4;
const LOOK_AHEAD = 200;
const REFRESH_MS = 30 * SECOND;

/** Takes one receiver its notices, in order, each until it is taken. */
export class Courier {
  readonly #receiver: Receiver;
  readonly #state: State;
  readonly #open: () => Notice[];
  readonly #log: Log;
  /** For the deliveries that have failed: how often, and when last. */
  readonly #failed = new Map<number, { times: number; at: number }>();
  #failures = 0;
  #refreshedAt = Number.NEGATIVE_INFINITY;
  #pause = new AbortController();
  #isStopped = false;
  #working: Promise<void> | undefined;

  constructor(receiver: Receiver, state: State, open: () => Notice[], log: Log) {
    this.#receiver = receiver;
    this.#state = state;
    this.#open = open;
    this.#log = log;
  }

  /** There may be something to do. */
  wake(): void {
    this.#working ??= this.#work().finally(() => {
      this.#working = undefined;
    });
  }

  /** Waits for the notice in hand. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#pause.abort();
    await this.#working;
  }

  async #work(): Promise<void> {
    const { name } = this.#receiver;
    while (!this.#isStopped) {
      try {
        if (!(await this.#step())) return;
        if (this.#failures > 0) this.#log.info(`${name} is taking notices again`);
        this.#failures = 0;
      } catch (error) {
        this.#log.warn(`${name} has not taken a notice: ${messageOf(error)}. It is kept, and tried again`);
        const pauseMs = Math.min(PAUSE_MS.first * 2 ** this.#failures++, PAUSE_MS.longest);
        await sleep(pauseMs, undefined, { signal: this.#pause.signal }).catch(() => {});
      }
    }
  }

  /** Returns whether there was anything to do. */
  async #step(): Promise<boolean> {
    const delivery = this.#next();
    if (delivery) await this.#deliver(delivery);
    else if (this.#receiver.refresh && performance.now() - this.#refreshedAt >= REFRESH_MS) {
      await this.#receiver.refresh(this.#open());
      this.#refreshedAt = performance.now();
    } else return false;
    return true;
  }

  async #deliver(delivery: Delivery): Promise<void> {
    const { times = 0 } = this.#failed.get(delivery.n) ?? {};
    this.#failed.set(delivery.n, { times: times + 1, at: performance.now() });
    await this.#receiver.deliver(this.#state.noticeOf(delivery));
    this.#state.delivered(delivery);
    this.#failed.delete(delivery.n);
    // The receiver is back, so what was passed over while it was away has its place again.
    if (this.#failures > PATIENCE) this.#failed.clear();
  }

  /** Within an incident the order always holds. */
  #next(): Delivery | undefined {
    const seen = new Set<string>();
    const firsts = this.#state
      .waiting(this.#receiver.name, this.#failed.size > 0 ? LOOK_AHEAD : 1)
      .filter(({ incident }) => !seen.has(incident) && seen.add(incident));
    return (
      firsts.find(({ n }) => {
        const { times = 0, at = 0 } = this.#failed.get(n) ?? {};
        return times < PATIENCE || performance.now() - at > 2 * PAUSE_MS.longest;
      }) ?? (this.#failures > 0 ? firsts[0] : undefined)
    );
  }
}
