import { describe, expect, it } from "vitest";
import { caseFile, caseText, replayed } from "../support/cases.js";
import { sentinode, writeTemp } from "../support/command.js";
import { ticGroup } from "../support/frames.js";
import { port, topic } from "../support/heard.js";
import { summed } from "../support/sketches.js";

function sent(rounds, round, run = port()) {
  for (let at = 0; at < rounds; at++) run.send(`${round(at)}\r\n`.replace(/\r?\n/g, "\r\n"));
  return run;
}

describe("a format that is not known", () => {
  it("makes no channel of lines that end in a checksum, and says what to do", () => {
    const run = sent(60, summed);
    expect([run.stored, [...run.faults.values()]]).toEqual([{}, [expect.stringMatching(/not known.*`pattern`/)]]);
  });

  it("is over when good lines come, even in the same shape", () => {
    const run = sent(30, (at) => `LEVEL ${20 + at} m`, sent(60, summed));
    expect([run.last(), run.faults.size]).toEqual([{ LEVEL: "49 m" }, 0]);
  });

  it("costs only the field that keeps giving new units", () => {
    const run = sent(40, (at) => `t=21.5 rh=${40 + (at % 3)}${"QZXYEDR"[at % 7]}`);
    expect([run.stored.t.length > 35, run.stored.rh]).toEqual([true, undefined]);
    expect([...run.faults.values()]).toEqual([expect.stringMatching(/^rh keeps coming with new units/)]);
    sent(20, (at) => `t=21.5 rh=${40 + at}`, run);
    expect([run.stored.rh.at(-1), run.faults.size]).toEqual([59, 0]);
  });

  it("says so of lines that are framed by control characters", () => {
    const run = sent(9, (at) => `\x02Q,22${at},005.02,M,00,\x031${at}`);
    expect([run.stored, [...run.faults.values()]]).toEqual([
      {},
      [expect.stringMatching(/not known.*Q,22\d.*`pattern`/)],
    ]);
  });

  it("is not one with a status after its value, whose limit goes on working", () => {
    const run = port({ config: { watches: { dry: { type: "limit", channel: "Moisture", below: 400 } } } });
    sent(
      60,
      (at) =>
        `Moisture: ${at < 50 ? 494 + (at % 13) : 300} ${at < 50 ? ["DRY", "OK", "WET"][(at >> 3) % 3] : "FLOODED"}`,
      run,
    );
    expect([Object.keys(run.stored), run.faults.size]).toEqual([["Moisture"], 0]);
    expect(run.events.filter(({ page }) => page)).toMatchObject([{ summary: "Moisture is below 400: 300" }]);
  });

  it("is not one with a checksum that is named so", () => {
    const run = sent(
      300,
      (at) => `T=21.0;H=45.${at % 10};CS=${(at % 160).toString(16).toUpperCase().padStart(2, "0")}`,
    );
    expect([Object.keys(run.stored), run.faults.size]).toEqual([["T", "H", "CS"], 0]);
    expect(run.pipeline.roles().at(-1).role).toBe("housekeeping");
  });

  it("is not stored as a topic's text", () => {
    const run = topic("in/+");
    for (let at = 0; at < 5; at++) run.send("in/a", `#01;T+21.${at};H4${at}`);
    expect([run.stored, [...run.faults.values()]]).toEqual([{}, [expect.stringContaining("on in/a is not known")]]);
  });

  it("gives a replay no header", () => {
    const file = writeTemp("meter.txt", [1, 2, 3, 4].map((at) => `1.8.0(00123${at}.5*kWh)\n`).join(""));
    expect(sentinode(["replay", file])).toMatchObject({ status: 2, stderr: expect.stringContaining("not known") });
  });
});

it.each([
  ["amid chatter", (at) => `Sent ${at} packets\nRetry ${at} of 5\nqueue ${at} ok\nTemp 21.5 C`, ["Temp"]],
  [
    "after a banner of like lines",
    (at) => (at < 2 ? "GPIO 4 ok\nGPIO 5 ok\nI2C 1 ok\nSPI 2 ok" : "Temp 21.5 C"),
    ["Temp"],
  ],
  ["past a damaged unit", (at) => `Temp 21.5 ${at === 20 ? "Q" : "C"}`, ["Temp"]],
  ["beside a dump of bytes", (at) => `rx 12 ${(160 + at).toString(16)}\nt=21.5`, ["t"]],
  ["beside pairs of whole numbers", (at) => `xy 12 ${at}\nTemp 21.5 C`, ["Temp"]],
  ["in three scales", (at) => `T: ${at} C\nT: ${at + 32} F\nT: ${at + 273} K`, ["T", "T (F)", "T (K)"]],
  ["as its range changes", (at) => `v: ${at} ${["mV", "V", "kV"][at % 3]}`, ["v", "v (V)", "v (kV)"]],
  ["with a checksum after a star", (at) => `t=21.5,rh=40*${(160 + at).toString(16).toUpperCase()}`, ["rh", "t"]],
  ["with a checksum by name", (at) => `t=21.5 CRC=${(16 + at).toString(16).toUpperCase()}`, ["CRC", "t"]],
  ["behind a tag that looks like a value", (at) => `0R2,Ta=2${at % 9}.5C,Ua=14.2P`, ["Ta", "Ua"]],
])("a device is read %s", (_, round, names) => {
  const run = sent(40, round);
  expect([Object.keys(run.stored).length, run.faults.size]).toEqual([names.length, 0]);
  if (!names.includes("v")) expect(Object.keys(run.stored).sort()).toEqual(names);
});

it("reads a TIC meter's standard mode, in pieces, and drops only a damaged group", () => {
  const frame = (energy) =>
    `\x02${["ADSC\t000000000001", `EAST\t00${energy}`, "URMS1\t231", "SMAXSN\tH260302071500\t03100", "SINSTS\t00450"]
      .map(ticGroup)
      .join("")}\x03`;
  const run = port();
  for (const piece of [frame(1_200_001), frame(1_200_002).replace("231", "239")].join("").match(/.{1,9}/gs))
    run.send(piece);
  expect(run.stored).toEqual({ EAST: [1_200_001, 1_200_002], URMS1: [231], SMAXSN: [3100, 3100], SINSTS: [450, 450] });
});

it.each([
  ["serial-digit-prefix", ["Rh", "Tc", "Wd", "Ws"]],
  ["serial-linky-historic", ["HCHC", "HCHP", "HHPHC", "IINST", "IMAX", "ISOUSC", "OPTARIF", "PAPP", "PTEC"]],
])("replays a capture of %s", (name, channels) => {
  const file = writeTemp("capture.txt", caseText(name, "input.txt").replaceAll("~\n", ""));
  for (const one of [file, caseFile(name)]) expect(replayed(one).summary.channels.toSorted()).toEqual(channels);
});
