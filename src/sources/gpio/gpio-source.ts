import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../model/duration.js";
import { messageOf } from "../../model/errors.js";
import type { Value } from "../../model/reading.js";
import { PolledSource } from "../polled-source.js";
import { PowerPins } from "../power-pins.js";
import type { SourceHost } from "../source.js";
import { type Holder, Holders } from "./holders.js";
import { Monitor } from "./monitor.js";
import type { GpioOptions, LineOptions } from "./options.js";
import { GpioTools } from "./tools.js";

const RETRY_MS = 5 * SECOND;
/** The time that gpioset is given to take its line. */
const SWITCH_MS = 100;
/** Four time constants of a Pi's pull-up with 100 nF on the line. */
const RISE_MS = 20;

/** Levels and pulse counts of the gateway's own pins. */
export class GpioSource extends PolledSource {
  readonly #lines: Map<string, LineOptions>;
  readonly #abort = new AbortController();
  readonly #tools: GpioTools;
  readonly #holders = new Holders();
  readonly #monitors = new Map<string, Monitor>();
  readonly #biased = new Set<string>();
  readonly #outputs = new Map<string | number, Holder>();
  readonly #retryAt = new Map<string, number>();
  #switching: Promise<unknown> = Promise.resolve();
  #switchFailure: string | undefined;

  constructor(options: GpioOptions, host: SourceHost) {
    super(host, options.interval);
    this.#lines = new Map(Object.entries(options.lines));
    this.#tools = new GpioTools(options.chip, this.#abort.signal);
    this.power = new PowerPins(this.#lines, (line, level) => {
      this.#switching = this.#switching
        .then(() => this.#switch(line, level))
        .catch((error) => {
          this.#switchFailure = messageOf(error);
        });
    });
  }

  override start(): void {
    this.power?.start();
    super.start();
  }

  override async stop(): Promise<void> {
    await super.stop();
    await Promise.race([this.#switching, sleep(1.5 * SECOND, undefined, { ref: false })]);
    this.#abort.abort();
    await this.#holders.stop();
  }

  protected has(field: string): boolean {
    return this.#lines.has(field);
  }

  protected async poll(): Promise<void> {
    const fields = new Map<string, Value>();
    for (const name of this.#lines.keys()) if (!this.onDemand.has(name)) fields.set(name, await this.fetch(name));
    if ([...fields.values()].some((value) => value !== null)) this.deliver(fields);
  }

  protected async fetch(name: string): Promise<Value> {
    const line = this.#lines.get(name);
    if (!line || this.stopped || performance.now() < (this.#retryAt.get(name) ?? 0)) return null;
    try {
      await this.#bias(name, line);
      const value = line.power === undefined ? await this.#followed(name, line) : await this.#powered(name, line);
      if (value !== null) for (const part of [name, undefined]) this.host.recovered(part);
      return value;
    } catch (error) {
      this.#monitors.delete(name);
      this.#biased.delete(name);
      this.#retryAt.set(name, performance.now() + RETRY_MS);
      const message = messageOf(error);
      const concernsAll = /^gpiodetect|GPIO chip|`chip`/.test(message);
      if (!this.stopped)
        this.host.fault("read-failed", concernsAll ? message : `${name}: ${message}`, concernsAll ? undefined : name);
      return null;
    }
  }

  async #followed(name: string, line: LineOptions): Promise<Value> {
    const running = this.#monitors.get(name);
    if (running) return running.read();
    const command = await this.#tools.monitorCommand(line);
    const monitor = new Monitor(line, {
      watch: () => (this.stopped ? undefined : this.#holders.start(command)),
      level: () => this.#tools.level(line),
      overflow: () => this.host.skipped("line too long"),
    });
    monitor.start();
    this.#monitors.set(name, monitor);
    return null;
  }

  /** gpioget reads as soon as it has set the resistor, before the line has followed. The resistor then stays set. */
  async #bias(name: string, line: LineOptions): Promise<void> {
    if (!line.bias || this.#biased.has(name)) return;
    await this.#tools.level(line);
    await sleep(RISE_MS);
    this.#biased.add(name);
  }

  async #powered(name: string, line: LineOptions): Promise<Value> {
    await this.#switching;
    const failure = this.#switchFailure ?? this.#outputs.get(line.power ?? "")?.ending;
    if (failure) {
      this.#switchFailure = undefined;
      this.power?.start();
      throw new Error(failure);
    }
    if (!this.power?.isWarm(name)) return null;
    // The warm-up was counted from the order to switch on, which takes a moment to carry out.
    if (this.onDemand.has(name)) await sleep(Math.min(line.warmup, SWITCH_MS));
    return this.#tools.level(line);
  }

  async #switch(line: string | number, level: 0 | 1): Promise<void> {
    const isActiveLow = [...this.#lines.values()].some(
      ({ power, powerActive }) => power === line && powerActive === "low",
    );
    const set = await this.#tools.setCommands(line);
    await this.#outputs.get(line)?.end();
    if (this.#abort.signal.aborted) return;
    // A Pi's output keeps its level when its holder is gone, so it must be switched off as well.
    this.#outputs.set(line, this.#holders.start(set.hold(level), set.leave(isActiveLow ? 1 : 0)));
    await sleep(SWITCH_MS);
  }
}
