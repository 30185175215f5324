import { LineSplitter } from "../../formats/line-splitter.js";
import { SECOND } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { SerialLink } from "../serial/link.js";
import { portName } from "../serial/port-options.js";
import type { Source, SourceHost } from "../source.js";
import type { BridgeOptions } from "./options.js";
import { type BoardLine, frame, PROTOCOL, parseBoardLine, setupCommands } from "./protocol.js";

/** Longer than a bootloader takes, and than the board waits for a host. */
const PATIENCE_MS = 8 * SECOND;
const ANSWER_MS = 2 * SECOND;
const WRAP = 0x10000;

/** A board that runs firmware-bridge. */
export class BridgeSource implements Source {
  readonly #options: BridgeOptions;
  readonly #host: SourceHost;
  readonly #names: string[];
  readonly #link: SerialLink;
  readonly #lines = new LineSplitter(
    (text) => this.#line(text),
    () => this.#host.skipped("line too long"),
  );
  /** Expensive reads under way, and the timers that give up on them. */
  readonly #awaited = new Map<string, NodeJS.Timeout>();
  readonly #counts = new Map<string, number>();
  #onDemand: ReadonlySet<string> = new Set();
  #setup: string[] = [];
  /** The command that waits for its acknowledgement. Past the last one the board is streaming. */
  #step = 0;
  #sequence: number | undefined;
  #heardAt = 0;
  #hearsNoise = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(options: BridgeOptions, host: SourceHost) {
    this.#options = options;
    this.#host = host;
    this.#names = Object.keys(options.pins);
    this.#link = new SerialLink(options, host, {
      opened: () => {
        this.#lines.reset();
        this.#sequence = undefined;
        this.#heardAt = performance.now();
        this.#configure();
      },
      data: (chunk) => {
        this.#hearsNoise = true;
        this.#lines.push(chunk);
      },
      closed: () => {
        this.#step = 0;
      },
    });
  }

  start(): void {
    this.#link.start();
    this.#timer = setInterval(() => this.#keepAlive(), SECOND);
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    for (const timer of this.#awaited.values()) clearTimeout(timer);
    this.#link.write(frame("C"));
    await this.#link.stop();
  }

  setOnDemand(fields: ReadonlySet<string>): void {
    const changed = this.#names.some((name) => fields.has(name) !== this.#onDemand.has(name));
    this.#onDemand = new Set(fields);
    if (changed && this.#link.isOpen) this.#configure();
  }

  request(field: string): void {
    const slot = this.#names.indexOf(field);
    if (slot < 0 || this.#awaited.has(field)) return;
    const wait = this.#isStreaming ? this.#options.pins[field].warmup + ANSWER_MS : 0;
    this.#awaited.set(
      field,
      setTimeout(() => this.#answer(field, null), wait),
    );
    if (this.#isStreaming) this.#link.write(frame(`R ${slot}`));
  }

  get #isStreaming(): boolean {
    return this.#step > 0 && this.#step === this.#setup.length;
  }

  #configure(): void {
    this.#setup = setupCommands(this.#options, this.#onDemand);
    this.#step = 0;
    this.#counts.clear();
    this.#link.write(frame(this.#setup[0]));
  }

  #keepAlive(): void {
    if (!this.#link.isOpen) return;
    if (this.#isStreaming) this.#link.write(frame("L"));
    if (performance.now() - this.#heardAt < PATIENCE_MS + (this.#isStreaming ? 2 * this.#options.interval : 0)) return;
    const port = portName(this.#options);
    const advice = "check that the board runs firmware-bridge, and `baud`";
    if (this.#hearsNoise) this.#host.fault("garbled", `${port} sends no lines of the bridge; ${advice}`);
    else this.#host.fault("no-answer", `${port} does not answer; ${advice}`);
    this.#link.reopen();
  }

  #line(text: string): void {
    const line = parseBoardLine(text);
    if (!line) {
      this.#host.skipped("bad checksum");
      return;
    }
    this.#heardAt = performance.now();
    this.#hearsNoise = false;
    const lost = (line.sequence - (this.#sequence ?? line.sequence - 1) - 1 + WRAP) % WRAP;
    this.#sequence = line.sequence;
    if (lost > 0 && line.type !== "H" && this.#isStreaming) {
      this.#host.skipped("lost line", lost);
      // The next count would span several intervals, and look like a surge.
      this.#counts.clear();
    }
    if (line.type === "H") this.#greeted(line);
    else if (!this.#isStreaming) this.#continueSetup(line);
    else if (line.type === "D") this.#data(line.values);
    else if (line.type === "V") this.#answer(this.#names[line.values[0] ?? -1], line.values[1]);
  }

  #greeted({ values: [protocol, hasRun] }: BoardLine): void {
    if (protocol !== PROTOCOL) {
      this.#host.fault("wrong-firmware", `the board speaks protocol ${protocol}, not ${PROTOCOL}; flash it again`);
      return;
    }
    if (this.#isStreaming && !hasRun)
      this.#host.notice("reset", "the board restarted; if it happens often, check its power");
    this.#configure();
  }

  #continueSetup({ type }: BoardLine): void {
    if (type === "K" && ++this.#step < this.#setup.length) this.#link.write(frame(this.#setup[this.#step]));
    const name = this.#names[this.#step - 1];
    if (type === "E" && name)
      this.#host.fault("bad-pin", `the board has no such pin as pins.${name} asks for; check it`);
  }

  #data(values: readonly (number | null)[]): void {
    if (values.length !== this.#names.length) return;
    const fields = new Map<string, Value>();
    this.#names.forEach((name, slot) => {
      if (!this.#onDemand.has(name)) fields.set(name, this.#valueOf(name, values[slot]));
    });
    this.#host.recovered();
    if (fields.size > 0) this.#host.reading(fields);
  }

  #answer(field: string, raw: number | null): void {
    clearTimeout(this.#awaited.get(field));
    if (this.#awaited.delete(field)) this.#host.reading(new Map([[field, this.#valueOf(field, raw)]]));
  }

  /** The board sends running totals of pulses. */
  #valueOf(name: string, raw: number | null): Value {
    if (raw === null || this.#options.pins[name].mode !== "count") return raw;
    const last = this.#counts.get(name);
    this.#counts.set(name, raw);
    return last === undefined ? null : (raw - last + WRAP) % WRAP;
  }
}
