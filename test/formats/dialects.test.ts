import { describe, expect, it } from "vitest";
import { parseOverlay } from "../../src/config/overlay.js";
import { dialectOf } from "../../src/formats/dialect.js";
import { numberInReply } from "../../src/formats/reply.js";
import { explainSkip } from "../../src/formats/skips.js";
import { sourceOptions } from "../../src/sources/index.js";
import { nmea, pms, sds, telegram, veBlock } from "../support/frames.js";
import { port } from "../support/heard.js";

const rounds = (text, options) => port(options).send(`${text}\r\n`.repeat(4));

describe("a number", () => {
  it.each([
    ["-   29.182 g", { value: "-29.182 g" }],
    ["−4.5", { value: -4.5 }],
    ["W: - 1.5 kg", { W: "-1.5 kg" }],
    ["US,NT,-  1.250kg", { net: "-1.25 kg" }],
    ["N     -   29.182 g", { net: "-29.182 g" }],
    ["S S    -100.00 g", { weight: "-100 g" }],
    ["OL,GS,+9999999kg", {}],
    ["Temp: 21,5 °C  Druck: 1,013.2 hPa", { Temp: "21.5 °C", Druck: "1013.2 hPa" }],
    ["Deg C: 4.00 Deg F: 39.20", { "Deg C": 4, "Deg F": 39.2 }],
    ["Temp: 21.5 C / 70.7 F", { Temp: "21.5 C", "Temp (F)": "70.7 F" }],
    ["Temp: 21.5 C Temp: 70.7 F", { Temp: "21.5 C", "Temp (F)": "70.7 F" }],
    ["Temperature is 21.5 degrees C", { Temperature: "21.5 °C" }],
    ["Core 0:  +45.0°C  (high = +80.0°C, crit = +100.0°C)", { "Core 0": "45 °C" }],
    ["Time: 12:00:01 T: 21.5", { T: 21.5 }],
    ["accel: 0.1, -0.2, 9.8", { "accel.0": 0.1, "accel.1": -0.2, "accel.2": 9.8 }],
    ["flags: 0x1F level: 3.5", { flags: 31, level: 3.5 }],
    ["12:00:01.123 -> t=4.5", { t: 4.5 }],
    ["[  1200][I][main.cpp:31] loop(): t=4.5", { t: 4.5 }],
    ["[00:00:01.200,000] <inf> main: t=4.5", { t: 4.5 }],
    ["2026-03-09 10:00:00,123 - INFO - t=4.5", { t: 4.5 }],
    ["INFO:root:t=4.5", { t: 4.5 }],
    ["I (1200) tank: 61.5 cm", { tank: "61.5 cm" }],
    ["0+1830.5-21.4", { col1: 1830.5, col2: -21.4 }],
    ["0+3.14OqZ", { value: 3.14 }],
  ])("is read from %s", (line, channels) => {
    expect(rounds(line).last()).toEqual(channels);
  });

  it.each(["Temp - 21.5", "pos: 12,5", "t=4 t=5", "Retrying in 5 s", "0+3.15OqZ", "01 21.5 C"])(
    "is not guessed from %s, which is counted",
    (line) => {
      const { last, skipped } = rounds(line);
      expect([last(), Object.values(skipped).reduce((sum, count) => sum + count)]).toEqual([{}, 4]);
    },
  );

  it.each([
    ["-   29.182 g", "P", -29.182],
    ["ST,GS,-  1.250kg", "P", -1.25],
    ["29.182- kg", "P", -29.182],
    ["12,5 kg", "P", 12.5],
    ["100,54,0.05,1.000", "R", 100],
    ["1,54,0.05", "R1", 1],
    ["!01-023.5", "$012", -23.5],
    ["03 21.5", "03RD", 21.5],
    ["T+21.5", "T", 21.5],
    ["0x1F", "S", 31],
    ["01,21.5", "R", "unclear"],
    ["Net - 21.5", "P", "unclear"],
    ["1,234 g", "P", "unclear"],
    ["ERR 05", "P", undefined],
    ["OL,GS,+9999999kg", "P", undefined],
  ])("in the reply %s to %s is %s", (reply, send, value) => {
    expect(numberInReply(reply, { send })).toBe(value);
  });

  it("is found in an unclear reply by `position` or `after`", () => {
    expect(numberInReply("01,21.5", { send: "R", position: 2 })).toBe(21.5);
    expect(numberInReply("Net - 21.5", { send: "P", after: "Net -" })).toBe(21.5);
  });

  it("goes to a channel of its own when its unit changes, also after a restart", () => {
    const before = rounds("v: 950 mV");
    const after = rounds("v: 1.1 V", { saved: { checkpoints: before.pipeline.checkpoints() } });
    expect(after.stored).toEqual({ "v (V)": [1.1, 1.1, 1.1] });
  });
});

