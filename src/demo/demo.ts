import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Agent } from "../agent/agent.js";
import { parseConfig } from "../config/load.js";
import { WEB_PORT } from "../config/web-schema.js";
import { SECOND } from "../model/duration.js";
import type { Event } from "../model/event.js";
import type { Snapshot } from "../model/snapshot.js";
import { Link } from "../uplink/link.js";
import { ROOT } from "../uplink/topics.js";
import { pageHost } from "../web/host.js";
import { type EmbeddedBroker, startBroker } from "./broker.js";
import { runColdRoom } from "./cold-room.js";
import { CALM_TICKS, ROUND_TICKS, STATION_WATCHES, Station } from "./station.js";

export const GATEWAY = "pump-station";
/** Time for the incidents of the last repairs to resolve. */
const SETTLING_TICKS = 150;
export const TOUR_TICKS = CALM_TICKS + ROUND_TICKS + SETTLING_TICKS;
/** Into the second round, until the valve has slipped and been opened again, and before the next fault. */
export const ENCORE_TICKS = 740;
/** Simulated seconds in a real one. */
export const SPEED = 200;
const SEED = 1;

export interface DemoListener {
  /** Something befell the fridge or the station. The agent is not told. */
  happened(time: number, what: string): void;
  /** An event has come through the broker to a subscriber. */
  received(event: Event): void;
}

function isFree(port: number): Promise<boolean> {
  const server = createServer();
  return new Promise((resolve) => {
    server.on("error", () => resolve(false)).listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
  });
}

/** A simulated station, the real agent with its page, a broker and a subscriber, all in this process. */
export class Demo {
  agent!: Agent;
  readonly #listener: DemoListener;
  readonly #origin = Math.floor(Date.now() / SECOND - TOUR_TICKS - ENCORE_TICKS) * SECOND;
  #folder = "";
  #broker: EmbeddedBroker | undefined;
  #subscriber: Link | undefined;
  #station!: Station;
  #elapsedMs = 0;

  constructor(listener: DemoListener) {
    this.#listener = listener;
  }

  /** Returns the broker's port. */
  async start(): Promise<number> {
    this.#folder = mkdtempSync(join(tmpdir(), "sentinode-demo-"));
    // A closed pipe ends the process without a call of `stop`.
    process.once("exit", this.#removeFolder);
    this.#broker = await startBroker(1883);
    const broker = this.#mqtt;
    await new Promise((subscribed) => {
      this.#subscriber = new Link({
        broker: { ...broker, keepalive: 60 * SECOND },
        clientId: "demo-subscriber",
        up: (session) => session.subscribe([`${ROOT}/+/event/#`], subscribed),
        down: () => {},
        message: (_, payload) => this.#heard(payload),
      });
      this.#subscriber.start();
    });
    return this.#broker.port;
  }

  /** A week of a fridge, as fast as it can be simulated. */
  coldRoom(signal: AbortSignal): Promise<void> {
    const happened = (time: number, what: string): void => this.#listener.happened(time, what);
    return runColdRoom(
      { dataDir: join(this.#folder, "cold-room"), mqtt: this.#mqtt, endsAt: this.#origin, happened },
      signal,
    );
  }

  async startStation(): Promise<void> {
    const web = { port: (await isFree(WEB_PORT)) ? WEB_PORT : 0, verdicts: true };
    this.agent = new Agent({
      config: parseConfig({
        gateway: GATEWAY,
        dataDir: join(this.#folder, GATEWAY),
        mqtt: this.#mqtt,
        web,
        watches: STATION_WATCHES,
      }),
      pageHost,
      clock: { now: () => this.#origin + this.#elapsedMs, monotonic: () => this.#elapsedMs },
      sources: {
        station: (host): Station => {
          this.#station = new Station(host, SEED);
          return this.#station;
        },
      },
    });
    await this.agent.start();
  }

  /** Simulates so many seconds, or fewer if `signal` aborts. */
  async advance(ticks: number, signal: AbortSignal): Promise<Snapshot> {
    const began = performance.now();
    for (let tick = 1; tick <= ticks && !signal.aborted; tick++) {
      this.#elapsedMs += SECOND;
      const what = this.#station.step();
      if (what) this.#listener.happened(this.#origin + this.#elapsedMs, `in the station, ${what}`);
      await sleep(Math.max(0, began + (tick * SECOND) / SPEED - performance.now()));
      this.agent.tick();
    }
    return this.agent.snapshot();
  }

  /** As `sentinode judge` would, for the first event of a watch. Returns that event's number. */
  async judge(watch: string, name: string): Promise<number | undefined> {
    const [event] = this.agent.store.query((queries) => [...queries.events({ watch })]) ?? [];
    if (event) this.agent.teacher.judge({ event: event.id, verdict: "real", name });
    await this.agent.teacher.refresh();
    return event?.seq;
  }

  async stop(): Promise<void> {
    await this.agent?.stop();
    await this.#subscriber?.stop();
    await this.#broker?.close();
    process.off("exit", this.#removeFolder);
    this.#removeFolder();
  }

  readonly #removeFolder = (): void => {
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
  };

  get #mqtt(): { url: string; protocol: "3.1.1" } {
    return { url: `mqtt://127.0.0.1:${this.#broker?.port}`, protocol: "3.1.1" };
  }

  #heard(payload: Buffer): void {
    try {
      this.#listener.received(JSON.parse(payload.toString()));
    } catch {
      // Someone who follows along has published something else here.
    }
  }
}
