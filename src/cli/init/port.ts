/** Finds out what is on a serial port, by listening alone. */
import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { ANY_DIALECT } from "../../formats/dialect.js";
import { AIR_SENSORS } from "../../formats/frames/air-sensors.js";
import { StreamReader } from "../../formats/stream.js";
import { SECOND } from "../../model/duration.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { parseBoardLine } from "../../sources/bridge/protocol.js";
import { SerialLink } from "../../sources/serial/link.js";
import { listPorts } from "../../sources/serial/list-ports.js";
import { warn } from "../terminal.js";
import { Findings, type Survey } from "./findings.js";

const USUAL_SPEEDS = [115_200, 9600, 57_600, 38_400, 19_200, 4800, 1200];
/** A meter may speak only every 10 s. Unless `--wait` is given, a port that is mostly quiet is heard for so long. */
const SLOW_WAIT_MS = 32 * SECOND;
const BUSY_SECONDS = 3;
/** A version report, and the start of the firmware's name: what Firmata sends when it starts. */
const FIRMATA_GREETING = /f902..f079/;
const PINS = { pins: { a0: "A0" } };

/** One way to take the port's bytes. */
class Ear {
  readonly findings = new Findings();
  isBridge = false;
  readonly #framing: object;
  #columns: string[] = [];
  readonly stream: StreamReader = new StreamReader(ANY_DIALECT, {
    reading: (reading) => {
      this.findings.add(reading);
      for (const [field, { why }] of reading.failures ?? []) this.findings.unread = `${field} ${why}`;
      const names = [...reading.fields.keys()];
      // A device gives the names of its columns at most once, when it starts.
      this.#columns = this.findings.count === 1 || names.join() === this.#columns.join() ? names : [];
    },
    skipped: (reason, line) => this.findings.skipped(reason, line),
    intercept: (line) => {
      this.isBridge ||= Boolean(parseBoardLine(line));
      return this.isBridge;
    },
  });

  constructor(framing: object = {}) {
    this.#framing = framing;
  }

  /** Noise can pass for a short line, but not for a frame. */
  get isSure(): boolean {
    return this.findings.count > (this.stream.isFramed ? 0 : 1);
  }

  survey(port: object): Survey {
    const { findings } = this;
    const { format = "lines" } = this.stream;
    const fields = /columns|bare/.test(format) && this.#columns.length > 0 ? this.#columns : undefined;
    const instrument = Object.entries(AIR_SENSORS).find(([, { name }]) => name === format)?.[0];
    const options = { type: "serial", ...port, ...this.#framing, instrument, fields, device: findings.deviceKeys() };
    return { name: "board", options, format, findings };
  }
}

const hasEvenParity = (byte: number): boolean => byte.toString(2).replaceAll("0", "").length % 2 === 0;

interface Heard {
  survey: Survey;
  isSure: boolean;
  isSilent: boolean;
}

async function listen(port: { path: string; baud: number }, waitMs: number, slowWaitMs: number): Promise<Heard> {
  // Older meters and many scales send seven bits and even parity, which is taken here for an eighth bit.
  const [plain, sevenBits] = [new Ear(), new Ear({ dataBits: 7, parity: "even" })];
  let [tail, isEven] = ["", true];
  let link: SerialLink | undefined;
  let timer: NodeJS.Timeout | undefined;
  let isOvertime = false;
  const busySeconds = new Set<number>();
  return new Promise<Heard>((done, reject) => {
    const best = (): Ear => (isEven && sevenBits.findings.count > plain.findings.count ? sevenBits : plain);
    const finish = (): void =>
      done({ survey: best().survey(port), isSure: best().isSure, isSilent: busySeconds.size === 0 });
    const board = (type: string, format: string): void => {
      const survey = { name: "board", options: { type, ...port, ...PINS }, format, findings: new Findings() };
      done({ survey, isSure: true, isSilent: false });
    };
    const timeUp = (): void => {
      isOvertime = !best().isSure && busySeconds.size < BUSY_SECONDS && slowWaitMs > waitMs;
      if (isOvertime) timer = setTimeout(finish, slowWaitMs - waitMs);
      else finish();
    };
    const data = (chunk: Buffer): void => {
      busySeconds.add(Math.floor(performance.now() / SECOND));
      tail = tail.slice(-16) + chunk.toString("hex");
      plain.stream.push(chunk);
      isEven &&= chunk.every(hasEvenParity);
      if (isEven) sevenBits.stream.push(Buffer.from(chunk.map((byte) => byte & 0x7f)));
      if (FIRMATA_GREETING.test(tail)) board("firmata", "Firmata");
      else if (plain.isBridge) board("bridge", "the firmware bridge");
      else if (best().findings.isEnough || (isOvertime && best().isSure)) finish();
    };
    const fault = (_kind: string, message: string): void => reject(new InputError(message));
    link = new SerialLink(port, { fault }, { opened: () => {}, data, closed: () => {} });
    timer = setTimeout(timeUp, waitMs);
    link.start();
  }).finally(() => {
    clearTimeout(timer);
    return link?.stop();
  });
}

export async function surveyPort(
  given: string | undefined,
  speed: string | undefined,
  waitMs: number,
  mayWaitLonger: boolean,
): Promise<Survey> {
  if (speed !== undefined && !/^[1-9]\d{2,6}$/.test(speed)) {
    throw new InputError(`--baud ${speed} is no speed; give a number such as 9600`);
  }
  const path = await choosePort(given);
  let unread: string | undefined;
  let slowWaitMs = mayWaitLonger ? SLOW_WAIT_MS : 0;
  for (const baud of speed ? [Number(speed)] : USUAL_SPEEDS) {
    warn(`Listening to ${path} at ${baud} baud`);
    const { survey, isSure, isSilent } = await listen({ path, baud }, waitMs, slowWaitMs);
    if (isSure) return survey;
    // A device that speaks is heard at any speed, if only as noise.
    if (isSilent) slowWaitMs = 0;
    // Noise can pass for a short line.
    if ((survey.findings.unread?.length ?? 0) > (unread?.length ?? 0))
      unread = `at ${baud} baud it sent ${survey.findings.unread}`;
  }
  throw new InputError(
    unread
      ? `${path} gave no readings; ${unread}`
      : `${path} sent no readings; for a slow device give --baud and a longer --wait, ` +
          "and for one that must be asked start from instrument.yaml, air.yaml or modbus.yaml in config/",
  );
}

/** Prefers the name that survives replugging. */
async function choosePort(given: string | undefined): Promise<string> {
  const ports = await listPorts();
  if (given !== undefined) {
    if (!existsSync(given)) return given;
    return ports.find(({ path }) => path === realpathSync(given))?.stablePath ?? resolve(given);
  }
  const usb = ports
    .filter(({ usbId, serialNumber }) => usbId ?? serialNumber)
    .map((port) => port.stablePath ?? port.path);
  if (usb.length === 1) return usb[0];
  const cause =
    usb.length === 0 ? "no USB serial port is attached; plug the device in, or" : `there are ${listNames(usb)};`;
  throw new InputError(`${cause} name the port, as in: sentinode init /dev/ttyUSB0`);
}
