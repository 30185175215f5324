// Brokers, agents and disks that go away when the test ends.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { startRig } from "./agent.js";
import { tempFolder } from "./command.js";
import { Mosquitto } from "./mosquitto.js";

export async function testBroker(options) {
  const broker = await Mosquitto.start(options);
  onTestFinished(() => broker.close());
  return broker;
}

export async function testRig(settings = {}, options = {}) {
  const dataDir = settings.dataDir ?? tempFolder();
  const rig = await startRig({ ...settings, dataDir }, options);
  onTestFinished(() => rig.agent.stop());
  return Object.assign(rig, { dataDir });
}

/** The folder as a kill at this moment would leave it. */
export function asAfterKill(dataDir) {
  const copy = tempFolder();
  cpSync(dataDir, copy, { recursive: true });
  return copy;
}

export function cannotMount() {
  const folder = mkdtempSync(join(tmpdir(), "sentinode-"));
  const mounted = spawnSync("mount", ["-t", "tmpfs", "-o", "size=1m", "tmpfs", folder]).status === 0;
  if (mounted) execFileSync("umount", [folder]);
  else console.warn("skipped: a small disk needs the right to mount a tmpfs; run the tests as root");
  rmdirSync(folder);
  return !mounted;
}

export function smallDisk(size) {
  const folder = tempFolder();
  execFileSync("mount", ["-t", "tmpfs", "-o", `size=${size}`, "tmpfs", folder]);
  onTestFinished(() => void execFileSync("umount", ["--lazy", folder]));
  return { folder, remount: (mode) => execFileSync("mount", ["-o", `remount,${mode}`, folder]) };
}
