// What comes from a broker: packets for the tap, and remote messages.
import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import fc from "fast-check";
import { parseConfig } from "../../../src/config/load.js";
import { layOver, parseOverlay } from "../../../src/config/overlay.js";
import { InputError } from "../../../src/model/errors.js";
import { PacketTap } from "../../../src/sources/mqtt/tap.js";
import { parseRequest } from "../../../src/uplink/request.js";
import { decodeUpdate, encodeUpdate, isSignedBy, MAX_UPDATE_BYTES } from "../../../src/uplink/update.js";
import { damaged, inPieces } from "./edits.js";

function packet(first, body) {
  const length = body.length < 128 ? [body.length] : [(body.length & 127) | 128, body.length >> 7];
  return Buffer.concat([Buffer.of(first, ...length), Buffer.from(body)]);
}

const PACKETS = [
  packet(0x30, "\0\x03a/b21.5"),
  packet(0x31, `\0\x01t${"x".repeat(300)}`),
  packet(0x32, "\0\x01q\0\x07on"),
  packet(0xd0, ""),
  packet(0x90, "\0\x01\0"),
];
export const damagedPackets = damaged(PACKETS, ["0", "\0", "\x7f", "\uffff"]);

function tapped(bytes, size) {
  const [messages, passed] = [[], []];
  const tap = new PacketTap(
    (topic, payload) => messages.push([topic, payload.toString("hex")]),
    (some) => passed.push(some),
  );
  for (const piece of inPieces(bytes, size)) tap.take(piece);
  return { messages, passed: Buffer.concat(passed) };
}

/** However TCP cuts the bytes, the same messages are taken and the same bytes passed on. */
export function fuzzTap(runs, seed) {
  const check = (bytes, size) => assert.deepEqual(tapped(bytes, size), tapped(bytes, Infinity));
  fc.assert(fc.property(damagedPackets, fc.integer({ min: 1, max: 40 }), check), { numRuns: runs, seed });
}

const SETTINGS = JSON.stringify({
  watches: {
    frost: { type: "limit", channel: "air", below: 2, for: "1m" },
    all: { type: "array", channels: ["a", "b"] },
  },
  channels: { air: { field: "t", scale: 0.1, missing: [-1] } },
  sources: { probe: { interval: "5s" } },
  ignore: ["*.debug"],
});
const PIECES = [...'{}[]",:\\-.09', '"__proto__":{},', '"constructor":1,', '"type":', "null", "1e999", "[".repeat(50)];

function unlessRefused(work) {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** An update is taken or refused with an InputError, and one that differs from what was signed is never signed. */
export function fuzzUpdates(runs, seed) {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const update = { gateway: "gw", version: 12, config: SETTINGS };
  const local = parseConfig({ sources: { probe: { type: "command", command: ["true"] } } });
  const check = (message, settings) => {
    unlessRefused(() => {
      const { signature, ...got } = decodeUpdate(message);
      if (isSignedBy({ ...got, signature }, [publicKey])) assert.deepEqual(got, { ...update, kind: "config" });
    });
    unlessRefused(() => layOver(local, parseOverlay(parseRequest(settings, MAX_UPDATE_BYTES))));
  };
  const messages = damaged([encodeUpdate(update, privateKey)], PIECES);
  fc.assert(fc.property(messages, damaged([SETTINGS], PIECES), check), { numRuns: runs, seed });
}
