/** NMEA 0183 sentences of weather and depth. A field is named after its sentence, since two may give one quantity. */
import type { Value } from "../model/reading.js";
import { decodedOf, type Line, refused } from "./parsed.js";
import { ONLY_NUMBER } from "./tokens.js";

/** The cells are counted from 1, as in the standard. */
type Cells = readonly string[];
type Entry = [name: string, cell: string | undefined, unit?: string];

const SENTENCE = /^(?:\\[^\\]*\\)?[$!]([A-Z][A-Z\d]{3,7},[^*]*)(?:\*(.*))?$/;
const SPEEDS: Record<string, string> = { K: "km/h", M: "m/s", N: "kn", S: "mph" };
const TRANSDUCERS: Record<string, string> = {
  C: "temperature",
  P: "pressure",
  H: "humidity",
  A: "angle",
  U: "voltage",
};
const TRANSDUCER_UNITS: Record<string, string> = {
  CC: "°C",
  CF: "°F",
  PB: "bar",
  PP: "Pa",
  HP: "%",
  AD: "°",
  UV: "V",
  IA: "A",
  DM: "m",
};

/** The first of the cells that is filled: a sentence gives one value in several units. */
const either = (name: string, ...choices: [cell: string | undefined, unit: string][]): Entry => [
  name,
  ...(choices.find(([cell]) => cell) ?? choices[0]),
];

const depth = (c: Cells): Entry[] => [either("depth", [c[3], "m"], [c[1], "ft"], [c[5], "fathoms"])];

const SENTENCES: Record<string, (cells: Cells) => Entry[]> = {
  MWV(c) {
    const [kind, isVoid] = [c[2] === "T" ? "true_" : "", c[5] === "V"];
    return [
      [`${kind}wind_angle`, isVoid ? "" : c[1], "°"],
      [`${kind}wind_speed`, isVoid ? "" : c[3], SPEEDS[c[4]]],
    ];
  },
  VWR: (c) => [
    ["wind_angle", c[2] === "L" && c[1] ? String((360 - Number(c[1])) % 360) : c[1], "°"],
    either("wind_speed", [c[5], "m/s"], [c[3], "kn"], [c[7], "km/h"]),
  ],
  MWD: (c) => [
    ["wind_direction", c[1], "°"],
    ["magnetic_wind_direction", c[3], "°"],
    either("wind_speed", [c[7], "m/s"], [c[5], "kn"]),
  ],
  MDA: (c) => [
    either("pressure", [c[3], "bar"], [c[1], "inHg"]),
    ["air_temperature", c[5], "°C"],
    ["water_temperature", c[7], "°C"],
    ["humidity", c[9], "%"],
    ["absolute_humidity", c[10]],
    ["dew_point", c[11], "°C"],
    ["wind_direction", c[13], "°"],
    ["magnetic_wind_direction", c[15], "°"],
    either("wind_speed", [c[19], "m/s"], [c[17], "kn"]),
  ],
  MTA: (c) => [["air_temperature", c[1], `°${c[2] || "C"}`]],
  MTW: (c) => [["water_temperature", c[1], `°${c[2] || "C"}`]],
  MMB: (c) => [either("pressure", [c[3], "bar"], [c[1], "inHg"])],
  MHU: (c) => [
    ["humidity", c[1], "%"],
    ["dew_point", c[3], "°C"],
  ],
  DBT: depth,
  DBS: depth,
  DBK: depth,
  DPT: (c) => [["depth", c[1], "m"]],
  // Fours of kind, value, unit and name. A name may be a mere number, which each kind counts for itself.
  XDR: (c) =>
    Array.from({ length: (c.length - 1) >> 2 }, (_, index): Entry => {
      const [kind, value, unit, name] = c.slice(1 + 4 * index);
      const quantity = TRANSDUCERS[kind.slice(0, 1)] ?? kind;
      const label = /^\p{L}/u.test(name) ? `${name}_${quantity}` : `${quantity}_${name || index}`;
      return [label, value, TRANSDUCER_UNITS[kind.slice(0, 1) + unit.slice(0, 1)]];
    }),
};

/** The exclusive or of all between `$` and `*`. */
const checksumOf = (body: string): number => Buffer.from(body).reduce((sum, byte) => sum ^ byte, 0);

export function parseNmea(text: string): Line | undefined {
  const [, body, checksum] = SENTENCE.exec(text) ?? [];
  if (!body) return undefined;
  const hasChecksum = checksum !== undefined;
  if (hasChecksum && !(/^[\da-f]{2}$/i.test(checksum) && Number.parseInt(checksum, 16) === checksumOf(body)))
    return refused("bad checksum");
  const cells = body.split(",");
  const read = cells[0].length === 5 && cells[0][0] !== "P" && SENTENCES[cells[0].slice(2)];
  if (!read) return refused("other NMEA sentence");
  const filled = read(cells).filter(([, cell = ""]) => ONLY_NUMBER.test(cell));
  const entries = filled.map(([name, cell, unit]): [string, Value, string?] => [
    `${cells[0]}.${name}`,
    Number(cell),
    unit,
  ]);
  return {
    format: "protocol",
    name: "NMEA 0183",
    readings: entries.length > 0 ? [decodedOf(entries)] : [],
    hasChecksum,
  };
}
