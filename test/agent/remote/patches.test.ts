// Patches, refusals and rollbacks, sent by the real command through a real broker.
import { createPrivateKey } from "node:crypto";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { TRIAL_MS } from "../../../src/agent/remote/configurator.js";
import { parseConfig } from "../../../src/config/load.js";
import { digestSections, parseOverlay } from "../../../src/config/overlay.js";
import { encodeUpdate } from "../../../src/uplink/update.js";
import { jsonLines, sentinode, startSentinode, tempFolder, writeTemp } from "../../support/command.js";
import { asAfterKill, testBroker, testRig } from "../../support/fixtures.js";
import { lacks } from "../../support/needs.js";

const ROOMS = [1, 2, 3, 4];
const limit = (n) => ({ type: "limit", channel: `room${n}`, above: 8, severity: "critical" });
const FILE = {
  channels: Object.fromEntries(ROOMS.map((n) => [`room${n}`, { field: `t${n}` }])),
  watches: Object.fromEntries(ROOMS.map((n) => [`warm${n}`, limit(n)])),
};
const COLD = { t1: 4, t2: 4, t3: 4, t4: 4 };
const ONE_ROOM = { channels: { room2: { field: "t2", offset: -0.4 } } };
const offset = (n, by) => ({ patch: { channels: { [`room${n}`]: { offset: by } } } });

async function coldStore() {
  const broker = await testBroker();
  const { on, client } = await broker.subscribe("sentinode/#");
  const key = join(tempFolder(), "fleet");
  sentinode(["config", "keygen", key]);
  const remote = { publicKeyFile: `${key}.pub` };
  const settings = { gateway: "gw", trends: false, dataDir: tempFolder(), mqtt: { url: broker.url }, remote, ...FILE };
  const site = { on, client, settings, file: writeTemp("config.yaml", settings), version: 0 };
  site.start = async (more) => {
    const told = on("config/current").length;
    site.rig = await testRig({ ...settings, ...more });
    await site.rig.until(() => on("config/current").length > told);
  };
  site.stop = () => site.rig.agent.stop();
  site.restart = () => site.stop().then(() => site.start());
  site.run = async (...args) => {
    const command = startSentinode(["config", ...args, "--json"]);
    const status = await command.exited;
    return { status, stderr: command.stderr, ...jsonLines(command.stdout)[0] };
  };
  const remotely = (...args) =>
    site.run(...args, "--sign", `${key}.key`, "--url", broker.url, "--config-version", String(++site.version));
  site.push = (update, ...flags) => remotely("push", writeTemp("update.yaml", update), "gw", ...flags);
  site.rollback = (...flags) => remotely("rollback", "gw", ...flags);
  site.rollbackHere = async () => {
    let outcome = null;
    void site.run("rollback", "--config", site.file).then((done) => (outcome = done));
    return site.rig.until(() => outcome);
  };
  site.send = async (message) => {
    const count = on("config/result").length;
    client.publish("sentinode/gw/config/set", message, { qos: 1 });
    return site.rig.until(() => on("config/result")[count]);
  };
  const secret = createPrivateKey(readFileSync(`${key}.key`));
  site.signed = (order) =>
    encodeUpdate({ gateway: "gw", version: ++site.version, config: JSON.stringify(order) }, secret);
  site.offsets = () => ROOMS.map((n) => site.rig.agent.config.channels[`room${n}`]?.offset ?? 0);
  await site.start();
  site.rig.step(COLD);
  return site;
}

const AWAY = ["--timeout", "300ms"];

