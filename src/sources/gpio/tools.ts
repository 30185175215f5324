/** libgpiod's command-line tools, whose flags differ between versions 1 and 2. They use the character device. */
import { runProgram } from "../program.js";
import type { LineOptions } from "./options.js";

export interface Chip {
  name: string;
  label: string;
  lines: number;
}

const TIMEOUT_MS = 5000;
/** The header's chip on a Pi 1 to 4, and on a Pi 5, where its number depends on the kernel. */
const PI_HEADER = /^pinctrl-(?:bcm2835|bcm2711|rp1)$/;

export class GpioTools {
  readonly #signal: AbortSignal;
  readonly #chip: string | undefined;
  #isVersion1: boolean | undefined;

  constructor(chip: string | undefined, signal: AbortSignal) {
    this.#chip = chip;
    this.#signal = signal;
  }

  async chips(): Promise<Chip[]> {
    const found = (await this.#run(["gpiodetect"])).matchAll(/^(\S+) \[(.*)\] \((\d+) lines\)/gm);
    return [...found].map(([, name, label, lines]) => ({ name, label, lines: Number(lines) }));
  }

  async level({ line, bias }: LineOptions): Promise<number> {
    const place = await this.#locate(line);
    const output = await this.#run([
      "gpioget",
      ...(this.#isVersion1 ? [] : ["--numeric"]),
      ...this.#bias(bias),
      ...place,
    ]);
    if (!/^[01]\s*$/.test(output)) throw new Error(`gpioget printed ${JSON.stringify(output.slice(0, 40))}`);
    return Number(output);
  }

  /** A command that prints a line for each edge: 1 if it rose, then the kernel's time. */
  async monitorCommand({ line, bias }: LineOptions): Promise<string[]> {
    const place = await this.#locate(line);
    const format = this.#isVersion1 ? ["--line-buffered", "--format=%e %s %n"] : ["--format=%e %S"];
    return ["gpiomon", ...format, ...this.#bias(bias), ...place];
  }

  /** Commands that set a line: `hold` keeps it until it is ended, and `leave` ends at once. */
  async setCommands(line: string | number): Promise<Record<"hold" | "leave", (level: 0 | 1) => string[]>> {
    const place = await this.#locate(line);
    const command = (flags: string[], level: 0 | 1): string[] => [
      "gpioset",
      ...flags,
      ...place.slice(0, -1),
      `${place.at(-1)}=${level}`,
    ];
    return {
      hold: (level) => command(this.#isVersion1 ? ["--mode=signal"] : [], level),
      leave: (level) => command(this.#isVersion1 ? [] : ["--toggle=0"], level),
    };
  }

  #bias(bias: LineOptions["bias"]): string[] {
    return bias ? [`--bias=${bias === "disabled" && this.#isVersion1 ? "disable" : bias}`] : [];
  }

  async #locate(line: string | number): Promise<string[]> {
    this.#isVersion1 ??= /\bv1\./.test(await this.#run(["gpiodetect", "--version"]));
    if (typeof line === "string") {
      if (!this.#isVersion1) return [line];
      const found = await this.#run(["gpiofind", line]).catch(async () => {
        await this.chips();
        throw new Error(`no line is named ${line}; see the names with gpioinfo`);
      });
      return found.trim().split(" ");
    }
    const chips = await this.chips();
    const chip = this.#chip
      ? chips.find(({ name, label }) => [name, label, `/dev/${name}`].includes(this.#chip ?? ""))
      : (chips.find(({ label }) => PI_HEADER.test(label)) ?? (chips.length === 1 ? chips[0] : undefined));
    if (chip) return [...(this.#isVersion1 ? [] : ["--chip"]), chip.name, String(line)];
    if (chips.length === 0) throw new Error("this machine has no GPIO chip; in a container, pass /dev/gpiochip0 in");
    throw new Error(`set \`chip\` to one of ${chips.map(({ label }) => label).join(", ")}`);
  }

  async #run(command: string[]): Promise<string> {
    const { stdout, failure } = await runProgram(command, TIMEOUT_MS, this.#signal);
    if (!failure) return stdout;
    const advice = /not found/.test(failure)
      ? "install it with: sudo apt-get install gpiod"
      : "check that the line is free, and that this user is in the group gpio";
    throw new Error(`${command[0]} ${failure}; ${advice}`);
  }
}

/** Whether the line rose, and when in milliseconds. Version 1 prints nanoseconds apart, version 2 a decimal. */
export function parseEdge(text: string): { level: number; at: number } | undefined {
  const [type, seconds, nanoseconds = 0] = text.trim().split(/\s+/).map(Number);
  return Number.isFinite(seconds) ? { level: Number(type === 1), at: seconds * 1000 + nanoseconds / 1e6 } : undefined;
}
