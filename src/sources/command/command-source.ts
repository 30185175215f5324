import type { Dialect } from "../../formats/dialect.js";
import { OutputReader } from "../../formats/output.js";
import type { Decoded } from "../../formats/parsed.js";
import { explainSkip } from "../../formats/skips.js";
import type { Value } from "../../model/reading.js";
import { Inspector } from "../inspector.js";
import { PolledSource } from "../polled-source.js";
import { runProgram } from "../program.js";
import type { SourceHost } from "../source.js";
import type { CommandOptions } from "./options.js";

/** A program that prints readings and ends. */
export class CommandSource extends PolledSource {
  readonly #options: CommandOptions;
  readonly #reader: OutputReader;
  readonly #inspector: Inspector;
  readonly #abort = new AbortController();
  /** As configured, or else as the last run printed them. */
  #fields: readonly string[] | undefined;
  #units = new Map<string, string>();

  constructor(options: CommandOptions, dialect: Dialect, host: SourceHost) {
    super(host, options.interval);
    this.#options = options;
    this.#reader = new OutputReader(dialect);
    this.#inspector = new Inspector(this.host);
    this.#fields = options.fields;
  }

  override async stop(): Promise<void> {
    await super.stop();
    this.#abort.abort();
  }

  protected has(field: string): boolean {
    return this.#fields?.includes(field) ?? false;
  }

  protected override units(): ReadonlyMap<string, string> {
    return this.#units;
  }

  protected async poll(): Promise<void> {
    if (this.#fields?.every((field) => this.onDemand.has(field))) return;
    for (const { fields, units, speaker } of await this.#run()) {
      for (const field of this.onDemand) fields.delete(field);
      this.deliver(fields, units, { speaker });
    }
  }

  protected async fetch(field: string): Promise<Value> {
    return (await this.#run()).findLast(({ fields }) => fields.has(field))?.fields.get(field) ?? null;
  }

  async #run(): Promise<Decoded[]> {
    const { command, timeout } = this.#options;
    const { stdout, failure, timedOut } = await runProgram(command, timeout, this.#abort.signal);
    const { readings, skipped } = this.#reader.read(failure ? "" : stdout);
    for (const [reason, line] of skipped) this.#inspector.skipped(reason, line);
    const names = new Set(readings.flatMap(({ fields }) => [...fields.keys()]));
    if (names.size > 0) {
      this.#units = new Map(readings.flatMap(({ units = [] }) => [...units]));
      this.#fields = this.#options.fields ?? [...names];
      this.host.recovered();
    } else if (!this.stopped) {
      const unread = skipped.length > 0 && explainSkip(...skipped[0]);
      const problem = unread
        ? `printed no readings, but ${unread}`
        : `${failure ?? "printed no readings"}; try it by hand as the agent's user`;
      this.host.fault(timedOut ? "no-answer" : "read-failed", `${command[0]} ${problem}`);
    }
    return readings.flatMap((reading) => this.#inspector.pass(reading));
  }
}
