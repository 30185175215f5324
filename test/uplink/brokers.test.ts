import { readFileSync } from "node:fs";
import url from "node:url";
import { describe, expect, it, vi } from "vitest";
import { parse } from "yaml";
import { LIMIT } from "../support/agent.js";
import { certificates } from "../support/certificates.js";
import { writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { freePort } from "../support/mosquitto.js";
import { lacks } from "../support/needs.js";
import { startSource, until } from "../support/source.js";
import { lastSecond, standIn } from "../support/stand-in.js";

const manual = readFileSync("docs/brokers.md", "utf8");
const block = (title, language) => manual.split(`## ${title}`)[1].split(`\`\`\`${language}\n`)[1].split("```")[0];
const documented = (title) => parse(block(title, "yaml"));
const watches = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`w${i}`, { ...LIMIT, channel: i ? `c${i}` : "level" }]));
const distinct = (bodies, key) => [...new Set(bodies.map((body) => body[key]))];
const overRate = (packet, past) => (packet.cmd === "publish" && lastSecond(past).length >= 100 ? "rate" : undefined);
const serverTls = (file) => ({
  key: readFileSync(file("server.key")),
  cert: readFileSync(file("server.pem")),
  ca: readFileSync(file("ca.pem")),
});

/** The published quotas of a connection to AWS IoT Core, and the policy in the manual. */
function awsBreach(packet, past) {
  const { cmd, topic = "", retain, will, clientId, subscriptions = [] } = packet;
  const allows = (action, resource) =>
    JSON.parse(block("AWS IoT Core", "json")).Statement.some(
      ({ Action, Resource }) =>
        [Action].flat().includes(`iot:${action}`) &&
        [Resource].flat().some((arn) => new RegExp(`^${arn.split(":")[5].replaceAll("*", ".*")}$`).test(resource)),
    );
  const mayPublish = (message) =>
    allows("Publish", `topic/${message.topic}`) &&
    (!message.retain || allows("RetainPublish", `topic/${message.topic}`));
  if (cmd === "connect" && !(allows("Connect", `client/${clientId}`) && mayPublish(will))) return "policy";
  if (subscriptions.length > 8) return "filters";
  if (
    subscriptions.some(
      (one) => !allows("Subscribe", `topicfilter/${one.topic}`) || !allows("Receive", `topic/${one.topic}`),
    )
  )
    return "policy";
  if (cmd !== "publish") return undefined;
  if (!mayPublish({ topic, retain })) return "policy";
  return topic.split("/").length > 8 || Buffer.byteLength(topic) > 256 ? "topic" : overRate(packet, past);
}

/** Raises some events, and waits for them and for every watch's state. */
async function expectAllThrough(broker, settings, events = 30, login = {}) {
  const { on } = await broker.subscribe("sentinode/#", login);
  const rig = await testRig({ watches: watches(110), ...settings });
  rig.flip(events);
  await rig.until(
    () => distinct(on("/state/"), "watch").length === 110 && distinct(on("/event/"), "seq").length >= events,
    1,
  );
  expect(
    distinct(on("/event/"), "seq")
      .toSorted((a, b) => a - b)
      .slice(0, events),
  ).toEqual(rig.events.slice(0, events).map(({ seq }) => seq));
  expect(rig.agent.snapshot().refused).toBe(0);
}

describe.skipIf(lacks("mosquitto"))("a broker with limits", () => {
  it.each([
    [["retain_available false"], {}],
    [["max_qos 0"], {}],
    [["retain_available false", "max_qos 0"], {}],
    [["retain_available false"], { protocol: "3.1.1", retain: false }],
  ])("gets everything with %j and %j", async (lines, options) => {
    const broker = await testBroker({ lines });
    await expectAllThrough(broker, { mqtt: { url: broker.url, ...options } });
  });

  it("at QoS 0, keeps an event until the broker has shown that it read it", async () => {
    const broker = await testBroker({ lines: ["max_qos 0"] });
    const rig = await testRig({ mqtt: { url: broker.url } });
    rig.flip();
    await rig.until(() => rig.agent.snapshot().backlog === 0);
    broker.freeze();
    const before = rig.agent.snapshot().uplink.bytesSent;
    rig.flip(3);
    await rig.until(() => rig.agent.snapshot().uplink.bytesSent > before);
    await broker.stop("SIGKILL");
    await rig.until(() => !rig.agent.snapshot().uplink.connected);
    expect(rig.agent.snapshot().backlog).toBe(3);
  });

  it.each([
    ["says that its quota is exceeded", true, 1],
    ["hangs up", false, 2],
  ])("is sent less when it %s", async (_, isPolite, connections) => {
    const broker = await testBroker();
    const front = await standIn(broker, { breach: overRate, isPolite });
    await expectAllThrough(broker, { mqtt: { url: front.url } }, 4);
    expect([front.breaches[0], front.connections]).toEqual(["rate", connections]);
  });

  it("gets events though it has no room for any retained state", async () => {
    const broker = await testBroker();
    const front = await standIn(broker, {
      breach: ({ topic }) => (topic?.includes("/state/") ? "rate" : undefined),
      isPolite: true,
    });
    const { on } = await broker.subscribe("sentinode/#");
    const rig = await testRig({ mqtt: { url: front.url }, watches: watches(110) });
    await rig.until(() => front.breaches.length > 0);
    rig.flip(2);
    await rig.until(() => on("/event/").length >= 2);
    expect(front.breaches.length).toBeLessThan(330);
  });

  it("is reached without url.parse, of which Node 24 warns", async () => {
    const [broker, spy] = [await testBroker(), vi.spyOn(url, "parse")];
    await (await testRig({ mqtt: { url: broker.url } })).online();
    expect(spy).not.toHaveBeenCalled();
  });
});

