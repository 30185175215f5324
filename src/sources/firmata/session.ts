/**
 * One connection to a Firmata board, in a worker thread. johnny-five keeps its boards and timers for ever and writes to
 * the console, so each connection gets a thread of its own, and ending the thread frees it all.
 */
import { EventEmitter, once } from "node:events";
import { isMainThread, type MessagePort, parentPort, workerData } from "node:worker_threads";
import { DRIVERS } from "./chips/index.js";
import { CONTROLLERS } from "./controllers.js";
import { type Board, Exchanges } from "./exchanges.js";
import { I2cSensor } from "./i2c-sensor.js";
import type { FirmataOptions } from "./options.js";

/** This module is the worker's entry, wherever the bundler puts it. */
export const SESSION_URL: string = import.meta.url;

export type ToSession = { bytes: Uint8Array } | { pin: string | number; level: 0 | 1 } | { read: "latest" | "fresh" };
export type FromSession = { bytes: Uint8Array } | { state: "ready" | "reset" } | Report;
/** Each field's value, and what is wrong with each I2C sensor that fails. */
export type Report = { values: Map<string, number | null>; troubles: Map<string, string> };

interface Io extends EventEmitter {
  MODES: Record<"INPUT" | "OUTPUT" | "ANALOG" | "PULLUP", number>;
  pins: { supportedModes: number[] }[];
  analogPins: number[];
  reset(): void;
  queryFirmware(done: () => void): void;
  setSamplingInterval(ms: number): void;
  pinMode(pin: number, mode: number): void;
  digitalWrite(pin: number, level: number): void;
  analogRead(pin: number, take: (value: number) => void): void;
  digitalRead(pin: number, take: (value: number) => void): void;
}

type Getters = Map<string, () => number | null>;

const HANDSHAKE_RETRY_MS = 3000;
/** Between two measurements of an I2C sensor. */
const LONGEST_PAUSE_MS = 500;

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
  // After a version, firmata-io waits for the firmware's name unasked. None comes if that version answered the last session.
  io.once("reportversion", () => io.queryFirmware(() => {}));
  await once(io, "ready");
  // A board that did not restart still runs the last connection's reports.
  io.reset();
  const board: Board = new five.Board({ io, repl: false, sigint: false, debug: false });
  await once(board, "ready");
  const samplingMs = Math.round(Math.min(Math.max(options.interval / 2, 10), 100));
  io.setSamplingInterval(samplingMs);
  const exchanges = new Exchanges(board);
  const pins = watchPins(io, options);
  await exchanges.roundTrip();
  const sensors = watchSensors(exchanges, options);
  // StandardFirmata names itself unasked only when it starts.
  io.on("queryfirmware", () => tell({ state: "reset" }));
  port.on("message", async (message: ToSession) => {
    if ("pin" in message) {
      const pin = pinNumber(io, message.pin);
      io.digitalWrite(pin, message.level);
    } else if ("read" in message) {
      if (message.read === "fresh") await new Promise((done) => setTimeout(done, 2 * samplingMs));
      await exchanges.roundTrip();
      tell(reportOf(pins, sensors, options));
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

function watchSensors(exchanges: Exchanges, { i2c = {}, interval }: FirmataOptions): Map<string, I2cSensor> {
  const sensors = new Map<string, I2cSensor>();
  for (const [name, { controller, address = CONTROLLERS[controller].address }] of Object.entries(i2c)) {
    const sensor = new I2cSensor(exchanges.chip(address), DRIVERS[controller]);
    sensors.set(name, sensor);
    void sensor.run(Math.min(interval / 2, LONGEST_PAUSE_MS));
  }
  return sensors;
}

function reportOf(pins: Getters, sensors: Map<string, I2cSensor>, { i2c = {} }: FirmataOptions): Report {
  const report: Report = { values: new Map([...pins].map(([name, get]) => [name, get()])), troubles: new Map() };
  for (const [name, { latest, trouble }] of sensors) {
    for (const quantity of CONTROLLERS[i2c[name].controller].quantities)
      report.values.set(`${name}.${quantity}`, latest[quantity] ?? null);
    if (trouble) report.troubles.set(name, trouble);
  }
  return report;
}

if (!isMainThread && parentPort && workerData?.firmata) void run(workerData.firmata, parentPort);
