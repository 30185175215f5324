/** The two ways to a Modbus device. */
import { EventEmitter } from "node:events";
import { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import modbusSerial from "modbus-serial";
import { SerialLink } from "../serial/link.js";
import type { SourceHost } from "../source.js";
import type { ModbusOptions, Register } from "./options.js";

type Read = (address: number, length: number) => Promise<{ data: number[] | boolean[] }>;

/** The part of modbus-serial's client that is used; its own types do not fit an ES module. */
export interface Client extends EventEmitter {
  setID(unitId: number): void;
  setTimeout(ms: number): void;
  open(done: () => void): void;
  linkTCP(socket: Socket, options: object): Promise<void>;
  readHoldingRegisters: Read;
  readInputRegisters: Read;
  readCoils: Read;
  readDiscreteInputs: Read;
}
const ModbusClient = modbusSerial as unknown as new (port?: object) => Client;

export const READ_METHODS = {
  holding: "readHoldingRegisters",
  input: "readInputRegisters",
  coil: "readCoils",
  discrete: "readDiscreteInputs",
} as const satisfies Record<Register["table"], keyof Client>;

export interface Bus {
  start(): void;
  /** A client that is ready for a request, or undefined after a fault has been reported. */
  client(): Promise<Client | undefined>;
  /** Makes sure that a late answer is not taken for the next one. */
  afterFailure(): Promise<void>;
  stop(): Promise<void>;
}

const CONNECT_MS = 5000;

export class TcpBus implements Bus {
  readonly #options: ModbusOptions;
  readonly #host: SourceHost;
  #socket: Socket | undefined;
  #client: Client | undefined;
  #stopped = false;

  constructor(options: ModbusOptions, host: SourceHost) {
    this.#options = options;
    this.#host = host;
  }

  start(): void {}

  async client(): Promise<Client | undefined> {
    if (this.#stopped) return undefined;
    if (this.#client && this.#socket?.readyState === "open") return this.#client;
    const { host = "", port } = this.#options;
    const socket = new Socket();
    this.#socket = socket;
    const failure = await new Promise<string | undefined>((resolve) => {
      socket.on("error", ({ code }: NodeJS.ErrnoException) => resolve(code)).on("close", () => resolve("no answer"));
      socket.setTimeout(CONNECT_MS, () => socket.destroy()).connect(port, host, () => resolve(undefined));
    });
    if (failure) {
      const message = `cannot reach ${host}:${port} (${failure}); check the device and the network`;
      if (!this.#stopped) this.#host.fault("disconnected", message);
      return undefined;
    }
    socket.setTimeout(0).setNoDelay(true);
    this.#client = new ModbusClient().on("error", () => socket.destroy());
    await this.#client.linkTCP(socket, {});
    return this.#client;
  }

  async afterFailure(): Promise<void> {
    this.#socket?.destroy();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#socket?.destroy();
  }
}

const MAX_FRAME_BYTES = 256;
const EXCEPTION = 0x80;

/** A port for modbus-serial over `SerialLink`, since its own ports neither notice unplugging nor reopen. */
export class RtuBus extends EventEmitter implements Bus {
  readonly isOpen = true;
  readonly #options: ModbusOptions;
  readonly #link: SerialLink;
  readonly #client = new ModbusClient(this);
  #request: Buffer | undefined;
  #received: Buffer = Buffer.alloc(0);

  constructor(options: ModbusOptions, host: SourceHost, opened: () => void) {
    super();
    this.#options = options;
    this.#link = new SerialLink(options, host, { opened, data: (chunk) => this.#receive(chunk), closed: () => {} });
  }

  start(): void {
    this.#client.open(() => this.#link.start());
  }

  /** Waits for the 3.5 characters of silence that end a frame. */
  async client(): Promise<Client | undefined> {
    await sleep(Math.max(2, Math.ceil((3.5 * 11 * 1000) / this.#options.baud)));
    return this.#link.isOpen ? this.#client : undefined;
  }

  async afterFailure(): Promise<void> {
    this.#request = undefined;
    await sleep(Math.min(this.#options.timeout, 250));
  }

  stop(): Promise<void> {
    return this.#link.stop();
  }

  open(done: () => void): void {
    done();
  }

  write(request: Buffer): void {
    this.#request = request;
    this.#received = Buffer.alloc(0);
    this.#link.write(request);
  }

  /** Looks for the answer past noise, and past the echo that some RS-485 adapters give. */
  #receive(chunk: Buffer): void {
    const request = this.#request;
    if (!request) return;
    let bytes = Buffer.concat([this.#received, chunk]).subarray(-MAX_FRAME_BYTES);
    this.#received = bytes;
    if (bytes.subarray(0, request.length).equals(request)) bytes = bytes.subarray(request.length);
    const [unitId, code] = request;
    const count = request.readUInt16BE(4);
    const size = code <= 2 ? Math.ceil(count / 8) : count * 2;
    for (let at = 0; at + 5 <= bytes.length; at++) {
      const isException = bytes[at + 1] === (code | EXCEPTION);
      if (bytes[at] !== unitId || !(isException || (bytes[at + 1] === code && bytes[at + 2] === size))) continue;
      const end = at + 5 + (isException ? 0 : size);
      if (end > bytes.length) return;
      this.#request = undefined;
      this.emit("data", bytes.subarray(at, end));
      return;
    }
  }
}
