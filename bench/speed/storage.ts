/** The card: what a day writes to it, and whether a second year fills it or the memory. */
import { statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as breathe } from "node:timers/promises";
import { Random } from "../../src/math/random.js";
import { startRig } from "../../test/support/agent.js";
import { heldBytes } from "../../test/support/heap.js";
import { day } from "../field/day.js";
import { DEFAULT_WATCHES, figure, type Trial, times } from "./trial.js";

export const disk: Trial = async (bench) => {
  const { writtenMB } = await day(bench);
  if (writtenMB === 0) throw new Error("nothing was written to a disk; set TMPDIR to a folder that is not a tmpfs");
  const what = "written to disk, 16 channels at 1 Hz";
  return [
    { what, ours: `${writtenMB} MB a day`, beside: "", ratio: "", target: "at most 40 MB", met: writtenMB <= 40 },
  ];
};

const TICKS_A_DAY = 288;

/** Sixteen channels that follow the day and wander; every three days one of them steps. */
export const year: Trial = async ({ broker, folder }) => {
  const rig = await startRig({ dataDir: folder, mqtt: { url: broker.url }, ...DEFAULT_WATCHES });
  rig.keepEvents = false;
  await rig.online();
  const random = new Random(1);
  const levels = Array.from({ length: 16 }, (_, i) => 20 + i);
  const names = levels.map((_, i) => `sensor${i}`);
  const marks: { memory: number; database: number }[] = [];
  for (let tick = 1; tick <= 730 * TICKS_A_DAY; tick++) {
    const swell = 3 * Math.sin((2 * Math.PI * tick) / TICKS_A_DAY);
    if (tick % (3 * TICKS_A_DAY) === 0) levels[random.integer(16)] += 8 * Math.sign(random.normal());
    const fields = {};
    for (let i = 0; i < 16; i++) fields[names[i]] = Math.round(100 * (levels[i] + swell + random.normal())) / 100;
    rig.step(fields, 300_000);
    if (tick % 100 === 0) await breathe();
    if (tick !== 366 * TICKS_A_DAY && tick !== 730 * TICKS_A_DAY) continue;
    marks.push({
      memory: heldBytes() / 1e6,
      database: statSync(join(folder, "sentinode.db")).size / 1e6,
    });
  }
  await rig.agent.stop();
  return (["memory", "database"] as const).map((key) => {
    const [first, end] = marks.map((mark) => mark[key]);
    return {
      what: `two years of 16 channels at 5 min: ${key === "memory" ? "live heap" : key}`,
      ours: `${figure(end)} MB`,
      beside: `after one: ${figure(first)} MB`,
      ratio: times(end / first),
      target: "flat",
      met: end / first <= 1.05,
    };
  });
};