describe("an instrument", () => {
  it.each([
    [
      "WIMDA,29.4473,I,0.9972,B,17.2,C,,,,,,,,,,,,,,",
      { "WIMDA.pressure": "0.9972 bar", "WIMDA.air_temperature": "17.2 °C" },
    ],
    ["WIMWV,12.5,T,9.1,N,A", { "WIMWV.true_wind_angle": "12.5 °", "WIMWV.true_wind_speed": "9.1 kn" }],
    ["WIMWV,12.5,R,9.1,N,V", {}],
    ["IIVWR,30,L,4.0,N,2.1,M,7.4,K", { "IIVWR.wind_angle": "330 °", "IIVWR.wind_speed": "2.1 m/s" }],
    ["SDDBT,10.5,f,3.2,M,1.7,F", { "SDDBT.depth": "3.2 m" }],
    ["SDDPT,3.2,-0.5", { "SDDPT.depth": "3.2 m" }],
    ["WIXDR,C,-2.5,C,0,H,61,P,0", { "WIXDR.temperature_0": "-2.5 °C", "WIXDR.humidity_0": "61 %" }],
    ["GPGGA,120000,5000.0,N,00400.0,E,1,08,0.9,5.4,M,46.9,M,,", {}],
  ])("gives its values in the NMEA sentence %s", (body, channels) => {
    expect(port().send(nmea(body)).last()).toEqual(channels);
  });

  it("gives a meter's measurements, and not its ids or its log of outages", () => {
    const lines = ["0-0:96.1.1(4530303331)", "1-0:2.8.2(000012.345*kWh)", "1-0:52.7.0(229.0*V)", "0-0:96.7.21(00004)"];
    const outages = "1-0:99.97.0(1)(0-0:96.7.19)(250101000000W)(0000000240*s)";
    expect(
      port()
        .send(telegram(...lines, outages, "1-0:3.7.0(00.1*kvar)"))
        .last(),
    ).toEqual({
      energy_returned_tariff2: "12.345 kWh",
      voltage_l2: "229 V",
      power_failures: 4,
      "1-0:3.7.0": "0.1 kvar",
    });
  });

  it("is read in DSMR 3, which has no CRC", () => {
    const gas = "0-1:24.3.0(260309100000)(00)(60)(1)(0-1:24.2.1)(m3)\r\n(00700.100)";
    const { last } = port().send(`/ISk5\\2MT382\r\n\r\n1-0:1.7.0(0000.42*kW)\r\n${gas}\r\n!\r\n`);
    expect(last()).toEqual({ power_delivered: "0.42 kW", mbus1_total: "700.1 m3" });
  });

  it("is read in VE.Direct whatever byte its checksum is, and past a HEX message", () => {
    const run = port().send(veBlock({ V: 1 }));
    const volts = Array.from({ length: 300 }, (_, i) => 12_000 + i);
    for (const V of volts) {
      const block = veBlock({ V, BMV: String.fromCharCode(...Array(3).fill(60 + (V % 64))), I: -V, T: "---", TTG: -1 });
      run.send(Buffer.concat([block.subarray(0, 5), Buffer.from(":A0102000543\n"), block.subarray(5)]));
    }
    expect([run.stored.V, run.stored.I[0], run.stored.T, run.stored.TTG]).toEqual([
      volts,
      -12_000,
      undefined,
      undefined,
    ]);
  });

  it("is read from its binary frames, after a cut one", () => {
    const dust = port().send(Buffer.concat([pms(1, 2, 3).subarray(0, 20), pms(4, 266, 10)]));
    expect(dust.stored).toEqual({ pm1: [4], pm2_5: [266], pm10: [10] });
    expect(port().send(sds(123.5, 261.5)).stored).toEqual({ pm2_5: [123.5], pm10: [261.5] });
  });
});

describe("a pattern", () => {
  const problemOf = (pattern) =>
    sourceOptions.safeParse({ type: "serial", path: "p", pattern }).error?.issues[0].message;

  it("names fields and devices", async () => {
    const dialect = await dialectOf({ pattern: [String.raw`^@(?<id>\d\d)T(?<t>[-+ \d,]+)$`] });
    const run = port({ dialect: { ...dialect, device: ["id"] } }).send("cut\n@01T- 4,5\n@02T+21\nhello 1\n");
    expect([run.stored, run.skipped["does not fit the pattern"]]).toEqual([{ "id-01.t": [-4.5], "id-02.t": [21] }, 1]);
  });

  it("cannot hang, though a backtracking engine would", async () => {
    const dialect = await dialectOf({ pattern: ["^(?<a>(a+)+)$"] });
    expect(dialect.parse(`${"a".repeat(1000)}!`)).toEqual({ format: "refused", reason: "does not fit the pattern" });
  });

  it("is refused with its cause", () => {
    expect(problemOf(String.raw`T(\d+)`)).toMatch(/name each field/);
    expect(problemOf(String.raw`(?<a>.)\1`)).toMatch(/no back-reference/);
    expect(problemOf("(?<a>.")).toMatch(/Unterminated group/);
  });
});

it("shows an unread line without its secrets", () => {
  expect(explainSkip("not a reading", "Joining net1, password: hunter2")).toMatch(/^"Joining net1, password: …"/);
  expect(explainSkip("not a reading", "to mqtt://me:hunter2@10.0.0.1")).not.toMatch(/hunter2/);
});

it("takes no pattern from a remote update", () => {
  expect(() => parseOverlay({ sources: { board: { pattern: "(?<t>.*)" } } })).toThrow("cannot be set remotely");
});
