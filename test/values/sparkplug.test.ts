// The names in brackets are the ids of the Sparkplug 3 specification's rules, without their `tck-id-`.
import { readFileSync } from "node:fs";
import { decodePayload, encodePayload } from "sparkplug-payload/lib/sparkplugbpayload.js";
import proto from "sparkplug-payload/lib/sparkplugPayloadProto.js";
import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { LIMIT } from "../support/agent.js";
import { lacks } from "../support/needs.js";
import { until } from "../support/until.js";
import { plant } from "./plant.js";
import { dissect, tap } from "./wire.js";

const NCMD = "spBv1.0/sentinode/NCMD/gw";
const REBIRTH = { name: "Node Control/Rebirth", type: "Boolean", value: true };
const command = (...metrics) => Buffer.from(encodePayload({ timestamp: 1, metrics }));

/** Follows the node as a host does, and keeps what a host would object to. */
async function listen(broker, options) {
  const { client } = await broker.subscribe("spBv1.0/#", { gather: false, ...options });
  const host = { client, messages: [], tags: new Map(), objections: [], isAlive: false };
  host.of = (verb) => host.messages.filter((message) => message.verb === verb);
  host.value = (name) => host.tags.get(name)?.value;
  client.on("message", (topic, payload) => {
    const verb = topic.split("/")[2];
    if (!/^N(BIRTH|DATA|DEATH)$/.test(verb)) return;
    const { metrics, seq, timestamp } = decodePayload(payload);
    const bdSeq = Number(metrics.find(({ name }) => name === "bdSeq")?.value);
    const message = { topic, verb, metrics, bdSeq, seq: seq?.toNumber() };
    const object = (isWrong, rule) => isWrong && host.objections.push(rule);
    const times = metrics.map((metric) => Number(metric.timestamp));
    object(!timestamp || times.some(Number.isNaN), "payloads-nbirth-timestamp, payloads-ndata-timestamp");
    object(
      times.some((time, at) => time < times[at - 1]),
      "operational-behavior-data-publish-nbirth-order",
    );
    if (verb === "NBIRTH") {
      object(message.seq !== 0, "topics-nbirth-seq-num");
      Object.assign(host, { bdSeq, seq: 0, isAlive: true, tags: new Map(metrics.map((one) => [one.name, one])) });
    } else if (verb === "NDATA") {
      object(!host.isAlive, "payloads-ndata-order");
      object(message.seq !== (host.seq + 1) % 256, "payloads-ndata-seq-inc");
      object(
        metrics.some(({ name, type }) => host.tags.get(name)?.type !== type),
        "topics-nbirth-metric-reqs",
      );
      for (const metric of metrics) host.tags.set(metric.name, metric);
      host.seq = message.seq;
    } else {
      object(seq !== undefined || metrics.length !== 1, "payloads-ndeath-seq, topics-ndeath-payload");
      if (bdSeq === host.bdSeq) host.isAlive = false;
    }
    host.messages.push(message);
  });
  return host;
}

async function hosted(sparkplug = {}, settings = {}, mqtt = {}) {
  const site = await plant({ sparkplug, ...mqtt }, settings);
  site.wire = await tap(site.broker);
  site.url = site.wire.url;
  site.host = await listen(site.broker);
  site.shows = async (name, value) => {
    await site.rig.until(() => site.host.isAlive && site.host.value(name) === value, 100).catch(() => {});
    expect([site.host.isAlive, site.host.value(name)], name).toEqual([true, value]);
    expect(site.host.objections).toEqual([]);
    return site.host.tags.get(name);
  };
  await site.start();
  return site;
}

it.each(["a/b", "a+", "#", ""])("refuses the id '%s' [topic-structure-namespace-valid-group-id]", (id) => {
  for (const key of ["group", "node", "primaryHost"])
    expect(() => parseConfig({ mqtt: { url: "mqtt://127.0.0.1", sparkplug: { [key]: id } } })).toThrow(key);
});

