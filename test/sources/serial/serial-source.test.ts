import { describe, expect, it } from "vitest";
import { lacks } from "../../support/needs.js";
import { keepWriting, serialPair } from "../../support/serial.js";
import { startSource, until } from "../../support/source.js";

describe.skipIf(lacks("socat"))("the serial source", () => {
  it("reports unplugging once, and reads again after replugging", async () => {
    const pair = await serialPair();
    const { readings, health } = await startSource({ type: "serial", path: pair.path });
    keepWriting(pair, () => "23.5\r\n");
    await until(() => readings.length > 2);
    await pair.unplug();
    await until(() => health.length > 0);
    await pair.plug();
    await until(() => health.length > 1);
    expect(health).toEqual(["disconnected", "recovered"]);
    expect(new Set(readings.map(({ value }) => value))).toEqual(new Set([23.5]));
  });

  it("starts without its device and says where to look", async () => {
    const pair = await serialPair();
    await pair.unplug();
    const { readings, messages } = await startSource({ type: "serial", path: pair.path });
    await until(() => messages.length > 0);
    expect(messages[0]).toMatch(/is not there.*sentinode ports/);
    await pair.plug();
    keepWriting(pair, () => "a=1\n");
    await until(() => readings.length > 0);
  });

  it("takes the noise of a wrong baud rate for one fault and no readings", async () => {
    const pair = await serialPair();
    const { readings, health, messages } = await startSource({ type: "serial", path: pair.path });
    let state = 1;
    const byte = () => {
      state = (state * 48271) % 2147483647;
      return state >> 8;
    };
    keepWriting(pair, () => Uint8Array.from({ length: 2000 }, byte));
    await until(() => health.length > 0);
    expect([health, readings]).toEqual([["garbled"], []]);
    expect(messages[0]).toMatch(/noise at 9600 baud/);
  });

  it("drops 100 MB with no newline in fixed memory, and reads on", async () => {
    const pair = await serialPair();
    const { values, health, skipped } = await startSource({ type: "serial", path: pair.path });
    const stop = keepWriting(pair, () => '{"a":1}\n');
    await until(() => values("a").length > 0);
    stop();
    const megabyte = Buffer.alloc(2 ** 20, "7");
    const held = () => process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed;
    const before = held();
    let least = Infinity;
    for (let sent = 0; sent < 100; sent++) {
      await pair.write(megabyte);
      if (sent >= 60) least = Math.min(least, held());
    }
    await pair.write('\n{"a":2}\n');
    await until(() => values("a").includes(2));
    expect(least - before).toBeLessThan(40 * 2 ** 20);
    expect(health).toEqual(["garbled", "recovered"]);
    expect(skipped["line too long"]).toBeGreaterThan(6000);
  });

  it("polls an instrument past its echo, and asks for an expensive field only on request", async () => {
    const pair = await serialPair();
    const replies = { R: "R\r7.02\r*OK\r", "T?": "CH1 T=21.5 C\r", CO: "ST,GS,+0012.5 ppm\r" };
    const asked = [];
    pair.onData((chunk) => asked.push(String(chunk).trim()) && pair.write(replies[asked.at(-1)]));
    const requests = { ph: "R", temp: { send: "T?", after: "T=" }, co: "CO" };
    const settings = { type: "serial", path: pair.path, requests, interval: "20ms", timeout: "10s" };
    const { source, readings, values } = await startSource(settings, ["co"]);
    await until(() => readings.length > 2);
    expect(readings[1]).toEqual({ ph: 7.02, temp: 21.5 });
    expect(asked).not.toContain("CO");
    source.request("co");
    await until(() => values("co").length > 0);
    expect(values("co")).toEqual([12.5]);
  });

  it("reports once a device that never answers, and answers a request with null", async () => {
    const pair = await serialPair();
    const requests = { ph: "R", ec: "E", co: "CO" };
    const settings = { type: "serial", path: pair.path, requests, interval: "10ms", timeout: "20ms" };
    const { source, health, skipped, readings } = await startSource(settings, ["co"]);
    await until(() => skipped["no answer"] > 8);
    source.request("co");
    await until(() => readings.length > 0);
    expect([health, readings]).toEqual([["no-answer"], [{ co: null }]]);
  });
});
