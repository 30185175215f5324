import { once } from "node:events";
import Modbus from "modbus-serial";
import { describe, expect, it, onTestFinished } from "vitest";
import { freePort } from "../../support/mosquitto.js";
import { lacks } from "../../support/needs.js";
import { serialPair } from "../../support/serial.js";
import { startSource, until } from "../../support/source.js";
import { runStation } from "../../support/station.js";

/** 21.3 as a float, -2, and 70000 with its low word first. Unit 9 never answers. */
const WORDS = [0x41aa, 0x6666, 0xfffe, 0x1170, 0x0001];
const device = (asked = []) => ({
  getHoldingRegister(address, unitId) {
    asked.push(address);
    if (unitId === 9) return new Promise(() => {});
    if (address === 99) throw { modbusErrorCode: 2 };
    return WORDS[address] ?? 7;
  },
  getInputRegister: (_address, unitId) => 100 + unitId,
  getCoil: () => true,
});
const registers = {
  flow: { address: 0, format: "float32" },
  tilt: { address: 2, format: "int16" },
  total: { address: 3, format: "uint32", wordOrder: "little" },
  other: { address: 0, table: "input", unitId: 2 },
  pump: { address: 4, table: "coil" },
};
const expected = { flow: 21.3, tilt: -2, total: 70_000, other: 102, pump: 1 };

async function tcpServer(port, asked) {
  const server = new Modbus.ServerTCP(device(asked), { host: "127.0.0.1", port });
  const close = () => new Promise((resolve) => server.close(resolve));
  await once(server, "initialized");
  return close;
}

async function tcpSettings(asked) {
  const port = await freePort();
  onTestFinished(await tcpServer(port, asked));
  return { type: "modbus", host: "127.0.0.1", port, interval: "20ms" };
}

it("reads each format over TCP, and an expensive register only on request", async () => {
  const asked = [];
  const settings = { ...(await tcpSettings(asked)), timeout: "20s", registers: { ...registers, co: { address: 5 } } };
  const { source, readings, values } = await startSource(settings, ["co"]);
  await until(() => readings.length > 1);
  expect([readings[0], asked.includes(5)]).toEqual([expected, false]);
  source.request("co");
  await until(() => values("co").length > 0);
  expect(values("co")).toEqual([7]);
});

it("reports a silent unit and a refused address once each, and reads the rest", async () => {
  const troubled = { dead: { address: 0, unitId: 9 }, wrong: { address: 99 }, tilt: registers.tilt };
  const { values, health, messages } = await startSource({ ...(await tcpSettings()), registers: troubled });
  await until(() => health.length > 1 && values("tilt").length > 20);
  expect(health.toSorted()).toEqual(["no-answer", "refused"]);
  expect(messages.join()).toMatch(/unit 1 refuses to give wrong.*unit 9 does not answer/);
});

it("starts before its server, and reads once it is there", async () => {
  const port = await freePort();
  const { readings, health } = await startSource({
    type: "modbus",
    host: "127.0.0.1",
    port,
    registers,
    interval: "20ms",
  });
  await until(() => health.length > 0);
  onTestFinished(await tcpServer(port));
  await until(() => readings.length > 0);
  expect(health).toEqual(["disconnected", "recovered"]);
});

describe.skipIf(lacks("socat"))("over a serial pair", () => {
  async function rtuServer(pair) {
    const server = new Modbus.ServerSerial(device(), { path: pair.devicePath, baudRate: 9600, interval: 5 });
    await once(server, "initialized");
    const close = () => new Promise((resolve) => server.getPort().close(resolve));
    onTestFinished(close);
    return close;
  }

  it("reads several units, also after replugging", async () => {
    const pair = await serialPair({ twoPorts: true });
    const close = await rtuServer(pair);
    const { readings, health } = await startSource({ type: "modbus", path: pair.path, registers, interval: "20ms" });
    await until(() => readings.length > 0);
    expect(readings[0]).toEqual(expected);
    await close();
    await pair.unplug();
    await until(() => health.includes("disconnected"));
    await pair.plug();
    await rtuServer(pair);
    await until(() => health.includes("recovered"));
  });

  it.skipIf(lacks("mosquitto"))("works from the built command, beside a source whose device is missing", async () => {
    const pair = await serialPair({ twoPorts: true });
    await rtuServer(pair);
    const { agent, events } = await runStation({
      sources: {
        gone: { type: "serial", path: `${pair.path}-missing` },
        rtu: { type: "modbus", path: pair.path, registers: { flow: registers.flow } },
        tcp: { ...(await tcpSettings()), registers: { total: registers.total } },
      },
      watches: {
        flow: { type: "limit", channel: "flow", above: 20 },
        total: { type: "limit", channel: "total", above: 1 },
      },
    });
    await until(() => events("limit").length === 2);
    expect(
      events("limit")
        .map(({ value }) => value)
        .sort(),
    ).toEqual([21.3, 70_000]);
    expect(await agent.stop()).toBe(0);
  });
});
