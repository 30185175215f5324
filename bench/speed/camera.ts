/** A 32 × 24 camera: a frame's cost beside release 1's 768 channels, and the agent's memory beside one channel's. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../../test/support/until.js";
import { blob, camera } from "../papers/scenes.js";
import { buildRelease } from "../releases.js";
import { figure, peakMb, type Result, type Trial, times } from "./trial.js";

const [FEW, MANY] = [400, 2000];
const SECONDS = Number(process.env.LOAD_SECONDS ?? 300);

/** The CPU time that a longer replay takes over a shorter one, in microseconds a frame. */
function frameCosts(folder: string): Result {
  const next = camera(1);
  const lines = Array.from(
    { length: MANY },
    (_, t) => `${JSON.stringify({ time: new Date(1.7e12 + 250 * t), ir: next() })}\n`,
  );
  buildRelease(1, join(folder, "release-1"));
  const [ours, theirs] = [".", join(folder, "release-1")].map((root) => {
    const [few, many] = [FEW, MANY].map((count) => {
      writeFileSync(join(folder, "camera.jsonl"), lines.slice(0, count).join(""));
      const replay = [process.execPath, join(root, "dist/sentinode.js"), "replay", join(folder, "camera.jsonl")];
      const spent = execFileSync("sh", ["-c", '"$@" >/dev/null 2>&1 && times', "sh", ...replay], { encoding: "utf8" });
      return [...spent.matchAll(/(\d+)m([\d.]+)s/g)].reduce(
        (sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds),
        0,
      );
    });
    return (1e6 * (many - few)) / (MANY - FEW);
  });
  return {
    what: "CPU, a frame of 768",
    ours: `${figure(ours)} µs`,
    beside: `release 1: ${figure(theirs)} µs`,
    ratio: times(ours / theirs),
    target: "at most 0.2 ×",
    met: ours <= theirs / 5,
  };
}

/** An agent on a serial port that gets four texts a second, and a change near the end, which it must report. */
async function peakWith(folder: string, name: string, url: string, text: (isLate: boolean) => string): Promise<number> {
  const [path, file] = [join(folder, `${name}.port`), join(folder, `${name}.yaml`)];
  const socat = spawn("socat", [`pty,raw,echo=0,link=${path}`, "stdio"], { stdio: ["pipe", "ignore", "ignore"] });
  await until(() => existsSync(path));
  writeFileSync(
    file,
    JSON.stringify({
      gateway: name,
      dataDir: join(folder, name),
      mqtt: { url },
      sources: { board: { type: "serial", path } },
    }),
  );
  const agent = spawn(process.execPath, ["dist/sentinode.js", "run", "--config", file]);
  let [log, isLate] = ["", false];
  for (const stream of [agent.stdout, agent.stderr]) stream.on("data", (chunk) => (log += chunk));
  const timer = setInterval(() => socat.stdin.write(text(isLate)), 250);
  try {
    await sleep(SECONDS * 1000);
    isLate = true;
    await until(() => log.includes("explanation #"));
    return peakMb(agent.pid ?? 0);
  } finally {
    clearInterval(timer);
    await Promise.all([agent, socat].map((child) => child.kill() && once(child, "exit")));
  }
}

export const thermal: Trial = async ({ broker, folder }) => {
  const cost = frameCosts(folder);
  let heat = 0;
  const [next, one] = [camera(2, (x, y) => heat * blob(x, y, 20, 15)), camera(3, undefined, 1, 1)];
  const rows = (isLate: boolean): string => {
    heat = isLate ? 3 : 0;
    return `\r\n${next()
      .map((pixel, at) => `${pixel.toFixed(1)}, ${at % 32 === 31 ? "\r\n" : ""}`)
      .join("")}`;
  };
  const [ours, theirs] = await Promise.all([
    peakWith(folder, "camera", broker.url, rows),
    peakWith(folder, "probe", broker.url, (isLate) => `{"t":${one()[0] + (isLate ? 5 : 0)}}\n`),
  ]);
  return [
    cost,
    {
      what: "peak memory, a camera at 4 Hz",
      ours: `${figure(ours)} MB`,
      beside: `one channel: ${figure(theirs)} MB`,
      ratio: times(ours / theirs),
      target: "at most 1.25 ×",
      met: ours <= 1.25 * theirs,
    },
  ];
};
