// One wrong byte in a stream of frames. Every checksum here finds that, so no value may come that was not sent.
import assert from "node:assert/strict";
import fc from "fast-check";
import { ANY_DIALECT } from "../../../src/formats/dialect.js";
import { AIR_SENSORS } from "../../../src/formats/frames/air-sensors.js";
import { Framer } from "../../../src/formats/frames/framer.js";
import { StreamReader } from "../../../src/formats/stream.js";
import { mhz, nmea, pms, sdi12, sds, telegram, veBlock } from "../frames.js";
import { inPieces } from "./edits.js";

const MAKERS = {
  nmea: (n) => nmea(`WIMWV,${n % 360}.5,R,${n}.1,M,A`),
  sdi12: (n) => sdi12(`0+${n}.5-${n + 1}`),
  dsmr: (n) => telegram(`1-0:1.8.1(00${n}.000*kWh)`, "1-0:32.7.0(230.1*V)"),
  veDirect: (n) => veBlock({ V: 12_000 + n, I: -n, LOAD: "ON" }),
  pms: (n) => pms(n, n + 1, n + 2),
  sds: (n) => sds(n, n + 1),
  mhz,
};
/** So many sound frames come before the damaged one, and after it. */
const AROUND = 4;

function read(kind, bytes, size) {
  const readings = [];
  const keep = (reading) => typeof reading === "object" && readings.push(JSON.stringify([...reading.fields]));
  const [stream, asked] = [
    new StreamReader(ANY_DIALECT, { reading: keep, skipped() {} }),
    new Framer(AIR_SENSORS["mh-z19"]),
  ];
  for (const piece of inPieces(bytes, size)) {
    if (kind !== "mhz") stream.push(piece);
    else for (const { reading } of asked.push(piece.toString("latin1"))) keep(reading);
  }
  return readings;
}

function check(kind, first, place, flip, size) {
  const frames = Array.from({ length: 2 * AROUND + 1 }, (_, index) => Buffer.from(MAKERS[kind](first + 3 * index)));
  const sent = read(kind, Buffer.concat(frames), size);
  assert(sent.length > AROUND);
  frames[AROUND][place % frames[AROUND].length] ^= flip;
  const got = read(kind, Buffer.concat(frames), size);
  assert.deepEqual(
    got.filter((reading) => !sent.includes(reading)),
    [],
  );
  assert.equal(got.at(-1), sent.at(-1), "it did not get back in step");
}

export function fuzzFrames(runs, seed) {
  const [kinds, byte] = [fc.constantFrom(...Object.keys(MAKERS)), fc.noBias(fc.integer({ min: 1, max: 255 }))];
  const property = fc.property(kinds, fc.nat(900), fc.noBias(fc.nat(9999)), byte, fc.constantFrom(3, 4096), check);
  fc.assert(property, { numRuns: runs, seed });
}
