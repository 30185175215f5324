import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { LineSplitter } from "../../formats/line-splitter.js";
import { SECOND } from "../../model/duration.js";
import { messageOf } from "../../model/errors.js";
import type { Value } from "../../model/reading.js";
import { PolledSource } from "../polled-source.js";
import { PowerPins } from "../power-pins.js";
import type { SourceHost } from "../source.js";
import { Debouncer } from "./debouncer.js";
import type { GpioOptions, LineOptions } from "./options.js";
import { GpioTools, parseEdge } from "./tools.js";

const RETRY_MS = 5 * SECOND;
/** The time that gpioset is given to take its line. */
const SWITCH_MS = 100;

/** A tool that runs for as long as it has a line. */
class Holder {
  readonly child: ChildProcess;
  /** Why it ended, once it has. */
  ending: string | undefined;
  readonly #ended: Promise<void>;

  constructor([program, ...args]: string[]) {
    this.child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"] });
    let said = `${program} ended`;
    this.child.stderr?.on("data", (text) => {
      said = String(text).trim().slice(0, 200);
    });
    this.#ended = new Promise((resolve) => {
      const end = (): void => {
        this.ending = said;
        resolve();
      };
      this.child.on("error", end).on("close", end);
    });
  }

  end(): Promise<void> {
    this.child.kill("SIGKILL");
    return this.#ended;
  }
}

/** Levels and pulse counts of the gateway's own pins. */
export class GpioSource extends PolledSource {
  readonly #lines: Map<string, LineOptions>;
  readonly #abort = new AbortController();
  readonly #tools: GpioTools;
  readonly #monitors = new Map<string, { holder: Holder; edges: Debouncer }>();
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
    const holders = [...this.#outputs.values(), ...[...this.#monitors.values()].map(({ holder }) => holder)];
    await Promise.all(holders.map((holder) => holder.end()));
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
      const value = line.power === undefined ? await this.#followed(name, line) : await this.#powered(name, line);
      if (value !== null) for (const part of [name, undefined]) this.host.recovered(part);
      return value;
    } catch (error) {
      this.#retryAt.set(name, performance.now() + RETRY_MS);
      const message = messageOf(error);
      const concernsAll = /^gpiodetect|GPIO chip|`chip`/.test(message);
      if (!this.stopped)
        this.host.fault("read-failed", concernsAll ? message : `${name}: ${message}`, concernsAll ? undefined : name);
      return null;
    }
  }

  /** gpiomon keeps the line, so no edge is missed and no program is started for a reading. */
  async #followed(name: string, line: LineOptions): Promise<Value> {
    const monitor = this.#monitors.get(name);
    if (monitor?.holder.ending) {
      this.#monitors.delete(name);
      throw new Error(monitor.holder.ending);
    }
    if (monitor) return monitor.edges.take()[line.mode];
    const command = await this.#tools.monitorCommand(line);
    const edges = new Debouncer(await this.#tools.level(line), line.debounce);
    if (this.stopped) return null;
    const lines = new LineSplitter(
      (text) => {
        const edge = parseEdge(text);
        if (edge) edges.edge(edge.level, edge.at);
      },
      () => this.host.skipped("line too long"),
    );
    const holder = new Holder(command);
    holder.child.stdout?.on("data", (chunk) => lines.push(chunk));
    this.#monitors.set(name, { holder, edges });
    return null;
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
    const command = await this.#tools.holdCommand(line, level);
    await this.#outputs.get(line)?.end();
    if (this.#abort.signal.aborted) return;
    this.#outputs.set(line, new Holder(command));
    await sleep(SWITCH_MS);
  }
}
