import { parseOutput } from "../../formats/output.js";
import type { Value } from "../../model/reading.js";
import { PolledSource } from "../polled-source.js";
import { runProgram } from "../program.js";
import type { SourceHost } from "../source.js";
import type { CommandOptions } from "./options.js";

/** A program that prints readings and ends. */
export class CommandSource extends PolledSource {
  readonly #options: CommandOptions;
  readonly #abort = new AbortController();
  /** As configured, or else as the last run printed them. */
  #fields: readonly string[] | undefined;
  #units = new Map<string, string>();

  constructor(options: CommandOptions, host: SourceHost) {
    super(host, options.interval);
    this.#options = options;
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
    const fields = await this.#run();
    for (const field of this.onDemand) fields.delete(field);
    this.deliver(fields, this.#units);
  }

  protected async fetch(field: string): Promise<Value> {
    return (await this.#run()).get(field) ?? null;
  }

  async #run(): Promise<Map<string, Value>> {
    const { command, timeout } = this.#options;
    const { stdout, failure, timedOut } = await runProgram(command, timeout, this.#abort.signal);
    const { fields, units } = parseOutput(failure ? "" : stdout.trim(), this.#options.fields);
    if (!failure) this.#units = units;
    if (fields.size > 0) {
      this.#fields = this.#options.fields ?? [...fields.keys()];
      this.host.recovered();
    } else if (!this.stopped) {
      const problem = failure ?? "printed no readings (JSON, a=1 b=2, CSV or a number)";
      this.host.fault(
        timedOut ? "no-answer" : "read-failed",
        `${command[0]} ${problem}; try it by hand as the agent's user`,
      );
    }
    return fields;
  }
}
