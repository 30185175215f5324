import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Store } from "../../src/store/store.js";
import { startRig } from "../support/agent.js";
import { sentinode, tempFolder, writeTemp } from "../support/command.js";
import { DAY, fridge, HOUR } from "../support/machines.js";
import { START, series } from "../support/signals.js";

const PAST = 10 * DAY;
const ONSET = PAST + 4 * HOUR;
const { temperature, running } = fridge(ONSET + 8 * HOUR, (t) => t >= ONSET || (t > 6 * DAY && t < 6.3 * DAY));
let sum = 0;
const used = running.map((isOn) => (sum += isOn ? 2 : 0));
const timeOf = (row) => START + 60_000 * row;

/** The channels that were found unusual in the last hours, each with the hours since the fridge died. */
async function goOn(dataDir) {
  const rig = await startRig({ dataDir, watches: undefined, trends: true, timezone: "UTC" }, { wall: timeOf(PAST) });
  for (let row = PAST; row < temperature.length; row++)
    rig.step({ fridge: temperature[row], energy: used[row] }, 60_000);
  await rig.agent.stop();
  const found = rig.events.filter(({ kind }) => kind === "unusual").reverse();
  const hoursOf = ({ detectedAt }) => (Date.parse(detectedAt) - timeOf(ONSET)) / 3_600_000;
  return Object.fromEntries(found.map((event) => [event.channels[0], hoursOf(event)]));
}

const soon = expect.toSatisfy((hours) => hours > 0 && hours < 6);

it("knows nothing on its first day", async () => {
  expect(await goOn(tempFolder())).toEqual({});
});

it("fills its long memory from what an earlier release stored, and keeps a bad day apart", async () => {
  const dataDir = tempFolder();
  const store = new Store(dataDir, { maxSize: 1e9, keepReadings: 3e9 });
  store.open();
  for (let row = 0; row < PAST; row++) {
    for (const [name, values] of Object.entries({ fridge: temperature, energy: used }))
      store.addReading({ name, source: "probe", onDemand: false }, timeOf(row), values[row]);
    if (row % HOUR === 0) store.tick(3_600_000);
  }
  store.close();
  expect(await goOn(dataDir)).toEqual({ fridge: soon, energy: soon });
});

const logger = (rows) =>
  writeTemp(
    "logger.csv",
    `time,fridge,energy\n${series(rows, (row) => `${new Date(timeOf(row)).toISOString()},${temperature[row]},${used[row]}\n`).join("")}`,
  );

it("learns from a logger's file", async () => {
  const dataDir = tempFolder();
  const config = writeTemp("config.yaml", { dataDir, channels: { absent: { unit: "V" } } });
  const { stdout, status } = sentinode(["learn", logger(PAST), "--config", config]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Learned fridge \(.* days\) and energy/)]);
  expect(await goOn(dataDir)).toEqual({ fridge: soon, energy: soon });
  expect(existsSync(join(dataDir, "learned.bin"))).toBe(false);
});

it("says that a file is too short to learn from", () => {
  const { stderr, status } = sentinode([
    "learn",
    logger(300),
    "--config",
    writeTemp("c.yaml", { dataDir: tempFolder() }),
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("too short")]);
});

it("goes on, and says so once, when what was learned is damaged", async () => {
  const dataDir = tempFolder();
  writeTemp("learned.bin", "damaged", dataDir);
  const rig = await startRig({ dataDir });
  for (let i = 0; i < 5; i++) rig.step({ level: 10 }, 60_000);
  await rig.agent.stop();
  expect(rig.lines.filter((line) => line.includes("learned.bin"))).toHaveLength(1);
  expect(rig.kinds()).toEqual(["above"]);
});
