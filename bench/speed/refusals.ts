/** Each input that is past a stated limit: how soon it is refused, and with how much memory. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connectAsync } from "mqtt";
import { StoreReader } from "../../src/store/reader.js";
import { OVERSIZED_FILES } from "../../test/support/oversized.js";
import { until } from "../../test/support/until.js";
import { figure, peakMb, type Result, type Trial } from "./trial.js";

const MOST_SECONDS = 2;
const MOST_MB = 512;
const MB = 2 ** 20;
/** A child's `maxRSS` begins at its parent's, which has made the input. */
const REPORT_PEAK = `data:text/javascript,import fs from "node:fs";process.on("exit",()=>console.error(fs.readFileSync("/proc/self/status","utf8")))`;

function resultOf(what: string, isRefused: boolean, startedAt: number, megabytes: number): Result {
  const seconds = (performance.now() - startedAt) / 1000;
  return {
    what: `Refusing ${what}`,
    ours: `${isRefused ? "" : "not refused, "}${figure(seconds)} s, ${figure(megabytes)} MB`,
    beside: "",
    ratio: "",
    target: `${MOST_SECONDS} s, ${MOST_MB} MB`,
    met: isRefused && seconds <= MOST_SECONDS && megabytes < MOST_MB,
  };
}

async function files(folder: string): Promise<Result[]> {
  const results: Result[] = [];
  for (const { what, prepare, message } of OVERSIZED_FILES) {
    const args = ["--import", REPORT_PEAK, "dist/sentinode.js", ...(await prepare(folder))];
    const startedAt = performance.now();
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", timeout: 20_000 });
    const megabytes = Number(/VmHWM:\s+(\d+)/.exec(stderr)?.[1]) / 1024;
    results.push(resultOf(what, status === 2 && message.test(stderr), startedAt, megabytes));
  }
  return results;
}

interface Gateway {
  publish(topic: string, payload: string | Buffer): Promise<unknown>;
  serial(bytes: string | Buffer): Promise<unknown>;
  /** Makes the program of the `command` source print this. */
  print(text: string | Buffer): void;
}

const update = (config: unknown): string => JSON.stringify({ gateway: "g", version: 1, config });
const nested = (levels: number): string => `{"a":${"[".repeat(levels)}${"]".repeat(levels)}}`;
const manyChannels = Object.fromEntries(Array.from({ length: 10_000 }, (_, at) => [`c${at}`, {}]));
const to =
  (topic: string, payload: string | Buffer, count: number = 1) =>
  ({ publish }: Gateway): Promise<unknown> =>
    Promise.all(Array.from({ length: count }, () => publish(topic, payload)));

/** What is sent to a running gateway, and what its log or its answers then say. Where they say nothing, it is counted. */
const LIVE: [what: string, send: (gateway: Gateway) => unknown, said?: RegExp][] = [
  ["a device's message of 100 MB", to("in/a", Buffer.alloc(100 * MB, "1"))],
  ["a device's message 30,000 levels deep", to("in/a", nested(30_000))],
  [
    "a device's message of 5,000 fields",
    to("in/a", JSON.stringify(Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [`f${at}`, 1])))),
  ],
  ["a batch of 5,000 records", to("in/a", JSON.stringify(Array(5000).fill({ ts: 1 })))],
  ["a serial line of 4 MB", ({ serial }) => serial(Buffer.alloc(4 * MB, "1"))],
  ["a program's output of 100 MB", ({ print }) => print(Buffer.alloc(100 * MB, "1")), /more than 256 kB/],
  ["an update of 900 kB", to("sentinode/g/config/set", update("a".repeat(9e5))), /the limit is 256 kB/],
  ["an update 100,000 levels deep", to("sentinode/g/config/set", nested(1e5)), /nested more than 12/],
  ["an update of 10,000 channels", to("sentinode/g/config/set", update({ channels: manyChannels })), /1,?000/],
  ["an update of 100 MB", to("sentinode/g/config/set", Buffer.alloc(100 * MB, "1"))],
  ["pushed lessons of 900 kB", to("sentinode/g/lessons/set", "1".repeat(9e5)), /the limit is 256 kB/],
  ["a verdict of 900 kB", to("sentinode/g/verdict/set", "1".repeat(9e5)), /the limit is 2(\.0+)? kB/],
  ["an action of 900 kB", to("sentinode/g/action/set", "1".repeat(9e5)), /the limit is 8(\.0+)? kB/],
  ["5,000 verdicts at once", to("sentinode/g/verdict/set", "{}", 5000)],
  ["5,000 requests for history at once", to("sentinode/g/history/get", '{"channels":["a.end"]}', 5000)],
  ["5,000 requests for the log at once", to("sentinode/g/diagnosis/get", "{}", 5000)],
];

