import { expect, it } from "vitest";
import { Random } from "../../../src/math/random.js";
import { PacketTap } from "../../../src/sources/mqtt/tap.js";
import { series } from "../../support/signals.js";

function packet(header, body) {
  const length = [];
  for (let rest = body.length; rest > 0 || length.length === 0; rest >>= 7)
    length.push((rest & 127) | (rest > 127 ? 128 : 0));
  return Buffer.concat([Buffer.of(header, ...length), body]);
}
const publish = (header, topic, payload) =>
  packet(header, Buffer.concat([Buffer.of(0, Buffer.byteLength(topic)), Buffer.from(topic + payload)]));

it("takes the QoS 0 messages and passes on every other byte, however the stream is cut", () => {
  const random = new Random(1);
  const others = [
    packet(0x20, Buffer.of(0, 0)),
    packet(0xd0, Buffer.alloc(0)),
    publish(0x32, "at/qos/1", "..5"),
    publish(0x30, "too/long", "x".repeat(70_000)),
    packet(0x30, Buffer.of(0, 200, 65)),
  ];
  for (const most of [1, 7, 300, 16_384]) {
    const [messages, passed] = [[], []];
    const stream = series(60, (i) => {
      if (i % 6 === 0) return passed[passed.push(others[(i / 6) % others.length]) - 1];
      const [topic, payload, retained] = [`côté/${i}`, "7".repeat(random.integer(300)), i % 5 === 0];
      messages.push([topic, payload, retained]);
      return publish(retained ? 0x31 : 0x30, topic, payload);
    });
    const [gotMessages, gotPassed] = [[], []];
    const tap = new PacketTap(
      (topic, payload, retained) => gotMessages.push([topic, String(payload), retained]),
      (bytes) => gotPassed.push(bytes),
    );
    const [bytes, reused] = [Buffer.concat(stream), Buffer.alloc(most)];
    for (let at = 0; at < bytes.length; ) {
      const length = bytes.copy(reused, 0, at, at + 1 + random.integer(most));
      tap.take(reused.subarray(0, length));
      at += length;
    }
    expect(gotMessages).toEqual(messages);
    expect(Buffer.concat(gotPassed).equals(Buffer.concat(passed))).toBe(true);
  }
});

it("drops a message that is far too long as it comes, and reads the next", () => {
  const [heard, passed] = [[], []];
  const tap = new PacketTap(
    (topic) => heard.push(topic),
    (bytes) => passed.push(bytes),
    () => heard.push("dropped"),
  );
  tap.take(Buffer.of(0x30, 0x80, 0x80, 0x40));
  for (let part = 0; part < 64; part++) tap.take(Buffer.alloc(2 ** 14));
  tap.take(Buffer.of(0x30, 4, 0, 1, 0x61, 0x31));
  expect([heard, passed]).toEqual([["dropped", "a"], []]);
});
