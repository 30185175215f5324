/** What crosses the link: MQTT bytes for a fault-free recording, and the time from a decision to a subscriber. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import { startRig } from "../../test/support/agent.js";
import { lacksRecordings, recording } from "../../test/support/needs.js";
import { DEFAULT_WATCHES, figure, type Result, type Trial, times } from "./trial.js";

/** The agent pings every four minutes of real time, which a simulated clock skips: two bytes each way. */
const PING_MS = 240_000;

/** Counts the bytes, both ways, that `talk` exchanges with the broker through the URL that it is given. */
export async function bytesThrough(port: number, talk: (url: string) => Promise<void>): Promise<number> {
  let bytes = 0;
  const server = createServer((client) => {
    const broker = connect(port, "127.0.0.1");
    for (const socket of [client, broker]) socket.on("data", ({ length }) => (bytes += length)).on("error", () => {});
    client.pipe(broker).pipe(client);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  await talk(`mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`);
  server.close();
  return bytes;
}

type Message = [topic: string, payload: object];

const publishAll = (messages: Message[]) => async (url: string) => {
  const client = await connectAsync(url);
  for (let i = 0; i < messages.length; i += 500) {
    const batch = messages.slice(i, i + 500);
    await Promise.all(batch.map(([topic, payload]) => client.publishAsync(topic, JSON.stringify(payload), { qos: 1 })));
  }
  await client.endAsync();
};

export const wire: Trial = async ({ broker, folder }) => {
  if (lacksRecordings()) return [];
  const [[, ...names], ...lines] = readFileSync(recording("pump/quiet.csv"), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(";"));
  const rows = lines.map(([time, ...cells]) => ({ time: new Date(`${time}Z`), values: cells.map(Number) }));
  const fieldsOf = (values: number[]): object => Object.fromEntries(names.map((name, i) => [name, values[i]]));

  const bytesOf = async (metered: boolean): Promise<number> => {
    const sent = await bytesThrough(broker.port, async (url) => {
      const settings = { gateway: "pump-7", dataDir: join(folder, `${metered}`), mqtt: { url, metered } };
      const rig = await startRig({ ...settings, ...DEFAULT_WATCHES });
      await rig.online();
      for (const [i, { time, values }] of rows.entries()) {
        rig.step(fieldsOf(values), i === 0 ? 0 : +time - +rows[i - 1].time);
        if (i % 5 === 0) await sleep(1);
      }
      await rig.until(() => rig.agent.snapshot().backlog === 0);
      await rig.agent.stop();
    });
    return sent + 4 * Math.ceil((+rows[rows.length - 1].time - +rows[0].time) / PING_MS);
  };
  const [plain, metered] = [await bytesOf(false), await bytesOf(true)];

  const message = (time: Date, i: number, value: number): Message => [`pump-7/${names[i]}`, { time, value }];
  const everyReading = rows.flatMap(({ time, values }) => values.map((value, i) => message(time, i, value)));
  // σ is each channel's noise, from its successive differences.
  const deadband = names.flatMap((_, i) => {
    const squares = rows.slice(1).map(({ values }, t) => (values[i] - rows[t].values[i]) ** 2);
    const band = 3 * Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length / 2);
    let last = Number.POSITIVE_INFINITY;
    return rows.flatMap(({ time, values }): Message[] => {
      if (Math.abs(values[i] - last) <= band) return [];
      last = values[i];
      return [message(time, i, last)];
    });
  });
  const everyRow = rows.map(({ time, values }): Message => ["pump-7/readings", { time, ...fieldsOf(values) }]);
  const results: Result[] = [];
  for (const [name, messages, least, ours] of [
    ["a message a reading", everyReading, 1000, metered],
    ["a message a reading", everyReading, 200, plain],
    ["a message a row of 8", everyRow, undefined, plain],
    ["a 3 σ deadband", deadband, 1, plain],
  ] as const) {
    const theirs = await bytesThrough(broker.port, publishAll(messages));
    results.push({
      what: `MQTT bytes, \`quiet.csv\`${ours === metered ? ", metered" : ""}`,
      ours: `${figure(ours / 1000)} kB`,
      beside: `${name}: ${figure(theirs / 1000)} kB`,
      ratio: `${times(theirs / ours)} fewer`,
      target: least === undefined ? "" : least > 1 ? times(least) : "fewer",
      met: least === undefined ? undefined : theirs / ours >= least,
    });
  }
  return results;
};

export const latency: Trial = async ({ broker, folder }) => {
  const rig = await startRig({ dataDir: folder, mqtt: { url: broker.url } });
  await rig.online();
  const [subscriber, bare] = [await connectAsync(broker.url), await connectAsync(broker.url)];
  for (const client of [subscriber, bare]) client.stream.setNoDelay(true);
  await subscriber.subscribeAsync(["sentinode/gw/event/#", "bare"], { qos: 1 });
  const timed = async (send: () => void): Promise<number> => {
    await sleep(5);
    const arrived = once(subscriber, "message");
    const start = performance.now();
    send();
    await arrived;
    return performance.now() - start;
  };
  const samples: number[][] = [[], []];
  for (let i = 0; i < 300; i++) {
    samples[0].push(await timed(() => rig.flip()));
    const payload = JSON.stringify(rig.events.at(-1));
    samples[1].push(await timed(() => bare.publish("bare", payload, { qos: 1 })));
  }
  await Promise.all([rig.agent.stop(), subscriber.endAsync(), bare.endAsync()]);
  const [ours, theirs] = samples.map((values) => values.sort((a, b) => a - b)[values.length >> 1]);
  const beside = `a bare publish: ${figure(theirs)} ms`;
  return [
    {
      what: "reading to subscriber, median",
      ours: `${figure(ours)} ms`,
      beside,
      ratio: times(ours / theirs),
      target: "",
    },
  ];
};
