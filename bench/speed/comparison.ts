/** `compare` on a gateway of 128 channels, beside itself on periods ten times as long. */
import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../src/math/random.js";
import { DAY, MINUTE } from "../../src/model/duration.js";
import { startRig } from "../../test/support/agent.js";
import { figure, type Trial, times, usageOf } from "./trial.js";

const [CHANNELS, DAYS, START] = [128, 20, Date.UTC(2026, 2, 1)];

export const comparison: Trial = async ({ folder }) => {
  const settings = { dataDir: folder, timezone: "UTC" };
  const [rig, random] = [await startRig({ ...settings, watches: {} }, { wall: START }), new Random(1)];
  const names = Array.from({ length: CHANNELS }, (_, at) => `s${at}`);
  while (rig.elapsed < DAYS * DAY)
    rig.step(Object.fromEntries(names.map((name, at) => [name, Number((at + random.normal()).toFixed(2))])), MINUTE);
  await rig.agent.stop();
  const config = join(folder, "config.json");
  writeFileSync(config, JSON.stringify(settings));
  const dateOf = (day: number): string => new Date(START + day * DAY).toISOString().slice(0, 10);
  const [short, long] = [DAYS / 20, DAYS / 2].map((days) => {
    const periods = [0, DAYS / 2].map((day) => `${dateOf(day)}..${dateOf(day + days)}`);
    return usageOf(["compare", ...periods, "-c", config, "--report", join(folder, "report.html")]);
  });
  const stored = figure(statSync(join(folder, "sentinode.db")).size / 1e6);
  return [
    {
      what: `\`compare\`, 10 × the periods (${stored} MB stored, ${figure(long.seconds)} s of CPU): peak memory`,
      ours: `${figure(long.megabytes)} MB`,
      beside: `two days of 128: ${figure(short.megabytes)} MB`,
      ratio: times(long.megabytes / short.megabytes),
      target: "flat",
      met: long.megabytes / short.megabytes <= 1.2,
    },
  ];
};
