import { mkdirSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { synchronisation, Timekeeper } from "../../src/agent/clock.js";
import { tempFolder } from "../support/command.js";

it.each([
  ["a Pi 5 with no battery", 14, true],
  ["a Pi 4, which has no hardware clock", undefined, true],
  ["a clock that has kept the time", Math.round(Date.now() / 1000), false],
])("knows whether to doubt the time before NTP answers: %s", (_, shown, isDoubtful) => {
  const root = tempFolder();
  for (const folder of ["run/systemd/timesync", "sys/class/rtc/rtc0"])
    mkdirSync(`${root}/${folder}`, { recursive: true });
  if (shown) writeFileSync(`${root}/sys/class/rtc/rtc0/since_epoch`, `${shown}\n`);
  const clock = { now: Date.now, monotonic: () => performance.now(), isSynchronised: synchronisation(root) };
  const keeper = new Timekeeper(clock, 0, () => {});
  expect(keeper.isDoubtful()).toBe(isDoubtful);
  writeFileSync(`${root}/run/systemd/timesync/synchronized`, "");
  expect(keeper.isDoubtful()).toBe(false);
});
