import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { DAY, MINUTE, SECOND } from "../../src/model/duration.js";
import { Fleet } from "../../src/uplink/fleet.js";
import { LIMIT } from "../support/agent.js";
import { jsonLines, startSentinode, tempFolder, until, writeTemp } from "../support/command.js";
import { asAfterKill, testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";
import { keepWriting, serialPair } from "../support/serial.js";

const FRIDGE = { type: "limit", channel: "fridge", above: 8, severity: "critical" };

/** A broker, and what someone who is far from the gateway knows of it. */
async function afar() {
  const broker = await testBroker();
  const { on } = await broker.subscribe("sentinode/gw/#");
  const events = () => [...new Map(on("/event/").map((event) => [event.id, event])).values()];
  const gateway = () => {
    const fleet = new Fleet(10 * MINUTE);
    fleet.take("sentinode/gw/status", Buffer.from(JSON.stringify(on("/status").at(-1) ?? {})), false, Date.now());
    return fleet.list(Date.now())[0];
  };
  const alerts = () => events().filter(({ page, resolved }) => page || resolved);
  /** Each page and resolution, with the number of its incident. */
  const story = () => {
    const ids = [...new Set(alerts().map(({ incident }) => incident))];
    return alerts().map(({ page, incident }) => `${page ? "page" : "resolved"} ${ids.indexOf(incident) + 1}`);
  };
  /** Lets no more than two of the gateway's seconds pass, so that no heartbeat can bring the news. */
  const becomes = async (rig, standing) => {
    let ticks = 0;
    await until(() => {
      rig.step(undefined, ticks++ < 20 ? SECOND / 10 : 0);
      return gateway()?.standing === standing;
    }, 15_000);
  };
  return { broker, on, events, alerts, story, gateway, becomes };
}

async function fleetSays(broker) {
  const fleet = startSentinode(["fleet", "--url", broker.url, "--json"]);
  await fleet.exited;
  return jsonLines(fleet.stdout)[0];
}

describe.skipIf(lacks("mosquitto")).each([false, true])("with metered: %s, the status", (metered) => {
  async function setUp(watches, more = {}) {
    const far = await afar();
    const settings = { gateway: "gw", dataDir: tempFolder(), mqtt: { url: far.broker.url, metered }, watches, ...more };
    const rig = await testRig(settings, { wall: Date.now() });
    await far.becomes(rig, "well");
    const edit = (changed) => rig.agent.reload(() => parseConfig({ ...settings, trends: false, watches: changed }));
    return { ...far, rig, settings, edit };
  }

  it("is in alarm as soon as the gateway pages, and well as soon as that is resolved", async () => {
    const { broker, rig, becomes, story } = await setUp({ level: LIMIT });
    rig.flip();
    await becomes(rig, "in alarm");
    expect(await fleetSays(broker)).toMatchObject({ standing: "in alarm", incidents: [{ id: rig.events[0].id }] });
    rig.flip();
    await becomes(rig, "well");
    expect(story()).toEqual(["page 1", "resolved 1"]);
  });

  it("takes the words of the alarm that is left", async () => {
    const { rig, gateway } = await setUp({ a: { ...LIMIT, channel: "a" }, b: { ...LIMIT, channel: "b" } });
    rig.step({ a: 9, b: 9 });
    await rig.until(() => gateway().incidents[0]?.summary.startsWith("b is above"));
    rig.step({ a: 9, b: 1 });
    await rig.until(() => gateway().incidents[0].summary.startsWith("a is above"));
  });

  it("is well when a fridge has cooled back over a minute", async () => {
    const { rig, becomes, story, alerts } = await setUp({ warm: FRIDGE }, { defaults: true });
    const read = (fridge, t) => rig.step({ fridge: fridge + 0.1 * Math.sin(t * t) });
    for (let t = 0; t < 900; t++) read(t < 600 ? 4 : 12, t);
    await becomes(rig, "critical");
    const pages = story().length;
    for (let t = 0; t < 180; t++) read(Math.max(4, 12 - (8 * t) / 60), t);
    await becomes(rig, "well");
    expect(story().slice(pages), JSON.stringify(alerts())).toEqual(["resolved 1"]);
  });

  it("is well when the agent was killed in a fault and is started after it", async () => {
    const { rig, settings, becomes, story } = await setUp({ warm: FRIDGE }, { defaults: true });
    const read = (one, fridge, t) => one.step({ fridge: fridge + 0.1 * Math.sin(t * t) });
    for (let t = 0; t < 900; t++) read(rig, t < 600 ? 4 : 12, t);
    await becomes(rig, "critical");
    const [pages, dataDir] = [story().length, asAfterKill(rig.dataDir)];
    await rig.agent.stop();
    const next = await testRig({ ...settings, dataDir }, { wall: rig.wall + rig.elapsed + 600 * SECOND });
    await next.online();
    await becomes(next, "critical");
    for (let t = 0; t < 120; t++) read(next, 4, t);
    await becomes(next, "well");
    expect(story().slice(pages)).toEqual(["resolved 1"]);
  });

  it("is critical, with a page, when an update raises a passed limit from info", async () => {
    const { broker, rig, becomes, alerts } = await setUp(
      { warm: { ...FRIDGE, severity: "info" } },
      { remote: { trustBroker: true } },
    );
    rig.step({ fridge: 12 });
    await becomes(rig, "well");
    const update = writeTemp("update.yaml", { watches: { warm: FRIDGE } });
    const push = startSentinode(["config", "push", update, "gw", "--unsigned", "--url", broker.url]);
    await rig.until(() => push.child.exitCode !== null);
    expect(push.child.exitCode).toBe(0);
    await becomes(rig, "critical");
    await until(() => alerts().length > 0);
    expect(alerts()).toMatchObject([{ page: true, severity: "critical", watch: "warm" }]);
  });

  it("stays critical when an edited threshold is still passed, and is well when it is not", async () => {
    const { rig, becomes, story, edit, events } = await setUp({ warm: FRIDGE });
    rig.step({ fridge: 12 });
    await becomes(rig, "critical");
    await edit({ warm: { ...FRIDGE, above: 10 } });
    rig.step({ fridge: 12 });
    await becomes(rig, "critical");
    await edit({ warm: { ...FRIDGE, above: 15 } });
    await becomes(rig, "well");
    await until(() => story().length > 1);
    expect([story(), events().at(-1).kind]).toEqual([["page 1", "resolved 1"], "cleared"]);
  });

  it("is well when a limit clears after nine days", async () => {
    const { rig, becomes, story } = await setUp({ warm: FRIDGE });
    for (let t = 0; t < 9 * DAY; t += 10 * MINUTE) rig.step({ fridge: 12 + Math.sin(t) }, 10 * MINUTE);
    await becomes(rig, "critical");
    rig.step({ fridge: 4 });
    await becomes(rig, "well");
    expect(story()).toEqual(["page 1", "resolved 1"]);
  });
});

it.skipIf(lacks("mosquitto") || lacks("socat"))(
  "leaves an open incident as the last word of a metered source that is unplugged, returns and is unplugged again",
  async () => {
    const { broker, gateway, story, alerts } = await afar();
    const pair = await serialPair();
    const sources = { board: { type: "serial", path: pair.path } };
    const settings = { gateway: "gw", dataDir: "data", mqtt: { url: broker.url, metered: true }, sources };
    const agent = startSentinode(["run", "--config", writeTemp("config.json", settings)]);
    keepWriting(pair, () => `{"level":${Math.random()}}\n`);
    await pair.opened(agent.child.pid);
    await until(() => gateway()?.standing === "well");
    await pair.unplug();
    await until(() => gateway().standing === "in alarm");
    await pair.plug();
    await until(() => gateway().standing === "well");
    await pair.unplug();
    await until(() => gateway().standing === "in alarm" && story().length > 2);
    expect(story()).toEqual(["page 1", "resolved 1", "page 2"]);
    expect(await fleetSays(broker)).toMatchObject({ standing: "in alarm", incidents: [{ id: alerts()[2].id }] });
  },
);
