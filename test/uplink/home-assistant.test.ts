import { describe, expect, it, onTestFinished, vi } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { Random } from "../../src/math/random.js";
import { MINUTE } from "../../src/model/duration.js";
import { Uplink } from "../../src/uplink/uplink.js";
import { LIMIT, startRig } from "../support/agent.js";
import { tempFolder } from "../support/command.js";
import { Mosquitto } from "../support/mosquitto.js";
import { lacks } from "../support/needs.js";

async function setUp(watches, link = {}) {
  const broker = await Mosquitto.start();
  onTestFinished(() => broker.close());
  const home = await broker.subscribe("homeassistant/+/+/+/config");
  const settings = {
    gateway: "gw",
    dataDir: tempFolder(),
    mqtt: { url: broker.url, ...link },
    homeAssistant: true,
    watches,
  };
  const rig = await startRig(settings);
  onTestFinished(() => rig.agent.stop());
  rig.step({ level: 1 });
  const entities = () => [...new Map(home.messages.map(({ topic, body }) => [topic, body]))].filter(([, body]) => body);
  const named = (name) => entities().find(([, body]) => body.name === name)?.[1];
  const reload = (changes) => rig.agent.reload(() => parseConfig({ ...settings, ...changes }));
  return { broker, home, rig, entities, named, reload };
}

describe.skipIf(lacks("mosquitto"))("Home Assistant discovery", () => {
  it("announces one device, whose entities read topics that the agent publishes", async () => {
    const { broker, rig, entities, named } = await setUp({ "a/b": LIMIT, "a b": LIMIT });
    await rig.until(() => named("a/b level") && named("a b level"));
    for (const [topic, { device }] of entities()) {
      expect(topic).toMatch(/^homeassistant\/(event|sensor|binary_sensor)\/[\w-]+\/[\w-]+\/config$/);
      expect(device.identifiers).toEqual(["sentinode_gw"]);
    }
    expect(new Set(entities().map(([, body]) => body.unique_id)).size).toBe(entities().length);
    const topics = [named("a/b").state_topic, named("a/b level").state_topic, named("a/b alarm").availability[0].topic];
    const [events, states, status] = await Promise.all(topics.map((topic) => broker.subscribe(topic)));
    const pages = await broker.subscribe(named("Pages").state_topic);
    rig.flip();
    await rig.until(() =>
      pages.on("").some(({ page, severity }) => page && named("Pages").event_types.includes(severity)),
    );
    await rig.until(() => events.on("").length > 0 && states.on("").at(-1)?.active && status.on("").length > 0);
    expect(named("a/b").event_types).toContain(events.on("")[0].type);
    expect([states.on("").at(-1).level, status.on("")[0].status]).toEqual([10, "online"]);

    rig.step({ level: 12 });
    rig.step({ level: 12 }, 15 * MINUTE);
    await rig.until(() => states.on("").at(-1).level === 12);
  });

  it("gives a camera an alarm", async () => {
    const { rig, named } = await setUp({ panel: { type: "grid", channel: "ir" }, tank: LIMIT });
    await rig.until(() => named("tank alarm"));
    expect(named("panel alarm")).toMatchObject({ state_topic: "sentinode/gw/state/panel", device_class: "problem" });
  });

  it("gives a change an alarm and the gateway a problem, which follow the incident on a metered link", async () => {
    const { broker, rig, named } = await setUp({ flow: { type: "change", channel: "flow" } }, { metered: true });
    await rig.until(() => named("flow alarm") && named("Problem"));
    expect(named("Problem")).toMatchObject({ device_class: "problem", unique_id: "sentinode_gw_problem" });
    const [state, status] = await Promise.all(
      ["flow alarm", "Problem"].map((name) => broker.subscribe(named(name).state_topic)),
    );
    const told = () => [state.on("").at(-1)?.active, state.on("").at(-1)?.incident, status.on("").at(-1)?.open];
    const random = new Random(1);
    const hold = (flow, seconds) => {
      for (let t = 0; t < seconds; t++) rig.step({ flow: flow + 0.2 * random.normal() });
    };
    hold(32, 400);
    hold(20, 100);
    await rig.until(() => told().every(Boolean));
    expect(told()).toEqual([true, rig.events.find(({ page }) => page).id, 1]);
    hold(32, 100);
    await rig.until(() => !told().some(Boolean));
  });

  it("sends a state again when its alarm changes without an event of its watch", async () => {
    const { broker, rig } = await setUp({ level: LIMIT });
    const { on } = await broker.subscribe("sentinode/gw/state/level");
    await rig.until(() => on("").at(-1)?.level === 1);
    vi.spyOn(Uplink.prototype, "eventsCommitted").mockImplementation(() => {});
    onTestFinished(() => void vi.restoreAllMocks());
    rig.flip();
    await rig.until(() => on("").at(-1).active);
  });

  it("takes a trend for a problem only when it has paged", async () => {
    const { rig, named } = await setUp({ creep: { type: "trend", channel: "level" }, tank: LIMIT });
    await rig.until(() => named("creep alarm") && named("tank alarm"));
    expect(named("creep alarm").value_template).toContain("'incident'");
    expect(named("tank alarm").value_template).toContain("'active'");
  });

  it("announces again when Home Assistant restarts", async () => {
    const { home, rig, entities, named } = await setUp({ tank: LIMIT });
    await rig.until(() => named("tank level"));
    const before = entities().length;
    home.messages.length = 0;
    await home.client.publishAsync("homeassistant/status", "online");
    await rig.until(() => entities().length === before);
  });

  it("removes the entities of a watch that is gone, and all of them when it is turned off", async () => {
    const { rig, entities, named, reload } = await setUp({ tank: LIMIT, sump: LIMIT });
    await rig.until(() => named("sump level"));
    await reload({ watches: { tank: LIMIT } });
    await rig.until(() => !entities().some(([topic]) => topic.includes("sump")));
    expect(named("tank level")).toBeDefined();
    await reload({ homeAssistant: false });
    await rig.until(() => entities().length === 0);
  });
});
