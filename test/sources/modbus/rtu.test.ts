import { once } from "node:events";
import { createServer } from "node:net";
import crc16 from "modbus-serial/utils/crc16.js";
import { describe, expect, it, onTestFinished } from "vitest";
import { modbusOptions } from "../../../src/sources/modbus/options.js";
import { Pacing } from "../../../src/sources/modbus/pacing.js";
import { lacks } from "../../support/needs.js";
import { serialPair } from "../../support/serial.js";
import { startSource, until } from "../../support/source.js";

/** Two blocks whose answers look alike. */
const registers = { volts: { address: 230 }, amps: { address: 5 } };

function frame(...bytes) {
  const crc = crc16(Buffer.from(bytes));
  return Buffer.from([...bytes, crc & 0xff, crc >> 8]);
}

/** Each register holds its own address. `behave(address)` may give `{ ignore, exception, lateMs }`. */
function meter(send, behave) {
  return (request) => {
    const [unitId, code] = request;
    const { ignore, exception, lateMs = 0 } = behave(request.readUInt16BE(2)) ?? {};
    const answer = exception ? frame(unitId, code | 0x80, exception) : frame(unitId, code, 2, request[2], request[3]);
    if (!ignore) setTimeout(send, lateMs, answer);
  };
}

async function onSerial(behave) {
  const pair = await serialPair();
  pair.onData(meter(pair.write, behave));
  return { path: pair.path };
}

/** The converter has one serial line, whose bytes go to whoever is connected by then, and in two pieces. */
async function onConverter(behave) {
  let client = null;
  const send = (bytes) => client.write(bytes.subarray(0, 3), () => client.write(bytes.subarray(3)));
  const server = createServer({ noDelay: true }, (socket) => {
    client = socket.on("data", meter(send, behave)).on("error", () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { host: "127.0.0.1", port: server.address().port, rtuOverTcp: true };
}

const start = (bus, more) =>
  startSource({ type: "modbus", ...bus, registers, interval: "20ms", timeout: "500ms", ...more });

describe.for([
  ["a serial port", onSerial, lacks("socat")],
  ["RTU over TCP", onConverter, false],
])("on %s", ([, connect, isMissing]) => {
  it.skipIf(isMissing)("does not take a late answer for the next register's", async () => {
    // While it works on the first request, it hears no other.
    let busyUntil = 0;
    const bus = await connect(() => {
      if (busyUntil) return { ignore: performance.now() < busyUntil };
      busyUntil = performance.now() + 950;
      return { lateMs: 900 };
    });
    const { values, skipped } = await start(bus);
    await until(() => values("volts").length > 2 && values("amps").length > 2);
    expect([new Set(values("volts")), new Set(values("amps"))]).toEqual([new Set([230]), new Set([5])]);
    expect(skipped["no answer"]).toBeGreaterThan(0);
  });
});

/** It needs that long after each request that it takes. */
function needsRest(ms, tooSoon) {
  let readyAt = 0;
  return () => {
    if (performance.now() < readyAt) return tooSoon;
    readyAt = performance.now() + ms;
  };
}

it.each([
  ["silent", { ignore: true }],
  ["busy", { exception: 6 }],
])("slows down for a meter that is %s for 60 ms after each answer", async (_, tooSoon) => {
  const { readings, health } = await start(await onConverter(needsRest(60, tooSoon)));
  await until(() => readings.filter(({ volts, amps }) => volts === 230 && amps === 5).length > 2);
  expect(health).toEqual([]);
});

it("keeps the pause that it is given from the first request on", async () => {
  const bus = await onConverter(needsRest(150, { ignore: true }));
  const { readings, skipped } = await start(bus, { pause: "160ms", timeout: "20s" });
  await until(() => readings.length > 1);
  expect([readings[1], skipped]).toEqual([{ volts: 230, amps: 5 }, {}]);
});

it("reports a block that never answers, and reads the other", async () => {
  const { values, messages } = await start(await onConverter((address) => ({ ignore: address === 5 })));
  await until(() => messages.length > 0);
  expect(messages).toEqual([expect.stringMatching(/^unit 1 answers, but not for amps .*`pause`/)]);
  expect(values("volts")).toContain(230);
});

it.each([
  [6, "busy", /too busy to give amps; set `pause`/],
  [4, "refused", /device failure.*check the device itself$/],
])("does not blame the address for exception %i", async (code, kind, message) => {
  let exception = code;
  const bus = await onConverter((address) => address === 5 && { exception });
  const { values, health, messages } = await start(bus, { timeout: "20s" });
  await until(() => health.length > 0);
  exception = undefined;
  await until(() => values("amps").length > 0);
  expect([health, messages[0]]).toEqual([[kind, "recovered"], expect.stringMatching(message)]);
});

it("slows and holds only the unit that missed, and blames it when all its blocks are silent", () => {
  const pacing = new Pacing(modbusOptions.parse({ type: "modbus", path: "port", registers }));
  const block = (unitId, address) => ({ unitId, table: "holding", address });
  const [first, second, other] = [block(1, 0), block(1, 9), block(2, 0)];
  pacing.answered(first, 0);
  expect([pacing.begin(second, 1), pacing.missed(second, 1000, false)]).toEqual([0, undefined]);
  pacing.answered(other, 4990);
  expect([pacing.begin(first, 4999), pacing.begin(other, 4999), pacing.begin(first, 5000)]).toEqual([undefined, 0, 0]);
  expect(pacing.missed(first, 6000, false)).toBe("unit");
  pacing.answered(first, 20_000);
  expect(pacing.begin(second, 20_030)).toBe(70);
});

it("refuses `rtuOverTcp` on a serial port", () => {
  const { error } = modbusOptions.safeParse({ type: "modbus", path: "port", rtuOverTcp: true, registers });
  expect(error.message).toContain("give the converter's `host`");
});
