/** The built agent at its limit of channels: through a burst of new devices, requests, a reload, a stop and a restart. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import { Random } from "../../src/math/random.js";
import { until } from "../../test/support/until.js";
import { figure, peakMb, type Result, type Trial } from "./trial.js";

const [DEVICES, FIELDS] = [256, 8];
/** Long enough for the watches to finish learning, and for a few checkpoints. */
const LEARN_S = Number(process.env.FULL_SECONDS ?? 240);
const [MOST_MB, MOST_DELAY_MS] = [230, 1000];
/** A door opens or closes so often, and each of its events is timed. */
const DOOR_MS = 700;

const writtenMb = (pid: number): number =>
  Number(/^wchar: (\d+)/m.exec(readFileSync(`/proc/${pid}/io`, "utf8"))?.[1]) / 1e6;

export const full: Trial = async ({ broker, folder }) => {
  const file = join(folder, "agent.json");
  const config = {
    ...{ gateway: "full", dataDir: join(folder, "data"), mqtt: { url: broker.url }, web: { port: 0 } },
    sources: { plant: { type: "mqtt", url: broker.url, topic: "plant/+" } },
    ...{
      defaults: true,
      watches: { door: { type: "limit", channel: "door", above: 5, hysteresis: 0, triage: false } },
    },
  };
  writeFileSync(file, JSON.stringify(config));
  const plant = await connectAsync(broker.url);
  await plant.subscribeAsync(["sentinode/full/event/#", "sentinode/full/history/result"]);
  const [random, sent, delays, heard] = [new Random(1), [] as number[], new Map<string, number>(), new Set<string>()];
  const now = { phase: "", isOpen: false, speaks: false, shift: 0, turn: 0 };
  plant.on("message", (topic, payload) => {
    const { watch, type, error } = JSON.parse(String(payload));
    if (type !== "limit") return void heard.add(topic.endsWith("result") ? `answer ${error}` : watch);
    delays.set(now.phase, Math.max(delays.get(now.phase) ?? 0, performance.now() - (sent.shift() ?? Number.NaN)));
  });
  const speak = (device: number): void => {
    // The door is the 2,048th channel.
    const fields = Array.from({ length: device === 0 ? FIELDS - 1 : FIELDS }, (_, at) => [
      `s${"abcdefgh"[at]}`,
      Number((20 + at + (device === 200 && at === 3 ? now.shift : 0) + random.normal()).toFixed(2)),
    ]);
    plant.publish(`plant/d${device}`, JSON.stringify(Object.fromEntries(fields)));
  };
  const timers = [
    setInterval(() => {
      for (let device = now.turn++ % 8; now.speaks && device < DEVICES; device += 8) speak(device);
    }, 125),
    setInterval(() => {
      if (now.phase === "") return;
      now.isOpen = !now.isOpen;
      sent.push(performance.now());
      plant.publish("plant/door", now.isOpen ? "9" : "1");
    }, DOOR_MS),
  ];
  const during = async (phase: string, work: () => Promise<unknown>): Promise<void> => {
    now.phase = phase;
    await Promise.all([work(), sleep(4 * DOOR_MS)]);
    await until(() => sent.length === 0);
    now.phase = "";
  };
  const children: ReturnType<typeof spawn>[] = [];
  const start = async () => {
    const child = spawn(
      process.execPath,
      [...(process.env.FULL_FLAGS?.split(" ") ?? []), "dist/sentinode.js", "run", "--config", file],
      {
        env: { ...process.env, MALLOC_ARENA_MAX: "1" },
      },
    );
    children.push(child);
    const agent = { child, pid: child.pid ?? 0, log: "" };
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => Object.assign(agent, { log: agent.log + text }));
    await until(() => agent.log.includes("is running as") && agent.log.includes("connected"));
    await sleep(1000);
    return agent;
  };
  /** The peak is read for as long as the process lives, since it writes its checkpoints last of all. */
  const stop = async ({ child, pid }: Awaited<ReturnType<typeof start>>): Promise<number> => {
    let peak = peakMb(pid);
    const exited = once(child, "exit");
    child.kill();
    for (; child.exitCode === null; await sleep(5)) peak = Math.max(peak, peakMb(pid) || 0);
    await exited;
    return peak;
  };
  try {
    const first = await start();
    await during("256 devices speak at once for the first time", async () => {
      await sleep(DOOR_MS);
      for (let device = 0; device < DEVICES; device++) speak(device);
      now.speaks = true;
      await sleep(10_000);
    });
    const before = writtenMb(first.pid);
    await sleep(LEARN_S * 1000);
    const written = (writtenMb(first.pid) - before) / (LEARN_S / 60);
    await during("the dashboard and `history/get` ask for 32 channels", async () => {
      const channels = Array.from({ length: 32 }, (_, at) => `d${at + 1}.sa`);
      const [url, query] = [/http:\S+/.exec(first.log)?.[0], channels.map((name) => `channel=${name}`).join("&")];
      plant.publish("sentinode/full/history/get", JSON.stringify({ event: 1, after: "2h", channels }));
      for (const path of ["overview", `traces?${query}&from=${Date.now() - 7.2e6}&to=${Date.now()}`])
        await (await fetch(`${url}api/${path}`)).json();
      await until(() => heard.has("answer undefined"));
    });
    await during("the configuration is reloaded", async () => {
      writeFileSync(file, JSON.stringify({ ...config, remind: "1h" }));
      first.child.kill("SIGHUP");
      await until(() => first.log.includes("was applied"));
    });
    const peaks = [await stop(first)];
    const second = await start();
    await during("it starts again, and writes its checkpoints", () => sleep(90_000));
    heard.clear();
    now.shift = 8;
    const steppedAt = performance.now();
    await until(() => heard.has("d200.sd"));
    const foundS = (performance.now() - steppedAt) / 1000;
    peaks.push(await stop(second));
    const row = (what: string, value: number, unit: string, most: number): Result => ({
      ...{ what: `2,048 channels: ${what}`, ours: `${figure(value)} ${unit}`, beside: "", ratio: "" },
      ...{ target: `at most ${figure(most)} ${unit}`, met: value <= most },
    });
    return [
      row("peak memory, to the stop", peaks[0], "MB", MOST_MB),
      row("peak memory, after a restart", peaks[1], "MB", MOST_MB),
      row("a step after that is found in", foundS, "s", 15),
      row("written while the watches learn", written, "MB a minute", 40),
      ...[...delays].map(([phase, ms]) => row(`a limit's longest delay while ${phase}`, ms, "ms", MOST_DELAY_MS)),
    ];
  } finally {
    for (const timer of timers) clearInterval(timer);
    for (const child of children) child.kill("SIGKILL");
    await plant.endAsync(true);
  }
};
