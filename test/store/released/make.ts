// Run once when a format is released: npx tsx test/store/released/make.ts test/store/released/format-N.db.gz
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { startRig } from "../../support/agent.js";
import { freePort } from "../../support/mosquitto.js";
import { rows, START, STORED_ROWS, settings } from "./station.js";

const dataDir = mkdtempSync(join(tmpdir(), "sentinode-format-"));
// Nothing listens on the port, so the events stay in the outbox.
const rig = await startRig(
  { ...settings, dataDir, mqtt: { url: `mqtt://127.0.0.1:${await freePort()}` } },
  { wall: START },
);
const station = rows();
for (let row = 0; row < STORED_ROWS; row++) rig.step(station.next().value);
await rig.agent.stop();
writeFileSync(process.argv[2], gzipSync(readFileSync(join(dataDir, "sentinode.db"))), { flag: "wx" });
rmSync(dataDir, { recursive: true });
