import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Modbus from "modbus-serial";
import { describe, expect, it, onTestFinished } from "vitest";
import { parse } from "yaml";
import { caseFile, caseText, replayed } from "../support/cases.js";
import { until } from "../support/command.js";
import { testBroker } from "../support/fixtures.js";
import { startAgent } from "../support/live.js";
import { freePort } from "../support/mosquitto.js";
import { lacks } from "../support/needs.js";
import { serialPair } from "../support/serial.js";

/** The case's configuration, with these options laid over its source's. */
function settingsOf(name, options, more = {}) {
  const settings = parse(caseText(name, "config.yaml"));
  Object.assign(Object.values(settings.sources)[0], options);
  return { ...settings, ...more };
}

const alarms = (events) => events.filter(({ severity }) => severity !== "info");

describe.skipIf(lacks("socat"))("through a serial port", () => {
  const TWO_PROBES = (a, b) => ({ [`${a}.Deg C`]: [4.25, 4.5, 4.75], [`${b}.Deg C`]: [-18.25, -18.5, -18.75] });

  it.each([
    ["binary-frames", { pm2_5: [8, 9, 11, 12] }, "µg/m³"],
    [
      "dsmr",
      { energy_delivered_tariff1: [1200.001], power_delivered: [0.43], voltage_l1: [230.1], mbus1_total: [700.1] },
      "kWh",
    ],
    ["digit-prefix", { Wd: [111, 112, 113, 114, 115, 116, 117, 118, 119], Ws: [3.1], Tc: [18.1], Rh: [52.1] }, "D"],
    ["linky-historic", { HCHC: [1_200_001, 1_200_002], HCHP: [2_400_000], IINST: [2], PAPP: [450] }, "Wh"],
    ["log-prefix", { Temperature: [21.6, 21.7], Humidity: [44.1, 44.2] }, "C"],
    ["nmea", { "WIMWV.wind_speed": [5.1], "WIMWV.wind_angle": [211], "WIMTA.air_temperature": [12.1] }, "m/s"],
    ["probe-address", TWO_PROBES("28AA000000000011", "28BB000000000022"), undefined],
    ["probe-index", TWO_PROBES("Probe-0", "Probe-1"), undefined],
    ["scale-status-prefix", { weight: [1.251, 1.252, 1.253] }, "kg"],
    ["two-units", { Air: [21.6, 21.7], Damp: [44.1, 44.2], "Feels like": [21, 21.1] }, "°C"],
    ["ve-direct", { V: [12_810], I: [1510], VPV: [18_410], PPV: [21] }, "mV"],
  ])("reads serial-%s", async (name, expected, unit) => {
    const pair = await serialPair();
    const run = startAgent(settingsOf(`serial-${name}`, { path: pair.path }));
    await pair.opened(run.agent.child.pid);
    for (const block of readFileSync(caseFile(`serial-${name}`), "latin1").split(/(?<=\n)~\n/)) {
      await pair.write(Buffer.from(block, "latin1"));
      await sleep(20);
    }
    await pair.drained(run.agent.child.pid);
    await pair.unplug();
    await until(() => run.agent.stderr.includes("unplugged") || run.agent.stdout.includes("unplugged"));
    const { values, units, events } = await run.finish();
    for (const [channel, some] of Object.entries(expected))
      expect(`,${values[channel]},`, `${channel} of ${Object.keys(values)}`).toContain(`,${some},`);
    expect([units[Object.keys(expected)[0]], values.Checksum, alarms(events).length]).toEqual([unit, undefined, 1]);
  });

  it.each([
    ["scale-minus-asked", { weight: [62.916, -29.182] }],
    ["sdi12", { moisture: [1830.5, 1831] }],
  ])("asks serial-%s", async (name, expected) => {
    const pair = await serialPair();
    const [[command, replies]] = Object.entries(JSON.parse(caseText(`serial-${name}`, "replies.json")));
    let asked = 0;
    pair.onData((chunk) => String(chunk).includes(command) && pair.write(replies[asked++] ?? ""));
    const run = startAgent(settingsOf(`serial-${name}`, { path: pair.path, interval: "50ms" }));
    await until(() => asked > replies.length);
    expect((await run.finish()).values).toEqual(expected);
  });
});