describe.skipIf(lacks("mosquitto"))("safe updates", { timeout: 90_000 }, () => {
  it("refuses a section that calibrates one of four renamed rooms, after a restart too, unless it is forced", async () => {
    const site = await coldStore();
    for (const round of [1, 2]) {
      const { status, result, reasons } = await site.push(ONE_ROOM);
      expect([status, result], `round ${round}`).toEqual([1, "rejected"]);
      expect(reasons).toEqual([/warm1 .* room1/, /warm3/, /warm4/, /--force/].map((one) => expect.stringMatching(one)));
      await site.restart();
      await site.rig.until(() => site.on("config/result").length === 2 * round);
    }
    site.rig.step({ ...COLD, t3: 20 });
    expect(site.rig.events).toMatchObject([{ watch: "warm3", page: true }]);
    const forced = await site.push(ONE_ROOM, "--force");
    expect([forced.result, forced.reasons[0]]).toEqual(["applied", expect.stringContaining("warm1")]);
  });

  it("does not take a refused update later, when it has forgotten what it heard", async () => {
    const site = await coldStore();
    expect((await site.push({ patch: { channels: { room1: { field: "t9" } } } })).result).toBe("rejected");
    await site.stop();
    const dataDir = tempFolder();
    writeTemp("remote-config.json", readFileSync(join(site.settings.dataDir, "remote-config.json")), dataDir);
    await site.start({ dataDir });
    expect((await site.rig.until(() => site.on("config/result")[1])).result).toBe("rejected");
  });

  it("adds patches up across restarts, until the same entry of the file is edited or sections are pushed", async () => {
    const site = await coldStore();
    expect(await site.push(offset(1, 1))).toMatchObject({ status: 0, result: "applied" });
    await site.restart();
    await site.push("patch:\n  ignore:\n  channels: { room2: { offset: 2 } }\n  watches: { warm4: null, wram3: null }");
    expect(site.on("config/result").at(-1).reasons).toContain("watches.wram3 was not there to remove");
    await site.restart();
    expect([site.offsets(), Object.keys(site.rig.agent.config.watches)]).toEqual([
      [1, 2, 0, 0],
      ["warm1", "warm2", "warm3"],
    ]);
    const channels = { ...FILE.channels, room2: { field: "t2", offset: 7 }, room3: { field: "t3", offset: 3 } };
    await site.rig.agent.reload(() => parseConfig({ ...site.settings, channels }));
    expect(site.offsets()).toEqual([1, 7, 3, 0]);
    await site.push({ channels: FILE.channels });
    await site.send(site.signed(offset(4, 4)));
    expect([site.offsets(), site.rig.agent.config.watches.warm4.above]).toEqual([[0, 0, 0, 4], 8]);
  });

  it("gives a gateway that was offline every update that it missed, in order and once", async () => {
    const site = await coldStore();
    await site.stop();
    expect((await site.push({ sensitivity: "high" }, ...AWAY)).result).toBe("pending");
    await site.push(offset(1, 1), ...AWAY);
    await site.push({ patch: { channels: { room3: null } } }, ...AWAY);
    await site.push(offset(2, 2), ...AWAY);
    await site.start();
    await site.rig.until(() => site.on("config/result").length === 4);
    expect([site.offsets(), site.rig.agent.config.sensitivity]).toEqual([[1, 2, 0, 0], "high"]);
    await site.stop();
    await site.push(offset(3, 3), ...AWAY);
    await site.push(offset(4, 4), ...AWAY);
    await site.rollback(...AWAY);
    expect(
      site
        .on("config/set")
        .at(-1)
        .earlier.map(({ version }) => version),
    ).toEqual([5, 6]);
    await site.start();
    await site.rig.until(() => site.on("config/result").length === 7);
    await site.restart();
    await site.push(offset(1, 9));
    expect(site.offsets()).toEqual([9, 2, 3, 0]);
    const rejected = site.on("config/result").map(({ version, result }) => (result === "applied" ? version : result));
    expect(rejected).toEqual([1, 2, "rejected", 4, 5, 6, 7, 8]);
  });

  it("refuses a message whose meaning was changed on the way, and a forged one that it brings along", async () => {
    const site = await coldStore();
    await site.stop();
    const forged = encodeUpdate({ gateway: "gw", version: ++site.version, config: JSON.stringify(offset(4, 4)) });
    await site.client.publishAsync("sentinode/gw/config/set", forged, { qos: 1, retain: true });
    await site.push(offset(1, 1), ...AWAY);
    const whole = site.on("config/set").at(-1);
    await site.client.publishAsync("sentinode/gw/config/set", "", { qos: 1, retain: true }).catch(() => {});
    await site.start();
    const plain = JSON.parse(site.signed(ONE_ROOM));
    for (const [message, reason] of [
      [{ ...whole, earlier: undefined }, /not those that it was signed with/],
      [{ ...whole, earlier: "x" }, /must be a list/],
      [{ ...plain, force: true }, /left without/],
      [{ ...plain, config: JSON.stringify({ ...ONE_ROOM, force: true }) }, /signature/],
      [{ ...plain, config: '{"rollback":true}' }, /signature/],
      [JSON.parse(site.signed({ patch: { mqtt: null } })), /cannot be set remotely/],
      [JSON.parse(site.signed({ patch: { sources: { probe: { path: "/x" } } } })), /cannot be set remotely/],
    ])
      expect((await site.send(JSON.stringify(message))).reasons[0]).toMatch(reason);
    expect((await site.send(JSON.stringify(whole))).reasons[0]).toMatch(/not signed/);
    await site.rig.until(() => site.on("config/result").at(-1).result === "applied");
    expect(site.offsets()).toEqual([1, 0, 0, 0]);
    // An earlier release reads every text as sections.
    for (const text of [whole.config, '{"force":true}', '{"rollback":true}'])
      expect(() => parseOverlay(JSON.parse(text))).toThrow(/^(patch|force|rollback) is not a setting/);
  });

  it("refuses a patch that builds on an update which it has forgotten", async () => {
    const site = await coldStore();
    await site.push(offset(1, 1));
    await site.push(offset(2, 2));
    await site.stop();
    rmSync(join(site.settings.dataDir, "remote-config.json"));
    await site.start();
    expect((await site.rig.until(() => site.on("config/result")[2])).reasons[0]).toMatch(/builds on update 1/);
    expect([(await site.push(offset(3, 3))).result, site.offsets()]).toEqual(["applied", [0, 0, 3, 0]]);
  });

  it("goes one update further back with each rollback over MQTT, and none for a replayed one", async () => {
    const site = await coldStore();
    await site.push(offset(1, 1));
    await site.push(ONE_ROOM, "--force");
    expect((await site.rollback("--undo", "1")).reasons[0]).toMatch(/update 2 is in force, not 1/);
    expect((await site.rollback("--undo", "2")).status).toBe(0);
    expect(site.on("config/result").at(-1)).toMatchObject({ version: 4, undone: 2, configVersion: 1 });
    site.rig.step({ ...COLD, t3: 20 });
    expect(site.rig.events).toMatchObject([{ watch: "warm3", page: true }]);
    await site.restart();
    expect((await site.send(JSON.stringify(site.on("config/set").at(-1)))).result).toBe("ignored");
    expect(site.offsets()).toEqual([1, 0, 0, 0]);
    await site.rollback();
    await site.restart();
    expect([site.offsets(), (await site.rollback()).reasons[0]]).toEqual([
      [0, 0, 0, 0],
      expect.stringMatching(/nothing to undo/),
    ]);
  });

  it("rolls back on the gateway, running or stopped, and the retained update stays undone", async () => {
    const site = await coldStore();
    for (const n of [1, 2, 3]) await site.send(site.signed(offset(n, n)));
    await site.push(offset(4, 4));
    expect(await site.rollbackHere()).toMatchObject({ status: 0, undone: 4, configVersion: 3 });
    expect([site.offsets(), site.rig.lines.join()]).toEqual([
      [1, 2, 3, 0],
      expect.stringContaining("rollback of update 4"),
    ]);
    await site.stop();
    for (const undone of [3, 2]) expect(await site.run("rollback", "--config", site.file)).toMatchObject({ undone });
    expect(sentinode(["check", "--config", site.file]).stdout).toContain("update 1 is in force");
    await site.start();
    await site.restart();
    expect([site.offsets(), readdirSync(site.settings.dataDir).join()]).toEqual([
      [1, 0, 0, 0],
      expect.not.stringContaining("rollback"),
    ]);
    await site.rollbackHere();
    expect(await site.rollbackHere()).toMatchObject({ status: 2, stderr: expect.stringContaining("nothing to undo") });
  });

  it("withdraws a rollback that a hung agent does not take", async () => {
    const site = await coldStore();
    await site.send(site.signed(offset(1, 1)));
    expect((await site.run("rollback", "--config", site.file, ...AWAY)).stderr).toContain("withdrawn");
    await site.restart();
    expect(site.offsets()).toEqual([1, 0, 0, 0]);
  });

  it("returns to the earlier patches when the agent dies twice under a later one", async () => {
    const site = await coldStore();
    for (const n of [1, 2]) await site.send(site.signed(offset(n, n)));
    site.rig.step(COLD, TRIAL_MS);
    await site.send(site.signed(offset(3, 3)));
    for (const _ of [1, 2])
      site.rig = await testRig({ ...site.settings, mqtt: undefined, dataDir: asAfterKill(site.rig.dataDir) });
    expect(site.offsets()).toEqual([1, 2, 0, 0]);
    writeTemp("config.yaml", { ...site.settings, dataDir: site.rig.dataDir }, join(site.file, ".."));
    await site.rollbackHere();
    expect(site.offsets()).toEqual([1, 0, 0, 0]);
  });

  it("patches and undoes an update that an earlier release stored", async () => {
    const site = await coldStore();
    await site.stop();
    const applied = {
      version: 5,
      config: { watches: { warm1: limit(1) } },
      over: digestSections(parseConfig(site.settings)),
    };
    writeTemp("remote-config.json", { v: 1, highest: 5, applied }, site.settings.dataDir);
    site.version = 5;
    await site.start();
    const limits = () => Object.values(site.rig.agent.config.watches).map(({ above }) => above);
    const seen = [];
    for (const order of [{ patch: { watches: { warm1: { above: 6 } } } }, { rollback: true }, { rollback: true }]) {
      await site.send(site.signed(order));
      seen.push(limits());
    }
    expect(seen).toEqual([[6], [8], [8, 8, 8, 8]]);
  });
});
