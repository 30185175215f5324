/** The telegrams of a smart meter's P1 port (DSMR 2.2 to 5), and of meters that follow it. */
import { HOUR } from "../../model/duration.js";
import { crc16 } from "../crc.js";
import { type Decoded, decodedOf, type OwnTime } from "../parsed.js";
import type { Framing } from "./framer.js";

const END = /\n!([^\r\n]{0,8})\r?\n/;
const START = /\/[A-Za-z]{3}[^\n/]{0,96}(?<!\)\r)\n(?![\s\S]*\n\/[A-Za-z]{3})/;
/** A value may come after its time, and in DSMR 3 on the line after its unit. Logs of outages have more brackets. */
const VALUE =
  /^(\d+-\d+:\d+\.\d+\.\d+)(?:\*255)?(?:\((\d{12}[SWsw]?)\))?\((-?\d{1,12}(?:\.\d+)?)(?:\*([^()\s]{1,8}))?\)\r?$/gm;
const CLOCK = /^0-0:1\.0\.0\((\d{12}[SWsw]?)\)/m;
const OLD_GAS = /^(0-\d:24\.3\.0)\((\d{12}[SWsw]?)?.{0,80}\((m3)\)\r?\n\((\d+\.\d+)\)/gm;

const PHASED: [first: number, rest: string, name: string][] = [
  [21, "7.0", "power_delivered"],
  [22, "7.0", "power_returned"],
  [31, "7.0", "current"],
  [32, "7.0", "voltage"],
  [32, "32.0", "voltage_sags"],
  [32, "36.0", "voltage_swells"],
];
const NAMES = new Map<string, string>([
  ...[0, 1, 2].flatMap((tariff): [string, string][] => [
    [`1-0:1.8.${tariff}`, `energy_delivered${tariff ? `_tariff${tariff}` : ""}`],
    [`1-0:2.8.${tariff}`, `energy_returned${tariff ? `_tariff${tariff}` : ""}`],
  ]),
  ["1-0:1.7.0", "power_delivered"],
  ["1-0:2.7.0", "power_returned"],
  ["0-0:96.7.21", "power_failures"],
  ["0-0:96.7.9", "long_power_failures"],
  ...PHASED.flatMap(([first, rest, name]) =>
    [0, 1, 2].map((phase): [string, string] => [`1-0:${first + 20 * phase}.${rest}`, `${name}_l${phase + 1}`]),
  ),
]);

/** Meters of gas, water or heat hang on the M-Bus, each on its own channel. */
const nameOf = (code: string): string => NAMES.get(code) ?? code.replace(/^0-(\d):24\.[23]\.\d$/, "mbus$1_total");

const spell = (time: string): string => time.replace(/(..)(..)(..)(..)(..)(..).?/, "20$1-$2-$3 $4:$5:$6");

/** On a clock without summer time, which an S marks. */
const msOf = (time: string): number => Date.parse(`${spell(time)}Z`) - (/s$/i.test(time) ? HOUR : 0);

/** A number without a unit is a version, an id or a state, unless it is a known count. */
function decode(telegram: string): Decoded {
  const values = [
    ...[...telegram.matchAll(VALUE)].map(([, code, time, value, unit]) => ({ code, time, value, unit })),
    ...[...telegram.matchAll(OLD_GAS)].map(([, code, time, unit, value]) => ({ code, time, value, unit })),
  ].filter(({ code, unit }) => unit || NAMES.has(code));
  const clock = CLOCK.exec(telegram)?.[1];
  const ownTimes = new Map<string, OwnTime>();
  for (const { code, time } of values) {
    // Another time, such as that of the month's peak, says when something happened and not when it was read.
    if (!time || !/^0-\d:24\./.test(code)) continue;
    ownTimes.set(nameOf(code), { stamp: time, ageMs: (clock && Math.max(0, msOf(clock) - msOf(time))) || 0 });
  }
  const decoded = decodedOf(values.map(({ code, value, unit }) => [nameOf(code), Number(value), unit]));
  return { ...decoded, ownTimes, stamp: clock && spell(clock) };
}

/** Before DSMR 4 there was no CRC, and some bridges put zeros for it. A meter that has given one must always. */
export function dsmr(): Framing {
  let hadCrc = false;
  return {
    name: "DSMR P1 telegrams",
    maxLength: 8192,
    part: /^\d+-\d+:\d+\.\d+\.\d+(?=[(*])|^\/[A-Za-z]{3}|^\([\d.]+\)$|^!\w{0,4}$/,
    find(bytes) {
      const last = END.exec(bytes);
      if (!last) return undefined;
      const end = last.index + last[0].length;
      const body = bytes.slice(0, last.index + 2);
      const start = START.exec(body)?.index ?? -1;
      const reading = decode(body.slice(Math.max(start, 0)));
      const isSure = reading.fields.size > 0;
      if (start < 0 || !isSure) return { end, reading: "cut line", isSure };
      const isSound = /^[\da-f]{1,4}$/i.test(last[1]) && Number.parseInt(last[1], 16) === crc16(body.slice(start));
      const isAbsent = /^(?:0000)?$/.test(last[1]);
      hadCrc ||= isSound && !isAbsent;
      return { end, reading: isSound || (isAbsent && !hadCrc) ? reading : "bad checksum", isSure };
    },
  };
}
