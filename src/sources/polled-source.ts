import { messageOf } from "../model/errors.js";
import type { Origin, Value } from "../model/reading.js";
import type { PowerPins } from "./power-pins.js";
import type { Source, SourceHost } from "./source.js";

/** An expensive sensor may miss a read or two. Its pair says so after as many. */
const MOST_MISSED = 2;

/** A source that must be asked. It does one thing at a time, and an expensive read goes before the next poll. */
export abstract class PolledSource implements Source {
  protected readonly host: SourceHost;
  protected onDemand: ReadonlySet<string> = new Set();
  protected stopped = false;
  protected power: PowerPins | undefined;
  readonly #intervalMs: number;
  readonly #requested = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #pollIsDue = false;
  #busy = false;
  #failing = false;
  #isFetching = false;
  /** Expensive reads in a row that gave nothing. */
  #missed = 0;

  constructor(host: SourceHost, intervalMs: number) {
    const fault: SourceHost["fault"] = (...trouble): void => {
      if (!this.#isFetching || this.#missed >= MOST_MISSED) host.fault(...trouble);
    };
    this.host = { ...host, fault };
    this.#intervalMs = intervalMs;
  }

  protected abstract has(field: string): boolean;
  /** Reads the fields that are not on demand, and hands them to the host. */
  protected abstract poll(): Promise<void>;
  /** Reads one expensive field. */
  protected abstract fetch(field: string): Promise<Value>;

  start(): void {
    this.#timer = setInterval(() => this.pollSoon(), this.#intervalMs);
    this.pollSoon();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearInterval(this.#timer);
    this.power?.stop();
  }

  setOnDemand(fields: ReadonlySet<string>): void {
    this.onDemand = fields;
    this.power?.setOnDemand(fields);
  }

  request(field: string): void {
    if (!this.has(field) || this.stopped) return;
    // Polls go on while the sensor warms up. Even without a wait, the answer comes after the caller's own reading.
    void Promise.resolve(this.power?.acquire(field)).then(() => {
      this.#requested.add(field);
      return this.#work();
    });
  }

  protected pollSoon(): void {
    this.#pollIsDue = true;
    void this.#work();
  }

  protected deliver(fields: ReadonlyMap<string, Value>, units?: ReadonlyMap<string, string>, origin?: Origin): void {
    if (!this.stopped && fields.size > 0) this.host.reading(fields, units, origin);
  }

  /** The units of a field that `fetch` has read. */
  protected units(): ReadonlyMap<string, string> | undefined {
    return undefined;
  }

  async #work(): Promise<void> {
    if (this.#busy) return;
    this.#busy = true;
    while (!this.stopped && (this.#pollIsDue || this.#requested.size > 0)) {
      for (const field of [...this.#requested]) {
        this.#isFetching = true;
        const value = await this.#guarded(() => this.fetch(field));
        this.#isFetching = false;
        this.#missed = (value ?? null) === null ? this.#missed + 1 : 0;
        this.#requested.delete(field);
        this.power?.release(field);
        this.deliver(new Map([[field, value ?? null]]), this.units());
      }
      if (!this.#pollIsDue || this.stopped) continue;
      this.#pollIsDue = false;
      await this.#guarded(() => this.poll());
    }
    this.#busy = false;
  }

  async #guarded<Result>(read: () => Promise<Result>): Promise<Result | undefined> {
    try {
      const result = await read();
      if (this.#failing) this.host.recovered("read");
      this.#failing = false;
      return result;
    } catch (error) {
      this.#failing = true;
      if (!this.stopped) this.host.fault("read-failed", messageOf(error), "read");
      return undefined;
    }
  }
}
