import { Worker } from "node:worker_threads";
import { SECOND } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { PolledSource } from "../polled-source.js";
import { PowerPins } from "../power-pins.js";
import { SerialLink } from "../serial/link.js";
import { portName } from "../serial/port-options.js";
import type { SourceHost } from "../source.js";
import { NO_ANSWER, UNITS } from "./chips/chip.js";
import { CONTROLLERS } from "./controllers.js";
import type { FirmataOptions } from "./options.js";
import type { FromSession, Report, ToSession } from "./session.js";

/** StandardFirmata blinks its version for some seconds before it listens. */
const HANDSHAKE_MS = 20 * SECOND;
const ANSWER_MS = 5 * SECOND;
const SENSOR_PATIENCE_MS = 8 * SECOND;
/** firmata-io buffers a message without limit, and a real board cannot send more than this between two answers. */
const MAX_BYTES_A_SECOND = 64 * 1024;

/** A board that runs StandardFirmata, read through johnny-five. */
export class FirmataSource extends PolledSource {
  readonly #options: FirmataOptions;
  readonly #sessionUrl: string;
  readonly #link: SerialLink;
  readonly #units = new Map<string, string>();
  readonly #sensorHeardAt = new Map<string, number>();
  #session: Worker | undefined;
  #readyAt: number | undefined;
  #deadline: NodeJS.Timeout | undefined;
  #answer: ((report?: Report) => void) | undefined;
  #unanswered = { bytes: 0, since: 0 };

  constructor(options: FirmataOptions, host: SourceHost, sessionUrl: string) {
    super(host, options.interval);
    this.#options = options;
    this.#sessionUrl = sessionUrl;
    this.power = new PowerPins(new Map(Object.entries(options.pins ?? {})), (pin, level) => this.#send({ pin, level }));
    for (const [name, { controller }] of Object.entries(options.i2c ?? {})) {
      for (const quantity of CONTROLLERS[controller].quantities)
        this.#units.set(`${name}.${quantity}`, UNITS[quantity]);
    }
    this.#link = new SerialLink(options, host, {
      opened: () => this.#begin(),
      data: (bytes) => this.#forward(bytes),
      closed: () => this.#end(),
    });
  }

  override start(): void {
    this.#link.start();
    super.start();
  }

  override async stop(): Promise<void> {
    await super.stop();
    // The round trip shows that the commands to switch off have reached the board.
    this.#answer?.();
    await this.#read("latest", 400);
    this.#end();
    await this.#link.stop();
  }

  protected has(field: string): boolean {
    return Object.hasOwn(this.#options.pins ?? {}, field) || this.#units.has(field);
  }

  protected override units(): ReadonlyMap<string, string> {
    return this.#units;
  }

  protected async poll(): Promise<void> {
    const report = await this.#read("latest");
    if (!report) return;
    const { values } = report;
    this.host.recovered();
    this.#checkSensors(report);
    for (const name of values.keys()) if (this.onDemand.has(name) || !this.power?.isWarm(name)) values.delete(name);
    this.deliver(values, this.#units);
  }

  protected async fetch(field: string): Promise<Value> {
    return (this.power?.isWarm(field) ? (await this.#read("fresh"))?.values.get(field) : null) ?? null;
  }

  #checkSensors({ values, troubles }: Report): void {
    const now = performance.now();
    for (const [name, { controller }] of Object.entries(this.#options.i2c ?? {})) {
      if (values.get(`${name}.${CONTROLLERS[controller].quantities[0]}`) !== null) {
        this.#sensorHeardAt.set(name, now);
        this.host.recovered(name);
      }
      const silence = now - Math.max(this.#sensorHeardAt.get(name) ?? 0, this.#readyAt ?? now);
      if (silence < SENSOR_PATIENCE_MS) continue;
      const trouble = troubles.get(name) ?? NO_ANSWER;
      this.host.fault(
        trouble === NO_ANSWER ? "no-answer" : "read-failed",
        `the ${controller} "${name}" ${trouble}`,
        name,
      );
    }
  }

  #read(read: "latest" | "fresh", timeoutMs: number = ANSWER_MS): Promise<Report | undefined> {
    if (this.#readyAt === undefined) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const timer = setTimeout(() => (this.stopped ? this.#answer?.() : this.#giveUp()), timeoutMs);
      this.#answer = (report): void => {
        clearTimeout(timer);
        this.#answer = undefined;
        resolve(report);
      };
      this.#send({ read });
    });
  }

  #send(message: ToSession): void {
    if (this.#readyAt !== undefined) this.#session?.postMessage(message);
  }

  #forward(bytes: Buffer): void {
    this.#unanswered.bytes += bytes.length;
    const allowed = MAX_BYTES_A_SECOND * (1 + (performance.now() - this.#unanswered.since) / SECOND);
    if (this.#unanswered.bytes > allowed) this.host.skipped("noise");
    else this.#session?.postMessage({ bytes: Uint8Array.from(bytes) });
  }

  #begin(): void {
    const settings = { workerData: { firmata: this.#options }, execArgv: [], stdout: true, stderr: true };
    const session = new Worker(new URL(this.#sessionUrl), settings);
    this.#session = session;
    this.#unanswered = { bytes: 0, since: performance.now() };
    for (const stream of [session.stdout, session.stderr]) stream.resume();
    session.on("message", (message: FromSession) => session === this.#session && this.#heard(message));
    // The deadline for the handshake then opens the port again.
    session.on("error", (error) => session === this.#session && this.host.fault("board-error", error.message));
    this.#deadline = setTimeout(() => this.#giveUp(), HANDSHAKE_MS);
  }

  #heard(message: FromSession): void {
    if ("bytes" in message) this.#link.write(message.bytes);
    else if ("values" in message) {
      this.#unanswered = { bytes: 0, since: performance.now() };
      this.#answer?.(message);
    } else if (message.state === "ready") {
      clearTimeout(this.#deadline);
      this.#readyAt = performance.now();
      if (!this.stopped) this.power?.start();
    } else if (!this.stopped) {
      this.host.notice("reset", "the board restarted; if it happens often, check its power");
      this.#end();
      this.#begin();
    }
  }

  #giveUp(): void {
    const advice = "check that the board runs StandardFirmata, and `baud`";
    this.host.fault("no-answer", `${portName(this.#options)} does not answer as Firmata; ${advice}`);
    this.#link.reopen();
  }

  #end(): void {
    clearTimeout(this.#deadline);
    void this.#session?.terminate();
    this.#session = this.#readyAt = undefined;
    this.#answer?.();
  }
}