/** The input is over when a reading that was sent after it has paged. It must have made no channel. */
async function live(url: string, folder: string, [what, send, said]: (typeof LIVE)[number]): Promise<Result> {
  const [config, port, printed] = ["config.json", "port", "printed"].map((name) => join(folder, name));
  const socat = spawn("socat", [`pty,raw,echo=0,link=${port}`, "stdio"], { stdio: ["pipe", "ignore", "ignore"] });
  writeFileSync(printed, "1");
  const limit = (channel: string): object => ({ type: "limit", channel, above: 0 });
  const sources = {
    in: { type: "mqtt", url, topic: "in/+" },
    port: { type: "serial", path: port },
    program: { type: "command", command: ["cat", printed], interval: "200ms", fields: ["printed"] },
  };
  const watches = { ready: limit("a.ready"), heard: limit("heard"), end: limit("a.end"), last: limit("last") };
  const remote = { trustBroker: true };
  writeFileSync(config, JSON.stringify({ gateway: "g", dataDir: folder, mqtt: { url }, remote, sources, watches }));
  const client = await connectAsync(url);
  const agent = spawn(process.execPath, ["dist/sentinode.js", "run", "--config", config], {
    stdio: "ignore",
  });
  client.stream.setMaxListeners(0);
  let heard = "";
  client.on("message", (topic, payload) => {
    heard += `${topic} ${payload.subarray(0, 1000)}\n`;
  });
  const gateway: Gateway = {
    publish: (topic, payload) => client.publishAsync(topic, payload),
    serial: (bytes) => new Promise((resolve) => socat.stdin.write(bytes, resolve)),
    print: (text) => writeFileSync(printed, text),
  };
  const paged = async (field: string, line: string): Promise<void> => {
    const speak = (): unknown => [gateway.publish("in/a", `{"${field}":1}`), gateway.serial(`\n{"${line}":1}\n`)];
    const timer = setInterval(speak, 50);
    await until(() => [field, line].every((watch) => heard.includes(`/limit/${watch}`))).finally(() =>
      clearInterval(timer),
    );
  };
  try {
    await client.subscribeAsync(["sentinode/g/event/#", "sentinode/g/+/result"]);
    await paged("ready", "heard");
    const startedAt = performance.now();
    await send(gateway);
    await paged("end", "last");
    if (said) await until(() => said.test(heard));
    const result = resultOf(what, true, startedAt, peakMb(Number(agent.pid)));
    agent.kill();
    await once(agent, "exit");
    const channels = await StoreReader.read(folder, (reader) => reader?.snapshot()?.channels.length);
    return { ...result, met: result.met && Number(channels) <= Object.keys(watches).length + 1 };
  } finally {
    for (const child of [agent, socat]) child.kill();
    await client.endAsync(true);
  }
}

export const refusals: Trial = async ({ broker, folder }) => {
  const results = await files(folder);
  for (const input of LIVE) results.push(await live(broker.url, mkdtempSync(join(folder, "live-")), input));
  return results;
};
