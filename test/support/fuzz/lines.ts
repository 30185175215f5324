// Lines and payloads of every dialect, damaged, through the readers and the pipeline.
import assert from "node:assert/strict";
import fc from "fast-check";
import { mhz, nmea, pms, sdi12, sds, telegram, veBlock } from "../frames.js";
import { port, topic } from "../heard.js";
import { SKETCHES } from "../sketches.js";
import { damaged, inPieces } from "./edits.js";

const MESSAGES = [
  '{"time":"2026-03-09 10:00:00","model":"N-TH","id":11,"t":21.0,"air":{"rh":[45,46]}}',
  '[{"ts":1773014400,"temp":4.0},{"ts":1773015000,"temp":4.1}]',
  '[{"bn":"urn:dev:1:","bt":1773014400,"bu":"Cel","n":"t","v":4},{"n":"t","t":60,"v":5}]',
  'climate,room=a\\ b temp=9.5,rh=60i,note="x y" 1773050400000000000',
  "21.5 °C",
  "ON",
];
const LINES = [
  ...Object.values(SKETCHES).map(([round]) => round),
  ...MESSAGES,
  ...["t,rh", "21.5,40", "A;1,5;2", "ST,GS,-  1.250kg", "Probe number: 1", "I (1000) probe: T: 21.5 C", "t=1 rh=2"],
].map((text) => `${text}\r\n`.repeat(2));
const FRAMES = [
  nmea("WIXDR,C,12.5,C,AIR,P,1.01,B,0"),
  sdi12("0+3.14-2"),
  telegram("1-0:1.8.1(001200.000*kWh)"),
  veBlock({ V: 12800, LOAD: "ON" }),
  ...[pms(1, 2, 3), sds(4, 5), mhz(600)],
];
const PIECES = [
  ...'{}[]",:;=*$!/\\ \t\r\n.-+09\0',
  "__proto__",
  "constructor",
  '"id":',
  "1e999",
  "nan",
  "°",
  "9".repeat(400),
];

function assertSound({ stored }) {
  for (const [name, values] of Object.entries(stored))
    for (const value of values) assert(typeof value === "string" || Number.isFinite(value), `${name} is ${value}`);
}

export const damagedLine = damaged([...LINES, ...FRAMES], PIECES);
export const damagedMessage = damaged([...MESSAGES, ...LINES], PIECES);

export function fuzzLines(runs, seed) {
  const check = (blocks, size) => {
    const run = port();
    for (const piece of inPieces(Buffer.concat([...blocks, ...blocks]), size)) run.send(piece);
    assertSound(run);
  };
  fc.assert(fc.property(fc.array(damagedLine, { maxLength: 4 }), fc.constantFrom(7, 4096), check), {
    numRuns: runs,
    seed,
  });
}

export function fuzzPayloads(runs, seed) {
  const check = (messages) => {
    const run = topic("in/+");
    for (const [name, bytes, retained] of messages) run.send(`in/${name}`, String(bytes), { retained });
    assertSound(run);
  };
  const message = fc.tuple(fc.constantFrom("a", "b", "__proto__"), damagedMessage, fc.boolean());
  fc.assert(fc.property(fc.array(message, { maxLength: 6 }), check), { numRuns: runs, seed });
}
