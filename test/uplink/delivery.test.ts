import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { startBroker } from "../../src/demo/broker.js";
import { backOffMs } from "../../src/uplink/link.js";
import { LIMIT } from "../support/agent.js";
import { certificates } from "../support/certificates.js";
import { sentinode, until, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { freePort } from "../support/mosquitto.js";
import { lacks } from "../support/needs.js";

const seqs = (events) => [...new Set(events.map(({ seq }) => seq))];
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** The first five delays pass twenty times as fast. The timeouts, which are longer, stay as they are. */
function shortenBackOff() {
  const real = setTimeout;
  const spy = vi
    .spyOn(globalThis, "setTimeout")
    .mockImplementation((work, ms, ...args) => real(work, ms <= backOffMs(4, 1) ? ms / 20 : ms, ...args));
  onTestFinished(() => spy.mockRestore());
}

describe.skipIf(lacks("mosquitto"))("delivery", () => {
  it("sends a backlog in order after being started and restarted offline", async () => {
    const broker = await testBroker();
    const offline = { url: `mqtt://127.0.0.1:${await freePort()}` };
    const first = await testRig({ mqtt: offline });
    first.flip(100);
    await first.agent.stop();
    const second = await testRig({ mqtt: offline, dataDir: first.dataDir });
    second.flip(50);
    await second.agent.stop();
    const { on } = await broker.subscribe("sentinode/#");
    const third = await testRig({ mqtt: { url: broker.url }, dataDir: first.dataDir });
    await third.until(() => on("/status").at(-1)?.backlog === 0);
    expect(on("/status")[0].backlog).toBe(150);
    expect(on("/event/")).toEqual([...first.events, ...second.events]);
  });

  it("tells a restarted broker its status and states again, and still hears requests", async () => {
    const broker = await testBroker();
    const rig = await testRig({ mqtt: { url: broker.url } });
    await rig.online();
    await broker.stop("SIGKILL");
    rig.flip();
    await broker.start();
    await rig.until(() => rig.agent.snapshot().backlog === 0);
    const { on, client } = await broker.subscribe("sentinode/#");
    client.publish("sentinode/gw/history/get", '{"event":1}');
    await until(() => on("history/result").length);
    expect(on("/status").at(-1)).toMatchObject({ status: "online", configVersion: 0 });
    expect(on("/state/level").at(-1)).toMatchObject({ phase: "watching", active: true });
  });

  it("keeps an event that the broker refuses, shows it, sends the rest, and delivers it once allowed", async () => {
    const acl = "topic readwrite sentinode/#\ntopic deny sentinode/gw/event/limit/secret\n";
    const broker = await testBroker({ acl });
    const { on } = await broker.subscribe("sentinode/#");
    const rig = await testRig({
      mqtt: { url: broker.url },
      watches: { level: LIMIT, secret: { ...LIMIT, channel: "b" } },
    });
    rig.step({ b: 10 });
    rig.flip(3);
    await rig.until(() => on("/status").at(-1)?.refused === 1 && on("/event/").length === 3);
    expect(seqs(on("/event/"))).toEqual([2, 3, 4]);
    const { stdout } = sentinode(["status", "--config", writeTemp("c.json", { dataDir: rig.dataDir })]);
    expect(stdout).toMatch(/is running[\s\S]*1 refused by the broker\n.*:1 \(Not authorized\): b is above 5/);

    await broker.stop();
    broker.configure({});
    await broker.start();
    const later = await broker.subscribe("sentinode/#");
    await rig.online();
    rig.step(undefined, 60_000);
    await rig.until(() => rig.agent.snapshot().refused === 0, 1000);
    await until(() => later.on("/event/limit/secret").length);
    expect(later.on("/event/limit/secret")[0]).toEqual(rig.events[0]);
  });

  it.each(["5", "3.1.1"])("gets past an event that is too large for the broker, on MQTT %s", async (protocol) => {
    const broker = await testBroker({ lines: ["max_packet_size 600"] });
    const { on } = await broker.subscribe("sentinode/+/event/#");
    shortenBackOff();
    const rig = await testRig({ mqtt: { url: broker.url, protocol } });
    rig.host.notice("reset", "x".repeat(600));
    rig.flip(2);
    await rig.until(() => on("/event/").length === 2 && rig.agent.snapshot().backlog === 0);
    expect(seqs(on("/event/"))).toEqual([2, 3]);
    expect(rig.agent.snapshot().refused).toBe(1);
  });

  it("has only that event refused which is past Mosquitto's message_size_limit, for its size", async () => {
    // With no bound on its queue, Mosquitto 2.0.11 hangs up after any refusal of this kind.
    const broker = await testBroker({ lines: ["message_size_limit 1200", "max_queued_messages 1000"] });
    const { on } = await broker.subscribe("sentinode/+/event/#");
    const rig = await testRig({ mqtt: { url: broker.url } });
    rig.host.notice("reset", "€".repeat(600));
    rig.flip(2);
    await rig.until(() => on("/event/").length === 2 && rig.agent.snapshot().backlog === 0);
    expect([rig.agent.snapshot().refused, rig.lines.join()]).toEqual([1, expect.stringMatching(/too large/)]);
    expect(rig.lines.find((line) => line.includes("lost mqtt"))).toBeUndefined();
  });

  it.each(["5", "3.1.1"])("says that another gateway has its name, on MQTT %s", async (protocol) => {
    const broker = await testBroker();
    shortenBackOff();
    const settings = { gateway: "twin", mqtt: { url: broker.url, protocol } };
    const [rig] = [await testRig(settings), await testRig(settings)];
    await rig.until(() => rig.lines.join().includes("another client"));
    expect(rig.lines.join()).toMatch(/the id sentinode-twin, so give each gateway a name of its own/);
  });

  it("keeps trying a refused login, logs no password, and takes up a corrected one", async () => {
    const broker = await testBroker({ users: { gw: "right-secret" } });
    const passwordFile = writeTemp("password", "wrong-secret\n");
    const rig = await testRig({ mqtt: { url: broker.url, username: "gw", passwordFile } });
    const { on } = await broker.subscribe("sentinode/#", { username: "gw", password: "right-secret" });
    rig.flip(2);
    await rig.until(() => /check the username and the password/.test(rig.agent.snapshot().uplink.problem));
    writeFileSync(passwordFile, "\ufeffright-secret\r\n");
    await rig.until(() => on("/event/").length === 2);
    expect(rig.agent.snapshot().uplink.protocol).toBe("5");
    expect(rig.lines.join()).not.toContain("secret");
  });

  it.skipIf(lacks("openssl"))("refuses a broker with the wrong certificate, and logs in with its own", async () => {
    const file = certificates();
    const port = await freePort();
    const tls = [`cafile ${file("ca.pem")}`, `certfile ${file("server.pem")}`, `keyfile ${file("server.key")}`];
    const broker = await testBroker({ lines: [`listener ${port} 127.0.0.1`, ...tls, "require_certificate true"] });
    const { on } = await broker.subscribe("sentinode/#");
    const caFile = writeTemp("ca.pem", readFileSync(file("stranger.pem")));
    const url = `mqtts://127.0.0.1:${port}`;
    const rig = await testRig({ mqtt: { url, caFile, certFile: file("gw.pem"), keyFile: file("gw.key") } });
    const anonymous = await testRig({ gateway: "other", mqtt: { url, caFile: file("ca.pem") } });
    rig.flip(2);
    await rig.until(() => /as caFile/.test(rig.agent.snapshot().uplink.problem));
    await anonymous.until(() => anonymous.lines.some((line) => line.includes("cannot connect")));
    expect(on("sentinode/")).toEqual([]);
    writeFileSync(caFile, readFileSync(file("ca.pem")));
    await rig.until(() => on("/event/").length === 2);
    expect(on("/other/")).toEqual([]);
  });

  it("speaks over WebSockets, with a password from the environment", async () => {
    const port = await freePort();
    const lines = [`listener ${port} 127.0.0.1`, "socket_domain ipv4", "protocol websockets"];
    const broker = await testBroker({ users: { gw: "secret" }, lines });
    const { on } = await broker.subscribe("sentinode/#", { username: "gw", password: "secret" });
    process.env.TEST_BROKER_PASSWORD = "secret";
    const mqtt = { url: `ws://127.0.0.1:${port}/mqtt`, username: "gw", passwordEnv: "TEST_BROKER_PASSWORD" };
    const rig = await testRig({ mqtt });
    rig.flip(30);
    await rig.until(() => on("/event/").length >= 30);
    expect(seqs(on("/event/"))).toEqual(upTo(30));
    expect(rig.agent.snapshot().uplink.bytesSent).toBeGreaterThan(JSON.stringify(rig.events).length);
  });

  it("keeps a watch's name within one topic level, and clears the state of a watch that is gone", async () => {
    const broker = await testBroker();
    const { messages, on } = await broker.subscribe("sentinode/#");
    const rig = await testRig({ mqtt: { url: broker.url }, watches: { "a/b+#%\0": LIMIT } });
    rig.flip();
    await rig.until(() => on("/event/").length && on("/state/").length);
    expect(messages.map(({ topic }) => topic)).toContain("sentinode/gw/event/limit/a%2Fb%2B%23%25%00");
    await rig.agent.stop();
    await until(() => on("/status").at(-1).reason === "stopped");
    const next = await testRig({ mqtt: { url: broker.url }, dataDir: rig.dataDir });
    await next.until(() => on("/state/a%2F").at(-1) === "");
  });

  it("sends nothing while nothing happens", async () => {
    const broker = await testBroker();
    const { on } = await broker.subscribe("sentinode/#");
    const rig = await testRig({ mqtt: { url: broker.url } });
    rig.step({ level: 1 });
    await rig.until(() => on("/state/level").length);
    const before = rig.agent.snapshot().uplink.bytesSent;
    for (let i = 0; i < 3600; i++) rig.step({ level: Math.sin(i) });
    expect(rig.agent.snapshot().uplink.bytesSent).toBe(before);
  });
});

it("falls back to MQTT 3.1.1 with a broker that speaks no 5", async () => {
  const broker = await startBroker(0);
  onTestFinished(() => broker.close());
  const rig = await testRig({ mqtt: { url: `mqtt://127.0.0.1:${broker.port}` } });
  rig.flip(5);
  await rig.until(() => rig.agent.snapshot().backlog === 0);
  expect(rig.agent.snapshot().uplink.protocol).toBe("3.1.1");
});

it("backs off from half a second to a minute, with jitter", () => {
  expect([backOffMs(0, 0), backOffMs(0, 1), backOffMs(3, 1)]).toEqual([250, 500, 4000]);
  expect([backOffMs(5000, 0), backOffMs(5000, 1)]).toEqual([30_000, 60_000]);
});
