import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readingsIn } from "../../src/formats/batch.js";
import { read } from "../recording/read.js";
import { caseFile, caseText, replayed } from "../support/cases.js";
import { nmea } from "../support/frames.js";
import { port, topic } from "../support/heard.js";

const rolesOf = (run) => Object.fromEntries(run.pipeline.roles().map(({ name, role }) => [name, role]));
const watched = (run) =>
  Object.entries(rolesOf(run))
    .filter(([, role]) => role !== "housekeeping")
    .map(([name]) => name);

describe("a transport's own fields are housekeeping", () => {
  const radio = { rssi: -98, snr: 7.5, channel_index: 3, uplink_token: "CiMK" };
  it.each([
    [
      "The Things Stack",
      {
        end_device_ids: { device_id: "well", application_ids: { application_id: "farm" }, dev_addr: "260B0001" },
        correlation_ids: ["as:up:01"],
        uplink_message: {
          ...{ session_key_id: "AW+p", f_port: 1, f_cnt: 9, frm_payload: "AQ==", consumed_airtime: "0.05s" },
          decoded_payload: { level: 1.5, port: 2 },
          rx_metadata: [radio],
          settings: { frequency: "868100000", data_rate: { lora: { bandwidth: 125_000 } } },
          last_battery_percentage: { value: 80 },
        },
      },
      ["decoded_payload.level", "decoded_payload.port", "last_battery_percentage.value"].map(
        (name) => `uplink_message.${name}`,
      ),
    ],
    [
      "ChirpStack",
      {
        ...{
          deduplicationId: "3ac7",
          devAddr: "00189440",
          adr: true,
          dr: 1,
          fCnt: 7,
          fPort: 1,
          confirmed: false,
          data: "qg==",
        },
        deviceInfo: { tenantName: "farm", devEui: "0101010101010101" },
        object: { level: 1.5 },
        rxInfo: [{ ...radio, uplinkId: 4217 }],
        txInfo: { frequency: 867_100_000 },
      },
      ["object.level"],
    ],
    [
      "Z-Wave JS",
      { nodeId: 5, commandClass: 49, endpoint: 0, property: "Air temperature", max: 99, value: 21.5 },
      ["value"],
    ],
    ["Tasmota", { UptimeSec: 60, Heap: 25, Sleep: 50, MqttCount: 1, POWER: "ON", Wifi: { Channel: 6 } }, ["POWER"]],
    ["no transport", { method: "dry", data: 3.5, port: 2, frequency: 50.1 }, ["method", "data", "port", "frequency"]],
  ])("in %s", (_, message, sensors) => {
    expect(watched(topic("in/+").send("in/a", message))).toEqual(sensors.map((name) => `a.${name}`));
  });
});

it("takes no topic's name for a transport's", () => {
  const run = topic("#").send("gateways/shed", { t: 4 }).send("wifi-probe", { value: 4 }).send("rssi", { value: -60 });
  expect(watched(run)).toEqual(["gateways.shed.t", "wifi-probe.value"]);
});

it("dates Shelly's notifications by their nested time, and pages on none", () => {
  const { summary, events } = replayed(caseFile("mqtt-shelly-rpc"));
  expect([summary.from, summary.to.slice(0, 16)]).toEqual([
    expect.stringMatching(/^2026-03-02T00:00:00/),
    "2026-03-02T23:59",
  ]);
  expect(events.filter(({ page }) => page)).toEqual([]);
});

it("tells two devices of one RPC topic apart, and watches only what they measure", () => {
  const run = topic("rpc");
  for (const src of ["a", "b"])
    run.send("rpc", { src, dst: "x", method: "NotifyStatus", params: { "switch:0": { id: 0, apower: 5 } } });
  expect(watched(run)).toEqual(["params.switch:0.apower", "b.params.switch:0.apower"]);
});

it("takes a wrapper's time for the message's, and no other nested one", () => {
  const stampOf = (message) => readingsIn(message, 0)[0].stamp;
  expect(
    [{ params: { ts: 1_772_409_600 } }, { lastFill: { ts: 1_772_409_600 } }, { data: { time: 5 } }].map(stampOf),
  ).toEqual([1_772_409_600, undefined, undefined]);
});

describe("numbered probes", () => {
  it("keep their channels when one drops out", async () => {
    const file = caseFile("mqtt-tasmota-probe-shift");
    const { values } = await read(readFileSync(file));
    const levels = [1, 2, 3].map((at) => [...new Set(values[`DS18B20-${at}.Temperature`].map(Math.round))]);
    expect(levels).toEqual([[-18], [4], [21]]);
    const pages = replayed(file).events.filter(({ page }) => page);
    expect(pages).toMatchObject([{ kind: "silent", summary: expect.stringContaining("DS18B20-1.") }]);
  });

  it("keep them when one is left without a number, and when a new one comes first", () => {
    const run = topic("in");
    const probe = (Id, t) => ({ Id, t });
    run.send("in", { "P-1": probe("A1", 1), "P-2": probe("B2", 2) });
    run.send("in", { P: probe("B2", 2) });
    run.send("in", { "P-1": probe("C3", 3), "P-2": probe("A1", 1), "P-3": probe("B2", 2) });
    expect([run.stored["P-1.t"], run.stored["P-2.t"], run.stored["P-C3.t"]]).toEqual([[1, 1], [2, 2, 2], [3]]);
  });
});

it("finds a nested battery, which pages once", () => {
  const run = topic("zwave/#");
  for (const line of caseText("mqtt-zwave-battery", "messages.txt").trim().split("\n")) run.send(...line.split(" "));
  expect(Object.values(rolesOf(run))).toEqual(["battery"]);
  const pages = replayed(caseFile("mqtt-zwave-battery")).events.filter(({ page }) => page);
  expect(pages).toMatchObject([{ type: "limit" }]);
});

it("reads Influx lines without a number, and takes no NMEA sentence for a state", () => {
  const run = topic("in/+");
  for (const text of ["door,room=hall open=true", "door,room=hall open=false", "air,room=hall t=4"])
    run.send("in/a", text);
  run.send("in/b", nmea("GPGLL,5000.0,N,00400.0,E")).send("in/b", nmea("WIMTA,12.5,C"));
  expect(run.stored).toEqual({ "a.door-hall.open": [1, 0], "a.air-hall.t": [4], "b.WIMTA.air_temperature": [12.5] });
});

it("reads SenML on a port, and keeps apart records of one name in two units", () => {
  const pack = [
    { n: "air", u: "Cel", v: 21.5 },
    { n: "air", u: "%RH", v: 40 },
  ];
  expect(
    port()
      .send(`${JSON.stringify(pack)}\n`.repeat(2))
      .last(),
  ).toEqual({ air: "21.5 °C", "air (%)": "40 %" });
});