describe.skipIf(lacks("mosquitto") || lacks("openssl"))("the documented configuration", () => {
  it("serves for Mosquitto", async () => {
    const [file, port, { gateway, mqtt }] = [certificates(), await freePort(), documented("Mosquitto")];
    const own = block("Mosquitto", "conf")
      .split("\n")
      .filter((line) => !/^(?:listener|\w+file|\w+_file|persistence_location) /.test(line));
    const lines = [
      `listener ${port} 127.0.0.1`,
      `certfile ${file("server.pem")}`,
      `keyfile ${file("server.key")}`,
      ...own,
    ];
    const broker = await testBroker({
      users: { [mqtt.username]: "a", operator: "b" },
      acl: block("Mosquitto", "acl"),
      lines,
    });
    const local = {
      url: `mqtts://127.0.0.1:${port}`,
      caFile: file("ca.pem"),
      passwordFile: writeTemp("password", "a"),
    };
    await expectAllThrough(broker, { gateway, mqtt: { ...mqtt, ...local } }, 30, {
      username: "operator",
      password: "b",
    });
  });

  it("keeps within the limits of AWS IoT Core", async () => {
    const [file, { gateway, mqtt }] = [certificates(), documented("AWS IoT Core")];
    const broker = await testBroker({ lines: ["max_qos 1", "max_packet_size 131072", "max_keepalive 1200"] });
    const tls = { ...serverTls(file), requestCert: true, ALPNProtocols: ["x-amzn-mqtt-ca"] };
    const front = await standIn(broker, { breach: awsBreach, tls });
    const local = { url: front.url, caFile: file("ca.pem"), certFile: file("gw.pem"), keyFile: file("gw.key") };
    await expectAllThrough(broker, { gateway, mqtt: { ...mqtt, ...local } });
    expect(front).toMatchObject({ breaches: [], connections: 1 });
  });

  it("keeps within the limits of EMQX Serverless", async () => {
    const [file, { mqtt }] = [certificates(), documented("EMQX")];
    const broker = await testBroker({ users: { [mqtt.username]: "a" }, lines: ["max_packet_size 1048576"] });
    const breach = (packet, past) => {
      if (packet.clientId?.length > (packet.protocolVersion === 5 ? 256 : 23)) return "client id";
      return [...past, packet].flatMap(({ subscriptions = [] }) => subscriptions).length > 10 ? "filters" : undefined;
    };
    const front = await standIn(broker, { breach, tls: serverTls(file) });
    const local = { url: front.url, caFile: file("ca.pem"), passwordFile: writeTemp("password", "a") };
    const settings = { gateway: "a-gateway-with-a-long-name", homeAssistant: true, mqtt: { ...mqtt, ...local } };
    await expectAllThrough(broker, settings, 30, { username: mqtt.username, password: "a" });
    expect(front).toMatchObject({ breaches: [], connections: 1 });
  });

  it("lets a source read twenty topics from AWS IoT Core, with a certificate on port 443", async () => {
    const [file, broker] = [certificates(), await testBroker()];
    const tls = { ...serverTls(file), requestCert: true, ALPNProtocols: ["x-amzn-mqtt-ca"] };
    const front = await standIn(broker, { breach: ({ subscriptions }) => subscriptions?.length > 8 && "filters", tls });
    const topic = Array.from({ length: 20 }, (_, i) => `tank/${i}`);
    await (await broker.subscribe("none")).client.publishAsync("tank/19", "4.5", { retain: true, qos: 1 });
    const login = { caFile: file("ca.pem"), certFile: file("gw.pem"), keyFile: file("gw.key"), alpn: "x-amzn-mqtt-ca" };
    const { values } = await startSource({ type: "mqtt", url: front.url, topic, ...login });
    await until(() => values("tank.19").length > 0);
    expect([Number(values("tank.19")[0]), front.breaches]).toEqual([4.5, []]);
  });
});
