/** The built agent and Node-RED, side by side on one broker, each taking the same 100 topics at 10 Hz. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import { Random } from "../../src/math/random.js";
import { freePort } from "../../test/support/mosquitto.js";
import { until } from "../../test/support/until.js";
import { figure, peakMb, peerPath, type Trial, times } from "./trial.js";

const [CHANNELS, PERIOD_MS] = [100, 100];
/** Both have this long to start and to warm up before their CPU time counts. Peak memory counts from the start. */
const WARM_UP_S = 30;
const MEASURED_S = Number(process.env.LOAD_SECONDS ?? 300);

/** In hundredths of a second, all threads. */
function cpuTicks(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return Number(fields[11]) + Number(fields[12]);
}

function nodeRedFlow(port: number): object[] {
  // A node without a place on the canvas is taken for a configuration node.
  const node = { z: "flow", x: 0, y: 0 };
  const on = { ...node, broker: "broker" };
  return [
    { id: "flow", type: "tab" },
    { id: "broker", type: "mqtt-broker", broker: "127.0.0.1", port, autoConnect: true, cleansession: true },
    { ...on, id: "in", type: "mqtt in", topic: "plant/+", qos: "0", datatype: "json", wires: [["filter"]] },
    {
      ...node,
      id: "filter",
      type: "rbe",
      func: "deadband",
      gap: "6",
      inout: "out",
      septopics: true,
      property: "payload",
      topi: "topic",
      wires: [["out"]],
    },
    { ...on, id: "out", type: "mqtt out", topic: "deadband/changes", qos: "1" },
  ];
}

export const load: Trial = async ({ broker, folder }) => {
  const source = { type: "mqtt", url: broker.url, topic: "plant/+" };
  const config = {
    gateway: "load",
    dataDir: join(folder, "data"),
    mqtt: { url: broker.url },
    sources: { plant: source },
  };
  writeFileSync(join(folder, "agent.yaml"), JSON.stringify(config));
  writeFileSync(join(folder, "flows.json"), JSON.stringify(nodeRedFlow(broker.port)));
  const settings = {
    uiHost: "127.0.0.1",
    uiPort: await freePort(),
    flowFile: "flows.json",
    telemetry: { enabled: false },
  };
  writeFileSync(join(folder, "settings.js"), `module.exports = ${JSON.stringify(settings)};`);
  const commands = [
    ["dist/sentinode.js", "run", "--config", join(folder, "agent.yaml")],
    [peerPath("node-red/red.js"), "--userDir", folder, "--settings", join(folder, "settings.js")],
  ];
  const children = commands.map((args) => spawn(process.execPath, args, { stdio: "ignore" }));
  const pids = children.map(({ pid }) => pid ?? 0);

  const plant = await connectAsync(broker.url);
  const heard = new Set<string>();
  plant.on("message", (topic) => heard.add(topic));
  await plant.subscribeAsync(["deadband/changes", "sentinode/load/event/change/s0"]);
  const random = new Random(1);
  let [turn, shift] = [0, 0];
  // A tenth of the channels at a time, as devices that do not keep step would send them.
  const timer = setInterval(() => {
    for (let i = turn++ % 10; i < CHANNELS; i += 10)
      plant.publish(`plant/s${i}`, (20 + i + (i === 0 ? shift : 0) + random.normal()).toFixed(2));
  }, PERIOD_MS / 10);
  try {
    await sleep(WARM_UP_S * 1000);
    const before = pids.map(cpuTicks);
    await sleep(MEASURED_S * 1000);
    const cpu = pids.map((pid, i) => (cpuTicks(pid) - before[i]) / MEASURED_S);
    // Both must prove that they were at work.
    heard.clear();
    shift = 20;
    await until(() => heard.size === 2);
    const memory = pids.map(peakMb);
    const row = (what: string, [ours, theirs]: number[], unit: string, most: number) => ({
      what,
      ours: `${figure(ours)}${unit}`,
      beside: `Node-RED: ${figure(theirs)}${unit}`,
      ratio: times(ours / theirs),
      target: `at most ${times(most)}`,
      met: ours / theirs <= most,
    });
    return [
      row("peak memory, 100 channels at 10 Hz", memory, " MB", 0.55),
      row("CPU, the same load", cpu, "% of a core", 0.7),
    ];
  } finally {
    clearInterval(timer);
    await plant.endAsync(true);
    await Promise.all(children.map((child) => child.kill() && once(child, "exit")));
  }
};
