/**
 * One connection to a Firmata board, in a worker thread. johnny-five keeps its boards and timers for ever and writes to
 * the console, so each connection gets a thread of its own, and ending the thread frees it all.
 */
import { EventEmitter, once } from "node:events";
import { isMainThread, type MessagePort, parentPort, workerData } from "node:worker_threads";
import { CONTROLLERS, QUANTITIES } from "./controllers.js";
import type { FirmataOptions } from "./options.js";

/** This module is the worker's entry, wherever the bundler puts it. */
export const SESSION_URL: string = import.meta.url;

export type ToSession = { bytes: Uint8Array } | { pin: string | number; level: 0 | 1 } | { read: "latest" | "fresh" };
export type FromSession = { bytes: Uint8Array } | { state: "ready" | "reset" } | { values: Map<string, number | null> };

interface Io extends EventEmitter {
  MODES: Record<"INPUT" | "OUTPUT" | "ANALOG" | "PULLUP", number>;
  pins: { supportedModes: number[] }[];
  analogPins: number[];
  reset(): void;
  reportVersion(done: () => void): void;
  queryFirmware(done: () => void): void;
  setSamplingInterval(ms: number): void;
  pinMode(pin: number, mode: number): void;
  digitalWrite(pin: number, level: number): void;
  analogRead(pin: number, take: (value: number) => void): void;
  digitalRead(pin: number, take: (value: number) => void): void;
}

type Getters = Map<string, () => number | null>;

const HANDSHAKE_RETRY_MS = 3000;
const STALE_MS = 3000;
/** johnny-five's controllers give zeros until their calibration and a first measurement have both arrived. */
const SETTLING_MS = 1000;

async function run(options: FirmataOptions, port: MessagePort): Promise<void> {
  const tell = (message: FromSession): void => port.postMessage(message);
  const [{ default: five }, { default: firmataIo }] = await Promise.all([import("johnny-five"), import("firmata-io")]);
  const transport = Object.assign(new EventEmitter(), {
    write(bytes: Buffer, done: () => void): void {
      tell({ bytes: Uint8Array.from(bytes) });
      done();
    },
  });
  const io: Io = new firmataIo.Firmata(transport, { reportVersionTimeout: HANDSHAKE_RETRY_MS });
  port.on("message", (message: ToSession) => "bytes" in message && transport.emit("data", message.bytes));
  await once(io, "ready");
  // A board that did not restart still runs the last connection's reports.
  io.reset();
  const board = new five.Board({ io, repl: false, sigint: false, debug: false });
  await once(board, "ready");
  const samplingMs = Math.round(Math.min(Math.max(options.interval / 2, 10), 100));
  io.setSamplingInterval(samplingMs);
  const getters: Getters = new Map([...watchPins(io, options), ...watchSensors(five, board, io, options)]);
  const roundTrip = (): Promise<void> => new Promise((done) => io.reportVersion(done));
  await roundTrip();
  // StandardFirmata names itself unasked only when it starts.
  io.on("queryfirmware", () => tell({ state: "reset" }));
  port.on("message", async (message: ToSession) => {
    if ("pin" in message) {
      const pin = pinNumber(io, message.pin);
      io.digitalWrite(pin, message.level);
    } else if ("read" in message) {
      if (message.read === "fresh") await new Promise((done) => setTimeout(done, 2 * samplingMs));
      await roundTrip();
      tell({ values: new Map([...getters].map(([name, get]) => [name, get()])) });
    }
  });
  tell({ state: "ready" });
}

function pinNumber(io: Io, pin: string | number): number {
  const number = typeof pin === "string" ? io.analogPins[Number(pin.slice(1))] : pin;
  if (!io.pins[number]?.supportedModes.length) throw new Error(`the board has no pin ${pin}; check \`pins\``);
  return number;
}

function watchPins(io: Io, { pins = {} }: FirmataOptions): Getters {
  const getters: Getters = new Map();
  for (const [name, { pin, mode, pullup, power }] of Object.entries(pins)) {
    let latest: number | null = null;
    const take = (value: number): void => {
      latest = value;
    };
    const number = pinNumber(io, pin);
    if (typeof pin === "string" && mode !== "digital") io.analogRead(Number(pin.slice(1)), take);
    else {
      io.pinMode(number, pullup ? io.MODES.PULLUP : io.MODES.INPUT);
      io.digitalRead(number, take);
    }
    if (power !== undefined) io.pinMode(pinNumber(io, power), io.MODES.OUTPUT);
    getters.set(name, () => latest);
  }
  return getters;
}

type Component = Record<string, Record<string, unknown>>;
type Five = Record<string, new (options: object) => Component>;

function watchSensors(five: Five, board: unknown, io: Io, { i2c = {} }: FirmataOptions): Getters {
  const replies = new Map<number, { first: number; last: number }>();
  const emit = io.emit.bind(io);
  let failed = false;
  // For a chip that does not answer, the firmware sends a complaint and then a reply of stale bytes.
  io.emit = (event: string, ...args: unknown[]): boolean => {
    if (event === "string") failed = /too few/i.test(String(args[0]));
    if (!event.startsWith("I2C-reply-")) return emit(event, ...args);
    const [address, now, wasFailure] = [Number(event.split("-")[2]), performance.now(), failed];
    failed = false;
    if (wasFailure) return replies.delete(address);
    replies.set(address, { first: replies.get(address)?.first ?? now, last: now });
    return emit(event, ...args);
  };
  const getters: Getters = new Map();
  for (const [name, { controller, address = CONTROLLERS[controller].address }] of Object.entries(i2c)) {
    const { kind, quantities } = CONTROLLERS[controller];
    const sensor = new five[kind]({ board, controller, address, freq: 250 });
    for (const quantity of quantities) {
      const [component, property] = QUANTITIES[quantity];
      getters.set(`${name}.${quantity}`, () => {
        const { first = 0, last = -Infinity } = replies.get(address) ?? {};
        if (last - first < SETTLING_MS || performance.now() - last > STALE_MS) return null;
        const value = (kind === "Multi" ? sensor[component] : sensor)[property];
        return Number.isFinite(value) ? (value as number) : null;
      });
    }
  }
  return getters;
}

if (!isMainThread && parentPort && workerData?.firmata) void run(workerData.firmata, parentPort);
