import { generateKeyPairSync } from "node:crypto";
import { once as whenEmitted } from "node:events";
import { connect, createServer } from "node:net";
import { generate, parser } from "mqtt-packet";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { TRIAL_MS } from "../../../src/agent/remote/configurator.js";
import { parseConfig } from "../../../src/config/load.js";
import { LimitWatch } from "../../../src/detect/limit/limit-watch.js";
import { Random } from "../../../src/math/random.js";
import { encodeUpdate } from "../../../src/uplink/update.js";
import { LIMIT } from "../../support/agent.js";
import { until, writeTemp } from "../../support/command.js";
import { asAfterKill, testBroker, testRig } from "../../support/fixtures.js";
import { lacks } from "../../support/needs.js";

const { publicKey, privateKey } = generateKeyPairSync("ed25519");
const FLOW = { type: "change", channel: "flow" };
const NEW = { watches: { flow: FLOW, high: { ...LIMIT, above: 50 } } };

const signed = (version, config = NEW, { gateway = "gw", key = privateKey } = {}) =>
  encodeUpdate({ gateway, version, config: typeof config === "string" ? config : JSON.stringify(config) }, key);
const altered = (message, change) => JSON.stringify({ ...JSON.parse(message), ...change });
const watchNames = (rig) => rig.agent.snapshot().watches.map(({ name }) => name);
const phaseOfFlow = (rig) => rig.agent.snapshot().watches.find(({ name }) => name === "flow").phase;

async function gateway(more = {}) {
  const broker = await testBroker();
  const { on, client } = await broker.subscribe("sentinode/#");
  const publicKeyFile = writeTemp("fleet.pub", publicKey.export({ type: "spki", format: "pem" }));
  const settings = {
    mqtt: { url: broker.url },
    remote: { publicKeyFile },
    watches: { flow: FLOW, level: LIMIT },
    ...more,
  };
  const rig = await testRig(settings);
  const random = new Random(1);
  for (let i = 0; i < 200; i++) rig.step({ flow: random.normal() });
  await rig.until(() => on("/state/").length);
  const send = async (message) => {
    const count = on("config/result").length;
    client.publish("sentinode/gw/config/set", message, { qos: 1 });
    return rig.until(() => on("config/result")[count]);
  };
  const offline = { ...settings, mqtt: undefined };
  return { rig, send, on, client, settings: { ...settings, dataDir: rig.dataDir }, offline };
}

