import { createPrivateKey, generateKeyPairSync } from "node:crypto";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { HOUR } from "../../src/model/duration.js";
import { encodeUpdate } from "../../src/uplink/update.js";
import { LIMIT } from "../support/agent.js";
import { jsonLines, sentinode, startSentinode, tempFolder, writeTemp } from "../support/command.js";
import { asAfterKill, testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";

const NOTE = "on my way <b>now</b>, 5 €";

/** Runs a command to its end while the agent keeps working. */
async function beside(rig, args) {
  const command = startSentinode(args);
  let status: unknown;
  void command.exited.then((code) => {
    status = code;
  });
  await rig.until(() => status !== undefined);
  return { status, stdout: command.stdout, stderr: command.stderr };
}

/** A gateway whose limit has paged. */
async function alarmed(more = {}) {
  const settings = { gateway: "gw", dataDir: tempFolder(), watches: { level: LIMIT }, remind: "1h", ...more };
  const config = writeTemp("config.json", settings);
  const start = (dataDir = settings.dataDir) => testRig({ ...settings, dataDir }, { wall: Date.now() });
  const rig = await start();
  rig.step({ level: 3 });
  rig.step({ level: 10 });
  const run = (...args) => sentinode([...args, "--config", config]);
  const ask = (...args) => beside(rig, [...args, "--config", config]);
  return { rig, start, run, ask, settings, list: (command) => jsonLines(run(command, "--json").stdout) };
}
const pagesIn = ({ events }) => events.filter(({ page }) => page).map(({ reason }) => reason);
const holdFor = (rig, hours) => {
  for (let minute = 0; minute < 60 * hours; minute++) rig.step({ level: 10 + (minute % 2) }, 60_000);
};

describe("with the agent running", () => {
  it("acknowledges an incident, which a kill does not undo", async () => {
    const { rig, ask, list, start, run } = await alarmed();
    expect(await ask("ack", "last", "--note", NOTE)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(NOTE),
    });
    expect(list("incidents")).toMatchObject([{ state: "acknowledged", acknowledged: { note: NOTE } }]);
    expect(run("incidents").stdout).toContain(NOTE);
    expect(list("events").at(-1)).toMatchObject({ kind: "acknowledged", note: NOTE, incident: rig.events[0].id });
    const again = await start(asAfterKill(rig.dataDir));
    holdFor(again, 3);
    expect(pagesIn(again)).toEqual([]);
  });

  it("sets, lists and ends a silence", async () => {
    const weekly = { watches: ["other"], days: ["mon"], from: "03:00", to: "03:01", note: "flushing" };
    const { rig, ask, list, run } = await alarmed({ silences: { flush: weekly } });
    const { stdout } = await ask("silence", "lev*", "--for", "2h", "--note", NOTE);
    const [id] = /\w+$/.exec(stdout.trim());
    expect(list("silences").filter(({ weekly }) => !weekly)).toMatchObject([{ id, note: NOTE, holding: [/above 5/] }]);
    expect(run("silences").stdout).toMatch(/lev\*.*above 5[\s\S]*flush +other, on mon from 03:00 to 03:01; flushing/);
    expect([list("incidents")[0].state, run("status").stdout.includes(id)]).toEqual(["silenced", true]);
    expect((await ask("unsilence", id)).status).toBe(0);
    expect([pagesIn(rig), list("incidents")[0].state]).toEqual([["limit", "unsilenced"], "open"]);
  });

  it.each([
    [["silence", "levl", "--for", "1h"], /nothing is called levl/],
    [["silence", "level", "--for", "32d"], /from 1s to 31d/],
    [["silence", "level", "--for", "2"], /with its unit/],
    [["unsilence", "level"], /no silence level is in force/],
    [["ack", "77"], /77 is no stored event/],
    [["ack", "1", "--accept"], /no change that could be accepted/],
    [["ack", "1", "--note", "x".repeat(501)], /at most 500 characters/],
  ])("refuses %j", async (args, message) => {
    const { ask, list } = await alarmed();
    expect(await ask(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(list("incidents")[0].state).toBe("open");
  });
});

describe("with the agent stopped", () => {
  it("shows each action at once, and carries it out once at the next start, before any reading", async () => {
    const { rig, run, list, start } = await alarmed();
    await rig.agent.stop();
    expect(run("silence", "levl", "--for", "1h").stderr).toMatch(/did you mean level\?/);
    expect(run("ack", "1", "--note", NOTE)).toMatchObject({ status: 0, stderr: expect.stringContaining("stopped") });
    expect(list("incidents")).toMatchObject([{ state: "acknowledged" }]);
    run("silence", "level", "--for", "2h");
    expect([list("incidents")[0].state, list("silences").length]).toEqual(["silenced", 1]);
    const [box, copy] = [join(rig.dataDir, "actions"), tempFolder()];
    cpSync(box, copy, { recursive: true });
    const next = await start();
    expect([next.kinds(), readdirSync(box)]).toEqual([["acknowledged", "silenced"], []]);
    // As if it had been killed before it could remove the files.
    await next.agent.stop();
    cpSync(copy, box, { recursive: true });
    const last = await start();
    holdFor(last, 2.5);
    expect([last.kinds(), pagesIn(last)]).toEqual([["silence-ended", "above"], ["unsilenced"]]);
  });

  it("logs an action that it cannot carry out, and goes on to the next", async () => {
    const { rig, run, start } = await alarmed();
    await rig.agent.stop();
    mkdirSync(join(rig.dataDir, "actions"));
    writeFileSync(join(rig.dataDir, "actions", "00000000000001-torn.json"), '{"action":');
    run("ack", "1");
    expect((await start()).kinds()).toEqual(["refused", "acknowledged"]);
  });
});

describe.skipIf(lacks("mosquitto")).each([false, true])("over MQTT, with metered: %s", (metered) => {
  it("takes an acknowledgement and a silence, and refuses what is forged, replayed or oversized", async () => {
    const [broker, key] = [await testBroker(), join(tempFolder(), "fleet")];
    sentinode(["config", "keygen", key]);
    const { on, client } = await broker.subscribe("sentinode/#");
    const { rig } = await alarmed({ mqtt: { url: broker.url, metered }, remote: { publicKeyFile: `${key}.pub` } });
    await rig.until(() => on("/status").length > 0);
    const signed = (...args) => beside(rig, [...args, "--url", broker.url, "--sign", `${key}.key`]);
    const shows = (state) => rig.until(() => on("/status").at(-1).incidents?.[0].state === state, 100);

    expect((await signed("ack", rig.events[0].id, "--note", NOTE)).stdout).toMatch(/^gw: applied; acknowledged/);
    await shows("acknowledged");
    expect((await signed("silence", "level", "--for", "2h", "--gateway", "gw")).status).toBe(0);
    await shows("silenced");
    expect(on("/status").at(-1).silences).toMatchObject([{ of: "level" }]);
    expect((await signed("unsilence", "level", "--gateway", "gw")).status).toBe(0);
    await rig.until(() => on("/event/").length === 5);
    expect(on("/event/health/operator").map(({ kind, note }) => note ?? kind)).toEqual([
      NOTE,
      "silenced",
      "silence-ended",
    ]);

    const [sent, own] = [on("/action/set")[1], createPrivateKey(readFileSync(`${key}.key`))];
    const later = { kind: "action", gateway: "gw", version: 2 * sent.version, config: sent.action };
    const stale = { action: "silence", channels: ["level"], for: "1h", at: new Date(Date.now() - 2 * HOUR) };
    const refused = [
      [JSON.stringify(sent), /taken already/],
      [JSON.stringify({ ...sent, version: later.version }), /signature does not match/],
      [encodeUpdate(later), /not signed/],
      [encodeUpdate(later, generateKeyPairSync("ed25519").privateKey), /signature does not match/],
      [encodeUpdate({ ...later, kind: "verdict" }, own).replace('"verdict"', '"action"'), /signature does not match/],
      [encodeUpdate({ ...later, gateway: "two" }, own), /another gateway/],
      [encodeUpdate({ ...later, config: sent.action + " ".repeat(9000) }, own), /the limit is/],
      [encodeUpdate({ ...later, config: JSON.stringify(stale) }, own), /ran out before the agent got it/],
    ];
    for (const [payload] of refused) client.publish("sentinode/gw/action/set", payload, { qos: 1 });
    await rig.until(() => on("/action/result").length === 3 + refused.length);
    const reasons = on("/action/result").map(({ reasons }) => reasons[0]);
    expect(reasons.slice(3)).toEqual(refused.map(([, reason]) => expect.stringMatching(reason)));
    expect(rig.agent.snapshot()).toMatchObject({ silences: [], incidents: [{ state: "open" }] });
  });
});
