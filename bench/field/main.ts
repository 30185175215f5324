// npm run bench:field [-- backlog | fleet | day | notify]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import build from "../../test/support/build.js";
import { Mosquitto } from "../../test/support/mosquitto.js";
import { lacks } from "../../test/support/needs.js";
import { backlog } from "./backlog.js";
import { day } from "./day.js";
import { fleet } from "./fleet.js";
import { notify } from "./notify.js";

const trials = { backlog, fleet, day, notify };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(trials);
if (!names.every((name) => Object.hasOwn(trials, name))) {
  console.error(`name any of: ${Object.keys(trials).join(", ")}`);
  process.exit(2);
}
if (lacks("mosquitto")) process.exit(2);
build();
for (const name of names) {
  const [broker, folder] = [await Mosquitto.start(), mkdtempSync(join(tmpdir(), "sentinode-field-"))];
  try {
    const result = await trials[name]({ broker, folder });
    console.log(name);
    console.table(result);
    if (result.outOfOrder > 0 || result.missing > 0) process.exitCode = 1;
  } finally {
    await broker.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