/** The URL of a front for the broker that holds back its acknowledgements while `isHeld`. */
async function holdingAcks(url, isHeld) {
  const server = createServer((client) => {
    const version = { protocolVersion: 5 };
    const [behind, packets] = [connect(new URL(url).port, "127.0.0.1"), parser(version)];
    for (const socket of [client, behind]) socket.on("error", () => {});
    client.pipe(behind).on("data", (chunk) => packets.parse(chunk));
    behind.on("close", () => client.destroy());
    let acks = null;
    packets.on("packet", (packet) => {
      const pass = () => client.write(generate(packet, version));
      if (packet.cmd === "puback") acks = (acks ?? until(() => !isHeld())).then(pass);
      else pass();
    });
  });
  await whenEmitted(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `mqtt://127.0.0.1:${server.address().port}`;
}

describe.skipIf(lacks("mosquitto"))("remote configuration", () => {
  it("applies a signed update with no restart, leaves untouched watches alone, and keeps it across restarts", async () => {
    const { rig, send, on, settings } = await gateway();
    expect(await send(signed(7))).toMatchObject({ version: 7, result: "applied", configVersion: 7 });
    expect([watchNames(rig), phaseOfFlow(rig)]).toEqual([["flow", "high"], "watching"]);
    expect(on("config/current").at(-1)).toEqual({ v: 1, version: 7, config: { ...NEW, trends: false } });
    expect(on("/status").at(-1).configVersion).toBe(7);
    await rig.agent.stop();
    const next = await testRig(settings);
    expect([watchNames(next), phaseOfFlow(next)]).toEqual([["flow", "high"], "watching"]);
  });

  it("takes a retained update that came while it was offline, and only once", async () => {
    const { rig, client, on, settings } = await gateway();
    await rig.agent.stop();
    await client.publishAsync("sentinode/gw/config/set", signed(3), { qos: 1, retain: true });
    for (const round of [1, 2]) {
      const next = await testRig(settings);
      await next.until(
        () => on("config/result").length && next.agent.snapshot().uplink.bytesReceived > signed(3).length,
      );
      expect(watchNames(next), `start ${round}`).toEqual(["flow", "high"]);
      await next.agent.stop();
    }
    expect(on("config/result").map(({ result }) => result)).toEqual(["applied"]);
  });

  it("answers once an update that it takes before the broker has confirmed its status", async () => {
    const { rig, client, on, settings } = await gateway();
    await rig.agent.stop();
    await client.publishAsync("sentinode/gw/config/set", signed(3), { qos: 1, retain: true });
    const url = await holdingAcks(settings.mqtt.url, () => on("config/result").length === 0);
    const told = on("config/current").length;
    const next = await testRig({ ...settings, mqtt: { url } });
    // The configuration is told when it changes, and again once the status is confirmed.
    await next.until(() => on("config/current").length >= told + 2);
    await next.agent.stop();
    await next.until(() => on("/status").at(-1).status === "offline");
    expect(on("config/result").map(({ result }) => result)).toEqual(["applied"]);
  });

  it("ignores a replayed or older update, after a restart too", async () => {
    const { rig, send, on, settings } = await gateway();
    await send(signed(5, { watches: {} }));
    await send(signed(6));
    expect((await send(signed(6))).result).toBe("ignored");
    await rig.agent.stop();
    const states = on("/state/high").length;
    const next = await testRig(settings);
    await next.until(() => on("/state/high").length > states);
    rig.until = next.until;
    expect(await send(signed(5, { watches: {} }))).toMatchObject({ result: "ignored", configVersion: 6 });
    expect(watchNames(next)).toEqual(["flow", "high"]);
  });

  const big = { type: "array", channels: Array.from({ length: 700 }, (_, i) => `c${i}`), window: 500 };
  it.each([
    ["signed with another key", signed(1, NEW, { key: generateKeyPairSync("ed25519").privateKey }), /signature/],
    ["unsigned", altered(signed(1), { signature: undefined }), /not signed/],
    ["changed after signing", altered(signed(1), { config: "{}" }), /signature/],
    ["given a new version", altered(signed(1), { version: 2 }), /signature/],
    ["meant for another gateway", signed(1, NEW, { gateway: "other" }), /another gateway/],
    ["readdressed", altered(signed(1, NEW, { gateway: "other" }), { gateway: "gw" }), /signature/],
    ["oversized", signed(1, { channels: { a: { unit: "x".repeat(300_000) } } }), /the limit is 256 kB/],
    ["deeply nested", `{"config":${"[".repeat(100_000)}`, /nested/],
    [
      "deeply nested within its signed text",
      signed(1, `{"watches":${"[".repeat(50_000)}${"]".repeat(50_000)}}`),
      /nested/,
    ],
    ["not JSON", "watches: {}", /not a JSON object/],
    ["a change of broker", signed(1, { ...NEW, mqtt: { url: "mqtt://127.0.0.1:1" } }), /mqtt cannot be set remotely/],
    ["a change of key", signed(1, { remote: { trustBroker: true } }), /remote cannot be set remotely/],
    ["a change of device", signed(1, { sources: { probe: { path: "/tmp/x" } } }), /sources.probe.path cannot be set/],
    ["for a source that it lacks", signed(1, { sources: { x: { interval: "1s" } } }), /not a source/],
    [
      "wrong in one part",
      signed(1, { watches: { ...NEW.watches, b: { type: "limit", channel: "b", abve: 1 } } }),
      /did you mean above/,
    ],
    [
      "too hungry for memory",
      signed(1, { watches: { a: big, b: big, c: big, d: big } }),
      /remote.maxMemory allows 32 MB/,
    ],
  ])("rejects an update that is %s", async (_, message, reason) => {
    const { rig, send } = await gateway();
    expect(await send(message)).toMatchObject({
      result: "rejected",
      configVersion: 0,
      reasons: [expect.stringMatching(reason)],
    });
    expect(watchNames(rig)).toEqual(["flow", "level"]);
    expect((await send(signed(1))).result).toBe("applied");
  });

  it("is off until enabled, and takes plain updates only from a broker that is expressly trusted", async () => {
    const plain = JSON.stringify({ gateway: "gw", version: 1, config: NEW });
    expect((await (await gateway({ remote: {} })).send(plain)).reasons[0]).toMatch(/is off/);
    expect((await (await gateway({ remote: { trustBroker: true } })).send(plain)).result).toBe("applied");
  });

  it("changes a source's interval and nothing else of it", async () => {
    const board = { type: "serial", path: writeTemp("port", ""), requests: { t: "R" }, interval: "1s" };
    const { rig, send } = await gateway({ sources: { board } });
    await rig.until(() => rig.agent.snapshot().troubles.length);
    expect((await send(signed(1, { sources: { board: { interval: "5s" } } }))).result).toBe("applied");
    await rig.until(() => rig.agent.snapshot().sources.length === 2);
    expect(rig.agent.config.sources.board).toMatchObject({ path: board.path, interval: 5000 });
  });

  it("rolls back an update that fails once applied, with what the removed watches had learned", async () => {
    const { rig, send, on } = await gateway();
    await send(signed(2, { watches: { high: LIMIT } }));
    const broken = vi.spyOn(LimitWatch.prototype, "observe").mockImplementationOnce(() => {
      throw new Error("out of order");
    });
    onTestFinished(() => broken.mockRestore());
    rig.step({ level: 1 });
    await rig.until(() => on("config/result").length === 2);
    expect(on("config/result")[1]).toMatchObject({
      version: 2,
      result: "rolled-back",
      configVersion: 0,
      reasons: [expect.stringContaining("out of order")],
    });
    expect([watchNames(rig), phaseOfFlow(rig), rig.kinds()]).toEqual([["flow", "level"], "watching", ["rolled-back"]]);
    expect((await send(signed(2))).result).toBe("ignored");
  });

  it("rolls back an update under which the agent dies twice, unless it had proved itself", async () => {
    const { rig, send, offline } = await gateway();
    const revive = (dead) => testRig({ ...offline, dataDir: asAfterKill(dead.dataDir) });
    await send(signed(2));
    const once = await revive(rig);
    const twice = await revive(once);
    expect([watchNames(once), watchNames(twice), twice.kinds()]).toEqual([
      ["flow", "high"],
      ["flow", "level"],
      ["rolled-back"],
    ]);
    rig.step(undefined, TRIAL_MS);
    expect(watchNames(await revive(await revive(rig)))).toEqual(["flow", "high"]);
  });

  it("lets the later change win, section by section, when the local file is reloaded", async () => {
    const { rig, send, settings } = await gateway();
    await send(signed(2, { ...NEW, sensitivity: "high" }));
    await rig.agent.reload(() => parseConfig({ ...settings, trends: false, gateway: "gw", logLevel: "warn" }));
    expect(watchNames(rig)).toEqual(["flow", "high"]);
    await rig.agent.reload(() => parseConfig({ ...settings, trends: false, gateway: "gw", watches: { flow: FLOW } }));
    expect([watchNames(rig), phaseOfFlow(rig), rig.agent.config.sensitivity]).toEqual([["flow"], "watching", "high"]);
    await rig.agent.reload(() => parseConfig({ ...settings, gateway: "renamed" }));
    expect([watchNames(rig), rig.lines.join()]).toEqual([["flow"], expect.stringContaining("gateway cannot change")]);
  });
});
