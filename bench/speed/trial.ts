import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type { Mosquitto } from "../../test/support/mosquitto.js";

/** A line of the table. `met` is left out where the target is only to state the figure. */
export interface Result {
  what: string;
  ours: string;
  beside: string;
  ratio: string;
  target: string;
  met?: boolean;
}

export type Trial = (bench: { broker: Mosquitto; folder: string }) => Promise<Result[]>;

const PEERS = fileURLToPath(new URL("../peers/", import.meta.url));

/** A path among the peers, which are installed on first use. */
export function peerPath(path: string): string {
  if (!existsSync(`${PEERS}node_modules`)) {
    execFileSync("npm", ["install", "--ignore-scripts", "--no-package-lock"], { cwd: PEERS, stdio: ["ignore", 2, 2] });
  }
  return `${PEERS}node_modules/${path}`;
}

export const requirePeer = (name: string) => createRequire(import.meta.url)(peerPath(name));

/** The CPU time of the quickest of some runs, in microseconds: the one that other work disturbed least. */
export function leastCpuUs(runs: number, work: () => void): number {
  const times = Array.from({ length: runs }, () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return user + system;
  });
  return Math.min(...times);
}

export interface Usage {
  seconds: number;
  megabytes: number;
}

const REPORT = `data:text/javascript,process.on("exit",()=>console.error("\\n"+JSON.stringify(process.resourceUsage())))`;

/** The CPU time and the peak memory of one run of the built command. */
export function usageOf(command: string[]): Usage {
  const args = ["--import", REPORT, "dist/sentinode.js", ...command];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split("\n").at(-1) ?? "");
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

export const figure = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 6 });
export const times = (ratio: number): string => `${figure(ratio)} ×`;

export const peakMb = (pid: number): number =>
  Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;

/** A rig's settings for every default watch. The tests' own rig has one limit, and neither trends nor long memories. */
export const DEFAULT_WATCHES = { watches: null, trends: undefined };