describe.skipIf(lacks("mosquitto"))("through Mosquitto", () => {
  async function heard(name) {
    const broker = await testBroker({ lines: ["log_type subscribe"] });
    const { client } = await broker.subscribe("none");
    const lines = caseText(`mqtt-${name}`, "messages.txt").trim().split("\n");
    const messages = lines.map((line) => /^(retain )?(\S+) (.*)$/.exec(line).slice(1));
    const publish = async (retain) => {
      for (const [kept, topic, payload] of messages)
        if (Boolean(kept) === retain) await client.publishAsync(topic, payload, { qos: 1, retain });
    };
    await publish(true);
    // Messages keep their order, so the event of this limit shows that all before it have been read.
    const settings = settingsOf(`mqtt-${name}`, { url: broker.url }, { defaults: true });
    const topic = messages[0][1];
    settings.channels = { end: { field: `${FIELD_PREFIX[name]}.end` } };
    settings.watches = { ...settings.watches, end: { type: "limit", channel: "end", above: 0 } };
    const run = startAgent(settings);
    await until(() => broker.log.includes("sentinode-in-"));
    await publish(false);
    await client.publishAsync(topic, '{"end":1}', { qos: 1 });
    await until(() => run.agent.stdout.includes("above") || run.agent.stderr.includes("above"));
    const found = await run.finish();
    delete found.values.end;
    return { ...found, alarms: alarms(found.events).filter(({ watch }) => watch !== "end") };
  }
  const FIELD_PREFIX = {
    batch: "a",
    "clock-field": "plug",
    "devices-on-one-topic": "gw",
    "line-protocol": "cellar",
    "stale-reading": "oldshed",
    "zigbee-housekeeping": "cellar",
  };

  it("dates a batch", async () => {
    const { values, times } = await heard("batch");
    expect(values).toEqual({ "a.temp": [4, 4.1, 4.2, 4.3, 4.4, 4.5] });
    expect(times["a.temp"]).toEqual([0, 1, 2, 3, 4, 5].map((tens) => `2026-03-09T00:${tens}0:00.000Z`));
  });

  it("makes no channel of a clock", async () => {
    const { values, alarms } = await heard("clock-field");
    expect([Object.keys(values), alarms]).toEqual([["plug.apower"], []]);
  });

  it("keeps two radio sensors apart", async () => {
    const { values } = await heard("devices-on-one-topic");
    expect(values["gw.temperature_C"]).toEqual([21, 21.1, 21.2, 21.3]);
    expect(values["gw.Nexus-TH-22-2.temperature_C"]).toEqual([-18, -18.1, -18.2, -18.3]);
  });

  it("reads Influx lines", async () => {
    const { values } = await heard("line-protocol");
    expect(values).toEqual({
      "cellar.climate-cellar.temp": [9.5, 9.6, 9.7, 9.8],
      "cellar.climate-cellar.rh": [60, 61, 62, 63],
    });
  });

  it("takes no stale retained message for the present", async () => {
    const { values, alarms } = await heard("stale-reading");
    expect([values, alarms]).toEqual([{}, []]);
  });

  it("does not warn of a Zigbee sensor's housekeeping", async () => {
    const { values, alarms } = await heard("zigbee-housekeeping");
    expect([values["cellar.temperature"].length > 100, alarms]).toEqual([true, []]);
  });
});

it("warns of the one freezer that warms, in a recording of two sensors", () => {
  const { events } = replayed(caseFile("mqtt-devices-on-one-topic", "freezer-warms.jsonl"));
  expect(events.filter(({ page }) => page)).toMatchObject([
    {
      summary: expect.stringMatching(/22.*rose from -18\.0 to -[78]\./),
      detectedAt: expect.stringContaining("T06:44:20"),
    },
  ]);
});

it("scales a SunSpec register, and takes its code for no reading", async () => {
  const [rounds, port] = [JSON.parse(caseText("modbus-sunspec", "registers.json")), await freePort()];
  let polls = 0;
  const getHoldingRegister = (address) => {
    if (address === 40_083) polls += 1;
    return (rounds[Math.min(polls, rounds.length) - 1][address] ?? 0) & 0xffff;
  };
  const server = new Modbus.ServerTCP({ getHoldingRegister }, { host: "127.0.0.1", port });
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  await once(server, "initialized");
  const settings = settingsOf("modbus-sunspec", { port, interval: "50ms" });
  settings.sources.inverter.registers.power.scaleFactor = 40_084;
  delete settings.channels.power.scale;
  const run = startAgent(settings);
  await until(() => polls > rounds.length);
  const { values } = await run.finish();
  expect([values.power.slice(0, 3), values.dc_volts]).toEqual([
    [320, 330, 0],
    [380, 380],
  ]);
});
