/** Installs the npm package with each Node.js that it supports, and starts the agent again and again on one data folder. */
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CONDA_NODE, installCondaNode } from "../../packaging/runtimes/conda.js";
import { requireTools } from "../../packaging/tools.js";
import { until } from "../../test/support/until.js";
import { check, checkEqual, summary } from "../checks.js";

const STARTS = 9;

const folder = mkdtempSync(join(tmpdir(), "sentinode-node-"));
const config = join(folder, "config.json");

/** `install` returns the folder that holds bin/node. */
interface Trial {
  install(): string;
  /** With them npm fetches or compiles better-sqlite3 12. Without them it is as on a machine with no compiler. */
  scripts: boolean;
}

function fromCondaForge(version: string): string {
  const prefix = join(folder, `node-${version}`);
  installCondaNode(version, prefix);
  return prefix;
}

const TRIALS: Trial[] = [
  { install: () => dirname(dirname(process.execPath)), scripts: true },
  { install: () => fromCondaForge("22.22.3"), scripts: false },
  { install: () => fromCondaForge(CONDA_NODE), scripts: false },
  // From 24.19 on, the agent must pass over a better-sqlite3 12 that npm has compiled.
  { install: () => fromCondaForge("26"), scripts: true },
];

/** Returns how the agent ended, and which SQLite it had loaded. */
async function start(command: string, env: NodeJS.ProcessEnv): Promise<{ ending: unknown; binary?: string }> {
  const agent = spawn(command, ["run", "--config", config], { env });
  const closed = once(agent, "close");
  const isAlive = (): boolean => agent.exitCode === null && agent.signalCode === null;
  let log = "";
  agent.stderr.on("data", (text) => (log += text));
  await until(() => log.includes("is running") || !isAlive());
  await sleep(4000);
  const binary = isAlive() ? /better-sqlite3.*\.node/.exec(readFileSync(`/proc/${agent.pid}/maps`, "utf8"))?.[0] : "";
  agent.kill("SIGTERM");
  const [code, signal] = await closed;
  if (code !== 0) console.error(log);
  return { ending: code ?? signal, binary };
}

async function trial(archive: string, { install, scripts }: Trial, eventsBefore: number): Promise<number> {
  const runtime = install();
  const env = {
    ...process.env,
    PATH: [join(runtime, "bin"), process.env.PATH].join(delimiter),
    npm_config_nodedir: runtime,
  };
  const prefix = mkdtempSync(join(folder, "prefix-"));
  console.log(`Node.js ${execFileSync("node", ["--version"], { env, encoding: "utf8" }).trim()}`);
  const flags = ["--global", `--prefix=${prefix}`, `--ignore-scripts=${!scripts}`, "--loglevel=error"];
  execFileSync("npm", ["install", ...flags, archive], { env, stdio: ["ignore", "ignore", 2] });

  const command = join(prefix, "bin/sentinode");
  const starts = [];
  for (let i = 0; i < STARTS; i++) starts.push(await start(command, env));
  const endings = starts.map(({ ending }) => ending);
  checkEqual(`${STARTS} starts run until stopped, on ${starts[0].binary}`, endings, Array(STARTS).fill(0));
  const listed = spawnSync(command, ["events", "--config", config, "--json"], { env, encoding: "utf8" }).stdout;
  const events = listed
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const isOneSeries = events.every(({ id }, index) => id === events[0].id.replace(/\d+$/, index + 1));
  check("it adds to the same series of events", isOneSeries && events.length > eventsBefore, `${events.length} so far`);
  const serial = spawnSync("node", ["-e", 'require("serialport")'], {
    env,
    cwd: join(prefix, "lib/node_modules/sentinode"),
  });
  checkEqual("serialport loads", serial.status, 0);
  return events.length;
}

try {
  if (process.platform !== "linux" || process.arch !== "x64") throw new Error("this needs Linux on x86-64");
  requireTools({ "g++": "build-essential", make: "build-essential", python3: "python3", micromamba: undefined });
  const settings = {
    sources: { clock: { type: "command", command: ["sh", "-c", "echo odd=$(($(date +%s) % 2))"], interval: "1s" } },
    watches: { odd: { type: "limit", channel: "odd", above: 0.5, hysteresis: 0 } },
  };
  writeFileSync(config, JSON.stringify(settings));
  const name = execFileSync("npm", ["pack", "--silent", `--pack-destination=${folder}`], { encoding: "utf8" }).trim();
  let events = 0;
  for (const one of TRIALS) events = await trial(join(folder, name), one, events);
  console.log(summary());
} finally {
  rmSync(folder, { recursive: true, force: true });
}
