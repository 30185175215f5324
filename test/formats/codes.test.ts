import { describe, expect, it } from "vitest";
import { decode, planBlocks } from "../../src/sources/modbus/blocks.js";
import { modbusOptions } from "../../src/sources/modbus/options.js";
import { sds, telegram, veBlock } from "../support/frames.js";
import { port, topic } from "../support/heard.js";

describe("an error code", () => {
  it.each([-9999, -9992, -9991])("%s is no reading, and is reported until a value comes", (code) => {
    const run = port().send(`0+21.5${code}\r\n`.repeat(6));
    expect([run.stored.col2, [...run.faults.values()]]).toEqual([
      undefined,
      [expect.stringContaining(`col2 gives only the error code ${code}`)],
    ]);
    // A loose cable gives a good value now and then.
    for (const value of ["+3", "+3", "-9999", "+3"]) run.send(`0+21.5${value}\r\n`);
    expect([run.stored.col2, run.faults.size]).toEqual([[3, 3, 3], 1]);
    expect(run.send("0+21.5+3\r\n".repeat(9)).faults.size).toBe(0);
  });

  it("is a value like any other where the readings have come near it", () => {
    const run = topic("in/+");
    for (const power of [-9000, -9999, 10, -9999]) run.send("in/a", { power, set_temp: 85 });
    expect([run.stored["a.power"], run.stored["a.set_temp"].length, run.faults.size]).toEqual([
      [-9000, -9999, 10],
      4,
      0,
    ]);
  });

  it("is known on a topic that has a bare number", () => {
    const run = topic("in/+");
    for (let at = 0; at < 3; at++) run.send("in/temperature", "-127.00");
    expect([run.stored, [...run.faults.values()]]).toEqual([{}, [expect.stringContaining("on in/temperature")]]);
  });

  it("may be a mark in place of the unit", () => {
    expect(port().send("0R1,Dm=283#,Sm=1.0M\r\n".repeat(4)).last()).toEqual({ Sm: "1 M" });
  });
});

it("stores no dust frame of zeros, and reports a sensor that gives no other", () => {
  const run = port().send(Buffer.concat(Array(20).fill(sds(0, 0))));
  expect([run.stored, run.faults.size]).toEqual([{}, 0]);
  expect(run.send(Buffer.concat(Array(50).fill(sds(0, 0)))).faults.size).toBe(2);
  expect(run.send(sds(0, 1)).stored).toEqual({ pm2_5: [0], pm10: [1] });
  expect(run.send(Buffer.concat(Array(9).fill(sds(0, 1)))).faults.size).toBe(0);
});

it.each([
  [{ address: 0, format: "acc32" }, null],
  [{ address: 40_093, format: "uint32", scaleFactor: 40_095 }, null],
  [{ address: 40_093, format: "uint32", scaleFactor: 40_095, notImplemented: false }, 0],
  [{ address: 40_083, format: "uint16", scaleFactor: 40_084 }, 0],
  [{ address: 40_109, format: "uint32" }, 0],
])("takes 0 in the register %j for %s", (given, value) => {
  const { registers } = modbusOptions.parse({ type: "modbus", host: "h", registers: { r: given } });
  const [block] = planBlocks(Object.entries(registers), 1);
  expect(decode(registers.r, block, [0, 0, 0]).value).toBe(value);
});

describe("a value with its own time", () => {
  const meter = (clock, gasTime, gas, ...more) =>
    telegram(`0-0:1.0.0(${clock}W)`, "1-0:1.7.0(00.430*kW)", ...more, `0-1:24.2.1(${gasTime})(${gas}*m3)`);

  it("is read once from a P1 meter, and dated by its age", () => {
    const run = port();
    const ages = [];
    const { reading } = run.host;
    run.host.reading = (fields, units, origin) => {
      if (fields.has("mbus1_total")) ages.push(run.now - origin.measuredAt);
      reading(fields, units, origin);
    };
    run.send(meter("260309105950", "260309100000W", "700.100")).send(meter("260309110000", "260309100000W", "700.100"));
    run.send(meter("260309110010", "260309110000W", "700.600"));
    expect([run.stored.mbus1_total, run.stored.power_delivered.length, ages]).toEqual([
      [700.1, 700.6],
      3,
      [3_590_000, 10_000],
    ]);
  });

  it("is found after a lower-case s, in a telegram with a slash in its body", () => {
    const { stored } = port().send(meter("260609110000", "260609110000s", "700.100", "0-0:96.13.0(on/off peak)"));
    expect(stored).toEqual({ mbus1_total: [700.1], power_delivered: [0.43] });
  });

  it("is read once from JSON", () => {
    const run = topic("in");
    const first = run.now;
    for (const ts of [first, first, first + 3000]) run.send("in", { power: 5, gas: { value: 7, ts } });
    expect([run.stored["gas.value"], run.stored.power]).toEqual([
      [7, 7],
      [5, 5, 5],
    ]);
  });
});

it("makes no channel of a VE.Direct block that comes in pieces", () => {
  const block = veBlock({ PID: "0xA053", FW: 159, V: 12_810, I: 1510, VPV: 18_410, PPV: 21, CS: 3, ERR: 0, H19: 12 });
  const [bytes, run] = [Buffer.concat([block, block]), port()];
  for (let at = 0; at < bytes.length; at += 32) run.send(bytes.subarray(at, at + 32));
  expect(Object.keys(run.stored)).toEqual(["PID", "FW", "V", "I", "VPV", "PPV", "CS", "ERR", "H19"]);
});

it("still reads a board that prints a name, a tab and a value", () => {
  expect(Object.values(port().send("temp\t21.5\r\n".repeat(6)).stored).flat()).toContain(21.5);
});
