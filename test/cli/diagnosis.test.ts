import { createPrivateKey, generateKeyPairSync } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { MINUTE } from "../../src/model/duration.js";
import { Connection, databaseFile } from "../../src/store/database.js";
import { lookUp } from "../../src/uplink/diagnosis/lookup.js";
import { packAnswer } from "../../src/uplink/diagnosis/messages.js";
import { encodeUpdate } from "../../src/uplink/update.js";
import { eventNumbered, LIMIT } from "../support/agent.js";
import { jsonLines, sentinode, startSentinode, tempFolder, until, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";

async function run(args, options = {}) {
  const command = startSentinode(args, options);
  return { status: await command.exited, stdout: command.stdout, stderr: command.stderr };
}

/** A gateway with one incident that is over and one that is open. Its clock stands still between steps. */
async function gateway(more = {}) {
  const broker = await testBroker();
  const { on, client } = await broker.subscribe("sentinode/#");
  const settings = {
    gateway: "gw",
    dataDir: tempFolder(),
    watches: { level: LIMIT },
    mqtt: { url: broker.url },
    ...more,
  };
  const config = writeTemp("config.json", settings);
  const rig = await testRig(settings);
  for (let i = 0; i < 50; i++) rig.step({ level: Math.sin(i) });
  rig.flip(3);
  await rig.until(() => on("/event/limit").length === 3);
  rig.step(undefined, 5000);
  /** Resolves with the next reply on the topic. */
  const send = async (kind, payload) => {
    const before = on(`/${kind}/result`).length;
    client.publish(`sentinode/gw/${kind}/get`, payload, { qos: 1 });
    await until(() => on(`/${kind}/result`).length > before);
    return on(`/${kind}/result`)[before];
  };
  const local = (...args) => run([...args, "--config", config]);
  const remote = (...args) => run([...args, "--url", broker.url]);
  return { broker, on, client, settings, rig, send, local, remote };
}

/** Adds events up to that `seq`, behind the agent's back. */
function fill(dataDir, first, last, more = {}) {
  const db = new Connection(databaseFile(dataDir));
  const insert = db.prepare("INSERT INTO events VALUES (?, ?, 0, ?, ?, ?)");
  db.transaction(() => {
    for (let seq = first; seq <= last; seq++) {
      const event = eventNumbered(seq, { watch: seq % 2 ? "odd" : "even", ...more });
      insert.run(seq, Date.parse(event.detectedAt), event.type, event.watch, JSON.stringify(event));
    }
  })();
  db.close();
}

describe.skipIf(lacks("mosquitto"))("a gateway that is asked over MQTT", () => {
  it.each([
    [["status"], /gw is running[\s\S]*above 5/],
    [["incidents"], /above 5/],
    [["events"], /no longer above/],
    [["events", "--pages", "--last", "1"], /above 5/],
    [["events", "--type", "limit", "--since", "2026-03-09T00:00:52Z", "--until", "2026-03-09T00:00:52Z"], /no longer/],
    [["events", "--watch", "levl"], /did you mean level/],
    [["show", "1"], /▲ detected[\s\S]*resolved by/],
    [["show", "77"], /no stored event is 77/],
  ])("prints %j as its own log does", async (args, expected) => {
    const { local, remote, rig } = await gateway();
    const answers = await Promise.all([remote(...args, "gw"), remote(...args, "gw", "--json")]);
    const own = await Promise.all([local(...args), local(...args, "--json")]);
    expect(answers).toEqual(own.map((one) => ({ ...one, stdout: one.stdout.replace(rig.dataDir, "<dataDir>") })));
    expect(answers[0].stdout + answers[0].stderr).toMatch(expected);
  });

  it("is named by a whole id, and reached through the broker of --config", async () => {
    const { local, remote, rig, on } = await gateway();
    await local("show", rig.events[0].id);
    expect(on("/diagnosis/get")).toEqual([]);
    expect(JSON.parse((await remote("show", rig.events[0].id, "--json")).stdout).event).toEqual(rig.events[0]);
    expect((await local("incidents", "gw")).stdout).toContain("above 5");
    expect(on("/diagnosis/get")).toHaveLength(2);
    expect(await remote("show", "1")).toMatchObject({ status: 2, stderr: expect.stringMatching(/name the gateway/) });
    expect(await remote("events", "gw", "-f")).toMatchObject({ status: 2, stderr: expect.stringMatching(/tail/) });
  });

  it("answers the operator, and no consumer, under the ACL that the manual gives", async () => {
    const acl = /```acl\n([^`]*)```/.exec(readFileSync("docs/brokers.md", "utf8"))[1];
    const { url } = await testBroker({ acl, users: { gw: "word", operator: "word", consumer: "word" } });
    const passwordFile = writeTemp("password", "word");
    await (await testRig({ mqtt: { url, username: "gw", passwordFile } })).online();
    const as = (name) => run(["incidents", "gw", "--url", url, "--username", name, "--password-file", passwordFile]);
    expect(await as("operator")).toMatchObject({ status: 0, stdout: "No incident is open.\n" });
    expect(await as("consumer")).toMatchObject({ status: 1, stderr: expect.stringMatching(/check its ACL/) });
  });

  it("sends a long list in pages, and says where a longer one is cut", async () => {
    const { remote, rig } = await gateway();
    fill(rig.dataDir, 4, 10_500);
    const some = await remote("events", "gw", "--json", "--watch", "even", "--last", "2100");
    expect(jsonLines(some.stdout).map(({ seq }) => seq)).toEqual(Array.from({ length: 2100 }, (_, i) => 6302 + 2 * i));
    const all = await remote("events", "gw", "--json");
    expect([some.status, all.status, jsonLines(all.stdout).length]).toEqual([0, 1, 10_000]);
    expect(all.stderr).toMatch(/cut after 10000 events, at 2026-03-09 02:46:40Z/);
  }, 120_000);

  it("joins an answer of several parts, each within a broker's limit", async () => {
    const { local, remote, rig, on } = await gateway();
    for (let seq = 4; seq < 30; seq++)
      fill(rig.dataDir, seq, seq, { summary: Array.from({ length: 400 }, Math.random).join(" ") });
    expect(await remote("events", "gw")).toEqual(await local("events"));
    const sizes = on("/diagnosis/result").map((reply) => JSON.stringify(reply).length);
    expect([sizes.length > 2, Math.max(...sizes) < 64_000]).toEqual([true, true]);
  });

  it("keeps its paths, and input that it could not read, to itself", async () => {
    const folder = tempFolder();
    const script = writeTemp("probe.sh", "echo 'a=1'; echo '<<< hunter2 >>>'", folder);
    const sources = {
      gone: { type: "command", command: [join(folder, "missing")] },
      odd: { type: "command", command: ["sh", script] },
    };
    const { local, remote, rig } = await gateway({ sources });
    await rig.until(() => {
      const { sources, troubles } = rig.agent.snapshot();
      return sources.some(({ unread }) => unread) && troubles.some(({ summary }) => summary.includes(folder));
    }, 100);
    rig.step(undefined, 6 * MINUTE);
    rig.agent.store.flush();
    const own = (await local("status", "--json")).stdout;
    expect([own.includes(folder), own.includes("hunter2")]).toEqual([true, true]);
    const told = (await Promise.all([remote("status", "gw", "--json"), remote("events", "gw")])).map(
      (one) => one.stdout,
    );
    for (const text of told) expect(text).toContain("<command>");
    for (const secret of [folder, rig.dataDir, "hunter2"]) expect(told.join()).not.toContain(secret);
  });

  it("ignores a retained request, and bounds the others in size and rate", async () => {
    const { on, client, rig, settings } = await gateway();
    await rig.agent.stop();
    await client.publishAsync("sentinode/gw/diagnosis/get", '{"ask":"status","request":"kept"}', {
      qos: 1,
      retain: true,
    });
    const again = await testRig(settings);
    await again.until(() => on("/status").at(-1).status === "online");
    const replies = () => on("/diagnosis/result");
    const payloads = [" ".repeat(9000), "[]", '{"ask":"reboot"}', '{"ask":"events","last":-1}'];
    for (const payload of payloads) client.publish("sentinode/gw/diagnosis/get", payload, { qos: 1 });
    await again.until(() => replies().length >= 4, 0);
    expect(replies().map(({ error }) => error)).toEqual(
      [/the limit is 8/, /not a JSON object/, /^ask: /, /^last: /].map((text) => expect.stringMatching(text)),
    );
    for (let i = 0; i < 300; i++) client.publish("sentinode/gw/diagnosis/get", '{"ask":"incidents"}', { qos: 1 });
    await again.until(() => replies().filter(({ data }) => data).length >= 4, 0);
    expect(replies().some(({ error }) => /busy/.test(error))).toBe(true);
    expect(replies().length).toBeLessThan(60);
  });

  it("answers twenty requests a minute", async () => {
    const { on, rig, send } = await gateway();
    const ask = () => send("diagnosis", '{"ask":"incidents"}');
    for (let i = 1; i <= 20; i++) {
      expect(await ask()).toMatchObject({ accepted: true });
      await rig.until(() => on("/diagnosis/result").length === 2 * i, 0);
    }
    expect((await ask()).error).toMatch(/20 a minute/);
    rig.step(undefined, 3000);
    expect(await ask()).toMatchObject({ accepted: true });
  }, 120_000);

  it("answers at once after its connection was lost in the middle of an answer", async () => {
    const { broker, remote, rig, send } = await gateway();
    expect(await send("diagnosis", '{"request":"a","ask":"status"}')).toMatchObject({ accepted: true });
    await broker.stop();
    await sleep(2000);
    await broker.start();
    await rig.online();
    expect((await remote("incidents", "gw", "--timeout", "15s")).stdout).toMatch(/above 5/);
  });

  it("repeats a request that went unheard, and says when the gateway goes halfway", async () => {
    const broker = await testBroker();
    const { on, client } = await broker.subscribe("sentinode/#");
    const asked = run(["status", "gw", "--url", broker.url, "--timeout", "1h"]);
    await until(() => on("/diagnosis/get").length >= 2);
    const [{ request }] = on("/diagnosis/get");
    await client.publishAsync("sentinode/gw/diagnosis/result", JSON.stringify({ v: 1, request, accepted: true }));
    await client.publishAsync("sentinode/gw/status", '{"v":1,"status":"offline","reason":"lost"}');
    expect((await asked).stderr).toMatch(/gw is offline: the broker has lost it/);
  });

  it("says that it is offline, too old or unknown", async () => {
    const { remote, rig, client } = await gateway();
    await rig.agent.stop();
    await client.publishAsync("sentinode/old/status", '{"v":1,"status":"online"}', { qos: 1, retain: true });
    const told = await Promise.all([
      remote("status", "gw", "--timeout", "1h"),
      remote("status", "old", "--timeout", "3s"),
      remote("status", "nobody", "--timeout", "3s"),
    ]);
    expect(told).toEqual(
      [/gw is offline: its agent was stopped/, /online, but.*too old/, /no status on this broker/].map((text) => ({
        ...{ status: 1, stdout: "" },
        stderr: expect.stringMatching(text),
      })),
    );
  });
});

describe.skipIf(lacks("mosquitto"))("with remote.signedRequests", () => {
  async function guarded() {
    const key = join(tempFolder(), "fleet");
    sentinode(["config", "keygen", key]);
    const made = await gateway({ remote: { publicKeyFile: `${key}.pub`, signedRequests: true } });
    return { ...made, key, own: createPrivateKey(readFileSync(`${key}.key`)) };
  }

  it("answers a signed command once, whatever the gateway's clock says", async () => {
    const { remote, key, on, send } = await guarded();
    expect(await remote("incidents", "gw")).toMatchObject({ status: 1, stderr: expect.stringMatching(/--sign/) });
    expect((await remote("incidents", "gw", "--sign", `${key}.key`)).stdout).toContain("above 5");
    expect((await send("diagnosis", JSON.stringify(on("/diagnosis/get").at(-1)))).error).toMatch(/has been used/);
    rmSync(`${key}.pub`);
    const { stderr } = await remote("incidents", "gw", "--sign", `${key}.key`);
    expect(stderr).toBe("gw refused: the gateway cannot read its remote.publicKeyFile\n");
  });

  it("holds history/get to it too, and refuses what is forged, misdirected or old", async () => {
    const { send, own, rig, settings, on } = await guarded();
    const { challenge, channels } = await send("history", '{"event":1}');
    expect(channels).toBeUndefined();
    const signed = (more = {}, key = own) =>
      encodeUpdate({ kind: "history", gateway: "gw", version: challenge, config: '{"event":1}', ...more }, key);
    for (const [payload, reason] of [
      [signed({}, generateKeyPairSync("ed25519").privateKey), /does not match/],
      [signed({ gateway: "two" }), /another gateway/],
      [signed({ gateway: "two" }).replace('"two"', '"gw"'), /does not match/],
      [signed({ kind: "diagnosis" }).replace('"diagnosis"', '"history"'), /does not match/],
    ])
      expect((await send("history", payload)).error).toMatch(reason);
    expect((await send("history", signed())).channels).toMatchObject([{ name: "level" }]);
    expect((await send("history", signed())).error).toMatch(/has been used/);
    rig.step(undefined, 2 * MINUTE);
    const late = await send("history", signed({ config: '{"event":2}' }));
    expect(late.error).toMatch(/too old/);
    await rig.agent.stop();
    const again = await testRig(settings);
    await again.until(() => on("/status").at(-1).status === "online");
    expect((await send("history", signed({ version: late.challenge }))).error).toMatch(/too old/);
  });
});

describe.skipIf(lacks("mosquitto"))("an answer", () => {
  /** Runs a command against a stand-in for a gateway, which gives these replies. */
  async function answered(args, replies) {
    const broker = await testBroker();
    const { client } = await broker.subscribe("sentinode/gw/diagnosis/get");
    client.on("message", (_, payload) => {
      const { request } = JSON.parse(payload);
      for (const reply of replies)
        client.publish("sentinode/gw/diagnosis/result", JSON.stringify({ v: 1, request, ...reply }), { qos: 1 });
    });
    return run([...args, "gw", "--url", broker.url]);
  }
  const whole = async (found) => ({
    part: 0,
    parts: 1,
    data: (await packAnswer(Buffer.from(JSON.stringify({ found }))))[0],
  });
  const page = (more) => ({ events: [eventNumbered(1, more)], hasMore: false, lastSeq: 1 });
  const detail = (more) => ({
    event: eventNumbered(1),
    outcome: { state: "open" },
    from: 0,
    to: 1,
    traces: [],
    ...more,
  });

  it("counts only for its own request, and cannot steer the terminal", async () => {
    const other = { ...(await whole(page({ summary: "other" }))), request: "other" };
    const { stdout } = await answered(["events"], [other, await whole(page({ summary: "a\x1b[2Jb" }))]);
    expect(stdout).toMatch(/a\\u001b\[2Jb\n$/);
    expect((await answered(["status"], [{ error: "a\x1b[2J\nb" }])).stderr).toBe("gw refused: a\\u001b[2J b\n");
  });

  it.each([
    [["status"], {}, /at gateway/],
    [["events"], page({ detectedAt: "soon" }), /at events.0.detectedAt/],
    [["show", "1"], detail({ event: eventNumbered(1, { weights: [1e9] }) }), /at event.weights.0/],
    [["show", "1"], detail({ picture: { layout: { width: 1e6, height: 1e6 }, before: [], after: [] } }), /at picture/],
  ])("to %j is checked before anything is printed", async (args, found, where) => {
    const told = await answered(args, [await whole(found)]);
    expect(told).toEqual({ status: 1, stdout: "", stderr: expect.stringMatching(where) });
  });

  it("is not unpacked beyond its bound", async () => {
    const data = gzipSync(JSON.stringify({ found: page(), pad: " ".repeat(20e6) })).toString("base64");
    expect((await answered(["events"], [{ part: 0, parts: 1, data }])).stderr).toMatch(/damaged or too large/);
  });
});

describe("a lookup", () => {
  const scan = (dataDir) => ({
    ...{ gateway: "gw", dataDir, maxBytes: 1, paths: [] },
    question: { ask: "events", pages: true, watch: "odd" },
  });

  it("leaves the agent's thread idle through a long scan, and is ended at its deadline", async () => {
    const { dataDir } = await testRig();
    fill(dataDir, 1, 100_000, { severity: "info" });
    const { signal } = new AbortController();
    const before = performance.eventLoopUtilization();
    expect(JSON.parse(await lookUp(scan(dataDir), signal)).found).toMatchObject({ events: [], lastSeq: 100_000 });
    expect(performance.eventLoopUtilization(before).utilization).toBeLessThan(0.5);
    await expect(lookUp(scan(dataDir), signal, 20)).rejects.toThrow(/took more than 20 ms/);
  }, 60_000);
});
