/** `npm run bench [-- NAME…]`: speed, memory, bytes and writes, each beside its peer in one run. */
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import build from "../test/support/build.js";
import { Mosquitto } from "../test/support/mosquitto.js";
import { lacks } from "../test/support/needs.js";
import { printTable } from "./papers/table.js";
import { thermal } from "./speed/camera.js";
import { comparison } from "./speed/comparison.js";
import { array, change } from "./speed/detectors.js";
import { full } from "./speed/full.js";
import { load } from "./speed/load.js";
import { month } from "./speed/month.js";
import { refusals } from "./speed/refusals.js";
import { scaling } from "./speed/scaling.js";
import { disk, year } from "./speed/storage.js";
import type { Result, Trial } from "./speed/trial.js";
import { latency, wire } from "./speed/wire.js";

const trials: Record<string, Trial> = {
  change,
  array,
  thermal,
  load,
  full,
  wire,
  month,
  disk,
  latency,
  scaling,
  comparison,
  year,
  refusals,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(trials);
if (!names.every((name) => Object.hasOwn(trials, name))) {
  console.error(`name any of: ${Object.keys(trials).join(", ")}`);
  process.exit(2);
}
if (lacks("mosquitto")) process.exit(2);
build();

const results: Result[] = [];
for (const name of names) {
  console.error(`${name}…`);
  const [broker, folder] = [await Mosquitto.start(), mkdtempSync(join(tmpdir(), "sentinode-bench-"))];
  try {
    results.push(...(await trials[name]({ broker, folder })));
  } finally {
    await broker.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
console.log(`${cpus().length} × ${cpus()[0].model}, ${process.arch}, Node.js ${process.version}\n`);
printTable(
  ["what", "Sentinode", "beside", "ratio", "target", "met"],
  results.map(({ what, ours, beside, ratio, target, met }) => [
    what,
    ours,
    beside,
    ratio,
    target,
    met === undefined ? "" : met ? "yes" : "NO",
  ]),
);
if (results.some(({ met }) => met === false)) process.exitCode = 1;
