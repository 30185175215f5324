import { execFileSync } from "node:child_process";
import { chmodSync, existsSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { Database, databaseFile } from "../../src/store/database.js";
import { COMMAND, sentinode, tempFolder, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";

async function site() {
  const dataDir = tempFolder();
  const rig = await testRig({ dataDir });
  rig.flip(2);
  return { rig, dataDir, args: ["status", "--config", writeTemp("config.yaml", { dataDir })] };
}

it("shows no outbox where there is no broker", async () => {
  const { rig, args } = await site();
  await rig.agent.stop();
  const { stdout } = sentinode(args);
  expect([stdout.includes("events are only stored"), stdout.includes("outbox")]).toEqual([true, false]);
});

it("answers one who cannot write to the folder, after another program was the last to close the database", async () => {
  const { rig, dataDir, args } = await site();
  const other = new Database(databaseFile(dataDir));
  other.number("SELECT count(*) FROM events");
  await rig.agent.stop();
  other.close();
  expect(existsSync(`${databaseFile(dataDir)}-wal`)).toBe(false);
  chmodSync(dataDir, 0o555);
  onTestFinished(() => chmodSync(dataDir, 0o755));
  // Root writes anywhere, unless it gives up that right.
  const asUser = process.getuid() === 0 ? ["setpriv", "--bounding-set=-dac_override"] : [];
  const [program, ...rest] = [...asUser, process.execPath, COMMAND, ...args];
  expect(execFileSync(program, rest, { encoding: "utf8" })).toContain("is stopped");
  expect(existsSync(`${databaseFile(dataDir)}-wal`)).toBe(false);
});
