/** `compare` on a gateway of 128 channels, beside itself on periods ten times as long. */
import { writeFileSync } from "node:fs";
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
  return [
    {
      what: "`compare`, 10 × the periods: peak memory",
      ours: `${figure(long.megabytes)} MB`,
      beside: `two days of 128: ${figure(short.megabytes)} MB`,
      ratio: times(long.megabytes / short.megabytes),
      target: `at most ${times(1.25)}`,
      met: long.megabytes / short.megabytes <= 1.25,
    },
    {
      what: "`compare`, 10 × the periods: CPU",
      ours: `${figure(long.seconds)} s`,
      beside: `two days of 128: ${figure(short.seconds)} s`,
      ratio: times(long.seconds / short.seconds),
      target: "",
    },
  ];
};
