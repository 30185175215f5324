import { join } from "node:path";
import { expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { Random } from "../../src/math/random.js";
import { startRig } from "../support/agent.js";
import { sentinode, tempFolder, writeTemp } from "../support/command.js";

const watches = { co: { type: "change", cheap: "mox", expensive: "ref", budget: 0.1, policy: "even" } };

it("shows the reads and watt-hours saved, over restarts, and learns nothing anew for `watts`", async () => {
  const dataDir = join(tempFolder(), "data");
  const random = new Random(1);
  let wall = Date.UTC(2026, 2, 9);
  async function statusAfter(minutes, channels) {
    const settings = { gateway: "gw", dataDir, watches, channels };
    const rig = await startRig(settings, { wall });
    for (let t = 0; t < minutes; t++) rig.step({ mox: 5 + random.normal(), ref: 5 + random.normal() }, 60_000);
    await rig.agent.stop();
    wall += rig.elapsed;
    const status = (...args) => sentinode(["status", "--config", writeTemp("config.yaml", settings), ...args]).stdout;
    return { text: status(), ...JSON.parse(status("--json")).watches[0] };
  }
  const unrated = await statusAfter(200, {});
  expect(unrated.text).toContain("20 expensive reads of 200 possible, 10% (budget 10%)\n");
  expect(unrated.energy).toBeUndefined();

  const channels = { ref: { watts: 6, onTime: "30s" } };
  expect(await statusAfter(20, channels)).toMatchObject({ phase: "watching", spending: { ticks: 220, reads: 22 } });
  const { text, energy } = await statusAfter(80, channels);
  expect(energy).toEqual({ usedWh: 0.5, savedWh: 4.5 });
  expect(text).toContain("30 expensive reads of 300 possible, 10% (budget 10%); 4.50 Wh saved, 0.500 Wh used");
});

it.each([
  [2000, { type: "bridge", path: "/dev/ttyACM0", pins: { pm10: { pin: "A1", power: "D7", warmup: "2s" } } }],
  [3000, { type: "firmata", path: "/dev/ttyACM0", pins: { pm10: { pin: "A1", power: "D7", warmup: "3s" } } }],
  [4000, { type: "gpio", lines: { pm10: { line: 4, power: 5, warmup: "4s" } } }],
  [30_000, { type: "serial", path: "/dev/ttyUSB0", instrument: "sds011" }],
])("takes a sensor to be on for its source's warm-up of %d ms, unless the channel says", (ms, board) => {
  const channels = { dust: { field: "pm10", watts: 1 }, pm10: { watts: 1, onTime: "1m" } };
  const { dust, pm10 } = parseConfig({ sources: { board }, channels }).channels;
  expect([dust.onTime, pm10.onTime]).toEqual([ms, 60_000]);
});

it("asks for the time that a sensor is on, if no source knows it", () => {
  expect(() => parseConfig({ channels: { ref: { watts: 6 } } })).toThrow("channels.ref.watts is 6; give `onTime` too");
});
