import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { caseFile, replayed } from "../support/cases.js";
import { sentinode, writeTemp } from "../support/command.js";

it.each([
  ["serial-two-units", "Feels like"],
  ["serial-nmea", "WIMTA.air_temperature"],
  ["serial-dsmr", "voltage_l1"],
  ["serial-ve-direct", "PPV"],
  ["serial-scale-status-prefix", "weight"],
  ["serial-probe-index", "Probe-1.Deg C"],
])("replays what was captured from a port: %s", (name, channel) => {
  // A line of `~` stands for a pause.
  const capture = Buffer.from(readFileSync(caseFile(name), "latin1").replaceAll(/^~\n/gm, ""), "latin1");
  expect(JSON.stringify(replayed(writeTemp("capture.txt", capture)).summary.channels)).toContain(`"${channel}"`);
});

it("takes its times from a serial monitor's log", () => {
  const log = [1, 2, 3, 4].map((second) => `2026-03-09 10:00:0${second}.000 -> Air: 21.${second} C\n`).join("");
  expect(replayed(writeTemp("log.txt", log)).summary).toMatchObject({ rows: 4, to: "2026-03-09T10:00:04.000Z" });
});

it("says that binary frames are read from a port", () => {
  expect(sentinode(["replay", writeTemp("dust.bin", "BM\x00\x1c\x01\x05\n".repeat(9))]).stderr).toMatch(/binary/);
});
