import { fstatSync, statSync } from "node:fs";
import { SerialPort } from "serialport";
import { messageOf } from "../../model/errors.js";
import type { SourceHost } from "../source.js";
import { listPorts } from "./list-ports.js";
import { type PortOptions, portName } from "./port-options.js";

export interface LinkListener {
  opened(): void;
  data(chunk: Buffer): void;
  closed(): void;
}

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 5000;
const PRESENCE_CHECK_MS = 500;
const MAX_UNSENT_BYTES = 4096;

/** A serial port that opens itself again. It reports its own faults; its owner says when the device works again. */
export class SerialLink {
  readonly #options: PortOptions;
  readonly #host: Pick<SourceHost, "fault">;
  readonly #listener: LinkListener;
  #port: SerialPort | undefined;
  #timer: NodeJS.Timeout | undefined;
  #retryMs = FIRST_RETRY_MS;
  #opening: Promise<void> = Promise.resolve();
  #stopped = false;

  constructor(options: PortOptions, host: Pick<SourceHost, "fault">, listener: LinkListener) {
    this.#options = options;
    this.#host = host;
    this.#listener = listener;
  }

  get isOpen(): boolean {
    return this.#port !== undefined;
  }

  start(): void {
    this.#opening = this.#open().catch((error) => {
      if (this.#stopped) return;
      this.#host.fault("disconnected", explain(error, portName(this.#options)));
      this.#retry();
    });
  }

  /** What a closed or blocked port cannot take is dropped: a command is of no use late. */
  write(data: string | Uint8Array): void {
    if (this.#port && this.#port.writableLength < MAX_UNSENT_BYTES) this.#port.write(data);
  }

  /** Closes the port and opens it again, which resets most boards and revives some adapters. */
  reopen(): void {
    const port = this.#port;
    if (!port) return;
    void this.#release(port).then(() => this.#retry());
    this.#listener.closed();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    await within(500, this.#opening);
    const port = this.#port;
    if (!port) return;
    await within(500, new Promise((done) => port.write("", () => port.drain(done))));
    await within(500, this.#release(port));
  }

  async #open(): Promise<void> {
    const { serialNumber, baud, parity = "none", dataBits = 8, stopBits = 1 } = this.#options;
    const path = this.#options.path ?? (await listPorts()).find((port) => port.serialNumber === serialNumber)?.path;
    if (path === undefined) throw new Error("No such file");
    const port = new SerialPort({ path, baudRate: baud, parity, dataBits, stopBits, autoOpen: false });
    await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
    port.on("error", () => this.#lost(port)).on("close", () => this.#lost(port));
    if (this.#stopped) return this.#release(port);
    this.#port = port;
    port.on("data", (chunk: Buffer) => {
      this.#retryMs = FIRST_RETRY_MS;
      if (port === this.#port && !this.#stopped) this.#listener.data(chunk);
    });
    // Unplugging does not always raise `close`: https://github.com/serialport/node-serialport/issues/2043
    this.#timer = setInterval(() => isStillThere(port) || this.#lost(port), PRESENCE_CHECK_MS);
    this.#listener.opened();
  }

  #lost(port: SerialPort): void {
    if (port !== this.#port || this.#stopped) return;
    this.#host.fault("disconnected", `${portName(this.#options)} was unplugged; it will be opened when it is back`);
    this.reopen();
  }

  #release(port: SerialPort): Promise<void> {
    clearInterval(this.#timer);
    this.#port = undefined;
    return new Promise((resolve) => (port.isOpen ? port.close(() => resolve()) : resolve()));
  }

  #retry(): void {
    if (this.#stopped) return;
    this.#timer = setTimeout(() => this.start(), this.#retryMs);
    this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
  }
}

function within(ms: number, work: Promise<unknown>): Promise<unknown> {
  return Promise.race([work, new Promise((resolve) => setTimeout(resolve, ms).unref())]);
}

/** Whether the path still leads to the device that is open. */
function isStillThere(port: SerialPort): boolean {
  const fd = (port.port as { fd?: number | null } | undefined)?.fd;
  if (process.platform === "win32" || typeof fd !== "number") return true;
  try {
    const [held, named] = [fstatSync(fd), statSync(port.path)];
    return held.nlink > 0 && held.ino === named.ino && held.rdev === named.rdev;
  } catch {
    return false;
  }
}

function explain(error: unknown, name: string): string {
  const message = messageOf(error);
  if (/no such (file|device)|not found/i.test(message)) {
    return `${name} is not there; plug it in, or see what is attached with \`sentinode ports\``;
  }
  if (/permission denied/i.test(message)) return `${name} may not be opened; add this user to the group dialout`;
  if (/lock|busy/i.test(message)) return `${name} is in use; close the program that has it, such as a serial monitor`;
  return `${name} cannot be opened (${message}); check that it is a serial port`;
}
