import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { backlog } from "../../bench/field/backlog.js";
import { fleet } from "../../bench/field/fleet.js";
import { eventNumbered, LIMIT } from "../support/agent.js";
import { jsonLines, sentinode, startSentinode, tempFolder, until, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";

describe.skipIf(lacks("mosquitto"))("a fleet", () => {
  it("takes one push, and consumers on a shared subscription get every event", async () => {
    const result = await fleet({ broker: await testBroker(), folder: tempFolder(), agents: 60, eventsEach: 2 });
    expect(result).toMatchObject({ applied: 60, raised: 120, missing: 0 });
    expect(result.leastToOneConsumer).toBeGreaterThan(0);
  });

  it("drains a long backlog in order", async () => {
    const result = await backlog({ broker: await testBroker(), folder: tempFolder(), events: 4000 });
    expect(result).toMatchObject({ received: 4000, outOfOrder: 0 });
  });

  it("push tells which gateways applied, rejected or have not answered", async () => {
    const broker = await testBroker();
    const { on } = await broker.subscribe("sentinode/+/status");
    const mqtt = { url: broker.url };
    await testRig({ gateway: "open", mqtt, remote: { trustBroker: true } });
    await testRig({ gateway: "shut", mqtt });
    await until(() => on("status").length === 2);
    const update = writeTemp("update.yaml", { sensitivity: "low" });
    const push = startSentinode([
      "config",
      "push",
      update,
      "open",
      "shut",
      "away",
      "--unsigned",
      "--url",
      broker.url,
      "--json",
      "--timeout",
      "5s",
    ]);
    expect(await push.exited).toBe(1);
    const results = Object.fromEntries(jsonLines(push.stdout).map(({ gateway, result }) => [gateway, result]));
    expect(results).toEqual({ open: "applied", shut: "rejected", away: "pending" });
  });

  it("tail drops duplicates, reports gaps and skips what is no event", async () => {
    const broker = await testBroker();
    const { client } = await broker.subscribe("none");
    const tail = startSentinode(["tail", "--url", broker.url, "--json"]);
    await until(() => tail.stderr.includes("following"));
    const messages = [1, 2, 1, 5, 3, 3].map((seq) => JSON.stringify(eventNumbered(seq)));
    for (const message of [
      "null",
      JSON.stringify(eventNumbered(9, { gateway: "other" })),
      ...messages,
      JSON.stringify(eventNumbered(1, { epoch: "new" })),
    ]) {
      client.publish("sentinode/gw/event/change/flow", message, { qos: 1 });
    }
    await until(() => tail.stdout.includes("gw:new:1"));
    expect(await tail.stop()).toBe(0);
    const lines = jsonLines(tail.stdout).map(({ id, from, to }) => id ?? `gap ${from}-${to}`);
    expect(lines).toEqual(["gw:e:1", "gw:e:2", "gap 3-4", "gw:e:5", "gw:e:3", "gw:new:1"]);
  });

  it("tail shows pages alone, and takes the other events for no gap", async () => {
    const broker = await testBroker();
    const { client } = await broker.subscribe("none");
    const tail = startSentinode(["tail", "--url", broker.url, "--json", "--pages"]);
    await until(() => tail.stderr.includes("following"));
    for (const [index, rest] of [{}, { incident: "gw:e:1" }, { severity: "info" }, { page: true }].entries())
      client.publish("sentinode/gw/event/change/flow", JSON.stringify(eventNumbered(index + 1, rest)), { qos: 1 });
    await until(() => tail.stdout.includes("gw:e:4"));
    expect(jsonLines(tail.stdout).map(({ seq }) => seq)).toEqual([1, 4]);
  });

  it("works under the ACL that the manual gives, which keeps a gateway to its own topics", async () => {
    const acl = /```acl\n([^`]*)```/.exec(readFileSync("docs/brokers.md", "utf8"))[1];
    const broker = await testBroker({ acl, users: { gw: "a", operator: "b", consumer: "c" } });
    const { on } = await broker.subscribe("$share/all/sentinode/+/event/#", { username: "consumer", password: "c" });
    const rig = await testRig({
      mqtt: { url: broker.url, username: "gw", passwordFile: writeTemp("p", "a") },
      remote: { trustBroker: true },
    });
    await rig.online();
    rig.step({ spare: 1 });
    const login = ["--url", broker.url, "--username", "operator", "--password-file", writeTemp("p", "b")];
    const push = startSentinode([
      "config",
      "push",
      writeTemp("u.yaml", { watches: { new: LIMIT } }),
      "--all",
      "--unsigned",
      ...login,
    ]);
    expect(await push.exited).toBe(0);
    expect(push.stdout).toContain("nothing watches spare;");
    rig.flip();
    await rig.until(() => on("/event/limit/new").length);
    expect(rig.lines.join()).not.toContain("refused");
    const { client } = await broker.subscribe("sentinode/gw/config/set", { username: "gw", password: "a" });
    for (const topic of ["sentinode/other/event/limit/x", "sentinode/gw/config/set"]) {
      await expect(client.publishAsync(topic, "x", { qos: 1 })).rejects.toThrow(/Not authorized/);
    }
  });
});

it("push finds a mistake in the update before it connects", () => {
  const update = writeTemp("update.yaml", "sensitivity: low\nmqtt: { url: 'mqtt://127.0.0.1' }");
  const { status, stderr } = sentinode(["config", "push", update, "gw", "--unsigned"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("update.yaml:2: mqtt cannot be set remotely")]);
});

it("keygen keeps the private key private, and never overwrites one", () => {
  const name = join(tempFolder(), "fleet");
  sentinode(["config", "keygen", name]);
  const key = readFileSync(`${name}.key`, "utf8");
  expect(statSync(`${name}.key`).mode & 0o777).toBe(0o600);
  expect([sentinode(["config", "keygen", name]).status, readFileSync(`${name}.key`, "utf8")]).toEqual([2, key]);
});
