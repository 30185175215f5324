/** The two ways to a Modbus device. */
import type { EventEmitter } from "node:events";
import { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import modbusSerial from "modbus-serial";
import { SerialLink } from "../serial/link.js";
import type { SourceHost } from "../source.js";
import type { ModbusOptions, Register } from "./options.js";
import { RtuPort } from "./rtu-port.js";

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
  /** Clears the way for the next request. */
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
    const rtu = this.#options.rtuOverTcp ? new RtuPort((request) => socket.write(request)) : undefined;
    this.#client = new ModbusClient(rtu).on("error", () => socket.destroy());
    if (rtu) this.#client.open(() => socket.on("data", (chunk) => rtu.receive(chunk)));
    else await this.#client.linkTCP(socket, {});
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

export class SerialBus implements Bus {
  readonly #options: ModbusOptions;
  readonly #link: SerialLink;
  readonly #port = new RtuPort((request) => this.#link.write(request));
  readonly #client = new ModbusClient(this.#port);

  constructor(options: ModbusOptions, host: SourceHost, opened: () => void) {
    this.#options = options;
    this.#link = new SerialLink(options, host, {
      opened,
      data: (chunk) => this.#port.receive(chunk),
      closed: () => {},
    });
  }

  start(): void {
    this.#client.open(() => this.#link.start());
  }

  /** Waits for the 3.5 characters of silence that end a frame. */
  async client(): Promise<Client | undefined> {
    await sleep(Math.max(2, Math.ceil((3.5 * 11 * 1000) / this.#options.baud)));
    return this.#link.isOpen ? this.#client : undefined;
  }

  /** The rest of a garbled frame may still be on the wire. */
  async afterFailure(): Promise<void> {
    await sleep(Math.min(this.#options.timeout, 250));
  }

  stop(): Promise<void> {
    return this.#link.stop();
  }
}
