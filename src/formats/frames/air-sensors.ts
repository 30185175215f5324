/** The binary frames of Plantower's PMS5003, Nova's SDS011 and Winsen's MH-Z19, after their data sheets. */
import { MINUTE, SECOND } from "../../model/duration.js";
import { decodedOf, type Failure, fail } from "../parsed.js";
import { bytesOf, type Framing, sumOf } from "./framer.js";

export interface AirSensor extends Framing {
  fields: readonly string[];
  /** What makes it send a frame, if it sends none unasked. */
  ask?: Buffer;
  /** What makes it send frames unasked, if another program has told it not to. */
  report?: Buffer;
  /** For how long after it gets power it may give a stand-in for a value, and which those are. */
  preheat?: { ms: number; standIns: readonly number[] };
  /** The commands that stop and start its fan and laser, and how long its air then takes to settle. */
  rest?: { sleep: Buffer; wake: Buffer; warmupMs: number };
}

interface Layout {
  name: string;
  fields: readonly string[];
  unit: string;
  start: RegExp;
  lengthOf(head: string): number;
  isSound(frame: Buffer): boolean;
  valuesOf(frame: Buffer): number[];
  /** It has measured nothing, as while its fan starts. */
  isBlank?(frame: Buffer): boolean;
}

const DUST = "µg/m³";
const BLANK: Failure = {
  kind: "error-code",
  why: "comes in frames of nothing but zeros; check its fan and its 5 V",
  tolerated: 60,
};

const isZeros = (bytes: Buffer): boolean => bytes.every((byte) => byte === 0);

function framingOf({ name, fields, unit, start, lengthOf, isSound, valuesOf, isBlank }: Layout): AirSensor {
  return {
    name,
    fields,
    maxLength: 64,
    find(bytes) {
      const head = start.exec(bytes);
      const end = head ? head.index + lengthOf(head[0]) : Infinity;
      if (!head || end > bytes.length) return undefined;
      const frame = bytesOf(bytes.slice(head.index, end));
      // A cut frame holds the start of the next.
      if (!isSound(frame)) return { end: head.index + 1, reading: "bad checksum", isSure: false };
      const reading = decodedOf(valuesOf(frame).map((value, index) => [fields[index], value, unit]));
      if (isBlank?.(frame)) for (const field of fields) fail(reading, field, BLANK);
      return { end, reading, isSure: true };
    },
  };
}

function plantowerCommand(code: number, value: number): Buffer {
  const frame = Buffer.of(0x42, 0x4d, code, 0, value, 0, 0);
  frame.writeUInt16BE(sumOf(frame), 5);
  return frame;
}

function novaCommand(code: number, value: number): Buffer {
  const data = Buffer.of(code, 1, value, ...Buffer.alloc(10), 0xff, 0xff);
  return Buffer.of(0xaa, 0xb4, ...data, sumOf(data), 0xab);
}

export const AIR_SENSORS = {
  pms5003: {
    ...framingOf({
      name: "PMS5003 frames",
      fields: ["pm1", "pm2_5", "pm10"],
      unit: DUST,
      // biome-ignore lint/suspicious/noControlCharactersInRegex: the lengths of the PMS3003, 5003 and 5003ST
      start: /BM\x00[\x14\x1c\x24]/,
      lengthOf: (head) => 4 + head.charCodeAt(3),
      isSound: (frame) => sumOf(frame.subarray(0, -2)) === frame.readUInt16BE(frame.length - 2),
      // The second three values are those for the open air.
      valuesOf: (frame) => [10, 12, 14].map((at) => frame.readUInt16BE(at)),
      // Clean air has no mass to speak of, but still some particles to count. The PMS3003 counts none.
      isBlank: (frame) => frame.length >= 32 && isZeros(frame.subarray(4, 24)),
    }),
    rest: { sleep: plantowerCommand(0xe4, 0), wake: plantowerCommand(0xe4, 1), warmupMs: 30 * SECOND },
  },
  sds011: {
    ...framingOf({
      name: "SDS011 frames",
      fields: ["pm2_5", "pm10"],
      unit: DUST,
      start: /\xaa\xc0/,
      lengthOf: () => 10,
      isSound: (frame) => sumOf(frame.subarray(2, 8)) % 256 === frame[8] && frame[9] === 0xab,
      valuesOf: (frame) => [2, 4].map((at) => frame.readUInt16LE(at) / 10),
      isBlank: (frame) => isZeros(frame.subarray(2, 6)),
    }),
    report: novaCommand(2, 0),
    rest: { sleep: novaCommand(6, 0), wake: novaCommand(6, 1), warmupMs: 30 * SECOND },
  },
  "mh-z19": {
    ...framingOf({
      name: "MH-Z19 frames",
      fields: ["co2"],
      unit: "ppm",
      start: /\xff\x86/,
      lengthOf: () => 9,
      isSound: (frame) => sumOf(frame.subarray(1)) % 256 === 0,
      valuesOf: (frame) => [frame.readUInt16BE(2)],
    }),
    ask: Buffer.of(0xff, 0x01, 0x86, 0, 0, 0, 0, 0, 0x79),
    preheat: { ms: 3 * MINUTE, standIns: [0, 400, 410, 500, 505, 5000, 10_000] },
  },
} satisfies Record<string, AirSensor>;