describe.skipIf(lacks("mosquitto"))("Sparkplug B", () => {
  it("is born with every metric, and again for a new one [topics-nbirth-metric-reqs, payloads-nbirth-rebirth-req]", async () => {
    const channels = { flow: { unit: "L/min", label: "Main flow" }, door: { states: { 0: "closed", 1: "open" } } };
    const { rig, host, shows } = await hosted({ group: "Plant 1", node: "Pumps" }, { channels });
    rig.step({ flow: 29.5, door: 1, mode: "auto" });
    await shows("Channels/flow", 29.5);
    rig.step({ bdSeq: 7 });
    await shows("Channels/bdSeq", 7);
    const { topic, metrics } = host.of("NBIRTH").at(-1);
    expect(topic).toBe("spBv1.0/Plant 1/NBIRTH/Pumps");
    expect(Object.fromEntries(metrics.map(({ name, type, value }) => [name, `${type} ${value}`]))).toEqual({
      bdSeq: "Int64 0",
      "Node Control/Rebirth": "Boolean false",
      "Node Info/Open Incidents": "Int32 0",
      "Channels/flow": "Double 29.5",
      "Channels/door": "Boolean true",
      "Channels/mode": "String auto",
      "Channels/bdSeq": "Double 7",
      "Incidents/level": "String ",
    });
    expect(host.tags.get("Channels/flow").properties.engUnit.value).toBe("L/min");
    rig.step({ door: 2 });
    expect((await shows("Channels/door", 2)).type).toBe("Double");
  });

  it("sends only what has moved, and counts from 255 to 0 [payloads-ndata-seq-inc]", async () => {
    const { rig, host, shows } = await hosted({ interval: "1s" }, { channels: { still: { deadband: 1 } } });
    for (let flow = 0; flow < 262; flow++) {
      rig.step({ flow, still: 5 + (flow % 2) / 2 });
      await shows("Channels/flow", flow);
    }
    const data = host.of("NDATA");
    expect(data.map(({ seq }) => seq).slice(253, 257)).toEqual([254, 255, 0, 1]);
    expect(new Set(data.flatMap(({ metrics }) => metrics.map(({ name }) => name)))).toEqual(new Set(["Channels/flow"]));
    rig.step({ flow: 261, still: 5.25 }, 15 * 60_000);
    await shows("Channels/still", 5.25);
  });

  it("marks a silent channel stale, and good again [payloads-propertyset-quality-value-value]", async () => {
    const { rig, shows } = await hosted({}, { channels: { flow: { silentAfter: "1m" } } });
    rig.step({ flow: 1 });
    for (const flow of [30, 31]) {
      rig.step({ other: 1 }, 61_000);
      expect((await shows("Channels/flow", null)).properties.Quality).toEqual({ type: "Int32", value: 500 });
      rig.step({ flow }, 10_000);
      expect((await shows("Channels/flow", flow)).properties.Quality.value).toBe(192);
    }
  });

  it("shows each open incident at once, and needs no birth for a watch of the configuration", async () => {
    const watches = { level: LIMIT, heat: { ...LIMIT, channel: "heat" } };
    const { rig, host, shows } = await hosted({ interval: "1h" }, { watches });
    rig.step({ level: 3, heat: 3 });
    await shows("Channels/heat", 3);
    const births = host.of("NBIRTH").length;
    for (let round = 0; round < 2; round++) {
      for (let i = 0; i < 60; i++) rig.step({ level: 10, heat: 3 });
      rig.step({ level: 10, heat: 10 });
      expect(rig.agent.snapshot().incidents).toHaveLength(2);
      await shows("Node Info/Open Incidents", 2);
      for (const { id, summary, watch } of rig.events.filter(({ page }) => page).slice(-2))
        expect((await shows(`Incidents/${watch}`, summary)).properties.incident.value).toBe(id);
      rig.step({ level: 3, heat: 3 });
      await shows("Node Info/Open Incidents", 0);
      await shows("Incidents/heat", "");
    }
    expect(host.of("NBIRTH")).toHaveLength(births);
    rig.host.fault("unavailable", "unplugged");
    await shows("Incidents/probe", "probe: unplugged");
  });

  it("shows an incident that is over before the next message, also while a birth must wait", async () => {
    const { rig, host, shows } = await hosted({ interval: "1h" });
    rig.step({ level: 3 });
    await shows("Channels/level", 3);
    const shown = () =>
      host.messages.flatMap(({ metrics }) => metrics).filter(({ name, value }) => name === "Incidents/level" && value);
    for (let round = 1; round <= 6; round++) {
      rig.host.reading(new Map([["level", 10]]));
      rig.elapsed += 200;
      rig.step({ level: 3, ...(round > 2 && { [`new${round}`]: 1 }) }, 200);
      await rig.until(() => shown().length === round, 100);
      await shows("Incidents/level", "");
    }
    expect(shown().map(({ value }) => value)).toEqual(Array(6).fill("level is above 5: 10.0"));
  });

  it("answers a rebirth under the same bdSeq, at a bounded rate [operational-behavior-data-commands-rebirth-action-2, -3]", async () => {
    const { rig, host, shows, settle } = await hosted();
    await shows("Node Info/Open Incidents", 0);
    // As the specification prefers it: without a datatype.
    const metrics = [{ name: REBIRTH.name, booleanValue: true }];
    const bare = Buffer.from(proto.org.eclipse.tahu.protobuf.Payload.encode({ metrics }).finish());
    await host.client.publishAsync(NCMD, bare);
    await rig.until(() => host.of("NBIRTH").length === 2, 0);
    for (let i = 0; i < 10; i++) {
      await host.client.publishAsync(NCMD, command(REBIRTH), { qos: 1 });
      await settle();
    }
    expect(host.of("NBIRTH")).toHaveLength(3);
    rig.step(undefined, 10_000);
    await rig.until(() => host.of("NBIRTH").length === 4, 0);
    expect(host.of("NBIRTH").map(({ bdSeq }) => bdSeq)).toEqual([0, 0, 0, 0]);
  });

  it("does nothing for any other command", async () => {
    const { rig, host, shows, settle } = await hosted();
    rig.step({ flow: 29 });
    await shows("Channels/flow", 29);
    rig.step(undefined, 60_000);
    const count = host.messages.length;
    const write = { name: "Channels/flow", type: "Double", value: 1 };
    const others = [{ ...REBIRTH, value: false }, { ...REBIRTH, name: "Node Control/Reboot" }, write];
    for (const payload of [command(...others), "{}", "", Buffer.alloc(5000, 255)])
      await host.client.publishAsync(NCMD, payload, { qos: 1 });
    await settle();
    expect(host.messages).toHaveLength(count);
    rig.step({ flow: 20 });
    await shows("Channels/flow", 20);
  });

  it("dies and is born under the next bdSeq after a cut, a restart and a reload [message-flow-edge-node-birth-publish-will-message-payload-bdSeq]", async () => {
    const site = await hosted();
    const { host } = site;
    const restart = () => site.rig.agent.stop().then(site.start);
    const reload = (round) => site.reload({ sparkplug: { interval: `${round + 1}s` } });
    const cut = () => site.wire.ofNode().at(-1).cut();
    await site.shows("Node Info/Open Incidents", 0);
    for (const [round, end] of [cut, restart, reload, cut, restart, reload].entries()) {
      await end(round);
      await site.rig.until(() => host.isAlive && host.bdSeq === round + 1, 100);
      expect(host.of("NDEATH").at(-1).bdSeq).toBe(round);
      site.rig.step({ flow: round });
      await site.shows("Channels/flow", round);
    }
    site.rig.agent.store.note("bdSeq", 255);
    cut();
    await site.rig.until(() => host.isAlive && host.bdSeq === 0, 100);
    await site.reload({});
    await until(() => !host.isAlive);
  });

  it("is born with the present after each restart of the broker", async () => {
    const site = await plant({ sparkplug: true });
    const rig = await site.start();
    for (const last of [50, 70]) {
      await site.broker.stop();
      for (let flow = last - 10; flow <= last; flow++) rig.step({ flow }, 10_000);
      await site.broker.start();
      const host = await listen(site.broker);
      await rig.until(() => host.isAlive);
      await site.settle();
      expect(host.messages.map(({ verb }) => verb)).toEqual(["NBIRTH"]);
      expect(host.value("Channels/flow")).toBe(last);
      host.client.end(true);
    }
  });

  it("lives only while its primary host does [message-flow-edge-node-birth-publish-phid-wait, -phid-offline, operational-behavior-edge-node-termination-host-offline-timestamp]", async () => {
    const { rig, host, settle } = await hosted({ primaryHost: "scada" });
    const state = async (online, timestamp, id = "scada") => {
      await host.client.publishAsync(`spBv1.0/STATE/${id}`, JSON.stringify({ online, timestamp }), {
        qos: 1,
        retain: true,
      });
      await settle();
    };
    await state(true, 1, "another");
    await state(false, 1);
    await state("yes", 2);
    expect(host.messages).toEqual([]);
    for (const [round, timestamp] of [1000, 2000].entries()) {
      await state(true, timestamp);
      await rig.until(() => host.isAlive);
      expect(host.bdSeq).toBe(round);
      await state(false, timestamp - 1);
      expect(host.isAlive).toBe(true);
      await state(false, timestamp);
      await rig.until(() => rig.lines.filter((line) => line.startsWith("Sparkplug: connected")).length === round + 2);
      await settle();
      expect(host.isAlive).toBe(false);
    }
    expect(host.objections).toEqual([]);
  });

  it("takes 2,048 channels", async () => {
    const { rig, shows } = await hosted({}, { watches: {} });
    for (const base of [0, 0.5]) {
      rig.step(Object.fromEntries(Array.from({ length: 2048 }, (_, i) => [`sensor${i}`, base + i])), 10_000);
      await shows("Channels/sensor2047", base + 2047);
    }
  });

  it("passes the manual's ACL", async () => {
    const aclOf = (page) => /```acl\n(.*?)```/s.exec(readFileSync(page, "utf8"))[1];
    const acl = aclOf("docs/brokers.md") + aclOf("docs/control-room.md");
    const site = await plant({ username: "gw", sparkplug: { primaryHost: "scada" } }, {}, { acl });
    const host = await listen(site.broker, { username: "scada" });
    await host.client.publishAsync("spBv1.0/STATE/scada", '{"online":true,"timestamp":1}', { qos: 1, retain: true });
    const rig = await site.start();
    await rig.until(() => host.isAlive);
    await host.client.publishAsync(NCMD, command(REBIRTH));
    await rig.until(() => host.of("NBIRTH").length === 2);
    await rig.agent.stop();
    await until(() => !host.isAlive);
  });

  it.skipIf(lacks("tshark")).each(["5", "3.1.1"])(
    "keeps the rules of MQTT %s, as Wireshark reads it",
    async (protocol) => {
      const { rig, wire, broker, shows } = await hosted({}, {}, { protocol });
      for (const flow of [29, 20]) {
        rig.step({ flow }, 10_000);
        await shows("Channels/flow", flow);
      }
      await rig.agent.stop();
      await until(() => wire.ofNode()[0].chunks.at(-1).includes(0xe0));
      const packets = dissect(wire.ofNode()[0], broker.folder).filter((one) => one["mqtt.msgtype"][0] !== "12");
      const pick = (packet, ...names) =>
        names.map((name) => packet[`mqtt.${name}`]?.[0]?.replace(/^True$/, "1").replace(/^False$/, "0"));
      const [connect, subscribe, ...rest] = packets;
      // [principles-persistence-clean-session-311, -50]: the session is clean, and has no expiry interval (0x11).
      expect(pick(connect, "conflag.cleansess")).toEqual(["1"]);
      expect(connect["mqtt.property_id"] ?? []).not.toContain("0x11");
      // [payloads-ndeath-will-message-qos, -retain, message-flow-edge-node-birth-publish-will-message-topic]
      expect(pick(connect, "conflag.qos", "conflag.retain", "willtopic")).toEqual([
        "1",
        "0",
        "spBv1.0/sentinode/NDEATH/gw",
      ]);
      // [message-flow-edge-node-ncmd-subscribe]
      expect(pick(subscribe, "topic", protocol === "5" ? "subscription_options_qos" : "sub.qos")).toEqual([NCMD, "1"]);
      // [payloads-nbirth-qos, -retain, payloads-ndata-qos, -retain, operational-behavior-edge-node-intentional-disconnect-ndeath]
      const goodbye = rest.pop();
      const sent = rest.map((one) => [one["sparkplugb.messagetype"], ...pick(one, "qos", "retain")].join(" "));
      expect([...new Set(sent)]).toEqual(["NBIRTH 0 0", "NDATA 0 0", "NDEATH 1 0"]);
      expect(rest.filter((one) => !one["protobuf.field.number"] || one["_ws.malformed"])).toEqual([]);
      // [payloads-ndeath-will-message-publisher-disconnect-mqtt311, -mqtt50]
      expect(pick(goodbye, "msgtype", "disconnect.reason_code")).toEqual(["14", protocol === "5" ? "4" : undefined]);
    },
  );
});
