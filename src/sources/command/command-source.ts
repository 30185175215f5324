import { defaultNames, parseLine } from "../../formats/line.js";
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
    const fields = failure ? new Map<string, Value>() : this.#parse(stdout.trim());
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

  #parse(output: string): Map<string, Value> {
    const fields = new Map<string, Value>();
    this.#units = new Map();
    const whole = parseLine(output.replace(/[\r\n]+/g, " "));
    let header: string[] | undefined;
    for (const line of whole.format === "json" ? [whole] : output.split(/[\r\n]+/).map(parseLine)) {
      if (line.format === "words") header = line.names;
      if (line.format === "columns") {
        const width = line.values.length;
        const names = [this.#options.fields, header].find((given) => given?.length === width) ?? defaultNames(width);
        for (const [index, value] of line.values.entries()) fields.set(names[index], value);
      } else if ("fields" in line) {
        for (const [name, value] of line.fields) fields.set(name, value);
        for (const [name, unit] of line.units ?? []) this.#units.set(name, unit);
      }
    }
    return fields;
  }
}
