import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { lacks } from "../support/needs.js";
import { plant } from "./plant.js";

const TOPIC = "sentinode/gw/values";

async function watched(values = {}, settings = {}, brokerOptions = {}) {
  const site = await plant({ values }, settings, brokerOptions);
  const heard = await site.broker.subscribe("sentinode/gw/#");
  site.all = () => heard.on("/values");
  site.events = () => heard.on("/event/");
  site.shows = async (wanted) => {
    await site.rig.until(() => Object.entries(wanted).every(([key, value]) => site.all().at(-1)?.[key] === value));
    return site.all().at(-1);
  };
  await site.start();
  return site;
}

/** What a subscriber that comes now is given. */
async function retained(broker) {
  const late = await broker.subscribe([TOPIC, "marker"]);
  await late.client.publishAsync("marker", "end", { qos: 1 });
  while (late.on("marker").length === 0) await sleep(10);
  late.client.end(true);
  return late.on("/values")[0];
}

describe.skipIf(lacks("mosquitto"))("current values", () => {
  it("gives a late subscriber every channel, with the time of the reading", async () => {
    const { rig, broker, shows } = await watched({}, { channels: { flow: { scale: 0.1 } } });
    rig.step({ flow: 3, mode: "auto", running: true });
    const at = new Date(rig.wall + rig.elapsed).toISOString();
    await shows({ flow: 0.3 });
    expect(await retained(broker)).toEqual({ at, flow: 0.3, mode: "auto", running: 1 });
    rig.step({ mode: "off", running: false }, 10_000);
    expect(await shows({ running: 0 })).toMatchObject({ flow: 0.3, mode: "0" });
  });

  it("sends a move that the interval held back when that is over, with no further reading", async () => {
    const { rig, all, shows, settle } = await watched({ interval: "1m" });
    rig.step({ flow: 32.1 });
    await shows({ flow: 32.1 });
    for (const flow of [29, 25]) {
      await settle();
      const count = all().length;
      rig.step({ flow });
      const at = new Date(rig.wall + rig.elapsed).toISOString();
      rig.step(undefined, 50_000);
      await settle();
      expect(all()).toHaveLength(count);
      rig.step(undefined, 10_000);
      expect(await shows({ flow })).toEqual({ at, flow });
    }
  });

  it("keeps a move within the deadband for the heartbeat, and adds small moves up", async () => {
    const { rig, all, shows, settle } = await watched({ heartbeat: "2m" }, { channels: { flow: { deadband: 1 } } });
    rig.step({ flow: 30 });
    await shows({ flow: 30 });
    for (const flow of [30.6, 31.2, 31.3]) {
      await settle();
      rig.step({ flow }, 11_000);
    }
    await settle();
    expect(all().map(({ flow }) => flow)).toEqual([30, 31.2]);
    rig.step({ flow: 31.4 }, 110_000);
    await shows({ flow: 31.4 });
  });

  it.each([
    ["stops", { other: 1 }],
    ["is out of range", { other: 1, flow: 900 }],
  ])("says null for a channel that %s, each time", async (_, faulty) => {
    const { rig, shows } = await watched({}, { channels: { flow: { max: 100 } } });
    for (const flow of [30, 31]) {
      for (let i = 0; i < 15; i++) rig.step({ flow, other: 1 });
      await shows({ flow });
      for (let i = 0; i < 300; i++) rig.step(faulty);
      await shows({ flow: null, other: 1 });
    }
  });

  it("says null within seconds when the source fails", async () => {
    const { rig, shows } = await watched({ interval: "1s" });
    for (let i = 0; i < 15; i++) rig.step({ flow: 30 });
    await shows({ flow: 30 });
    rig.host.fault("unavailable", "unplugged");
    const failedAt = rig.elapsed;
    rig.step(undefined, 3000);
    await shows({ flow: null });
    expect(rig.elapsed - failedAt).toBeLessThan(10_000);
  });

  it("does not let a reading that was overtaken replace a newer one", async () => {
    const { rig, shows } = await watched();
    rig.step({ flow: 30 });
    rig.step({ flow: 29 }, 60_000);
    rig.host.reading(new Map([["flow", 5]]), undefined, { measuredAt: rig.wall + rig.elapsed - 30_000 });
    rig.step({ other: 1 }, 10_000);
    rig.step(undefined, 10_000);
    expect((await shows({ other: 1 })).flow).toBe(29);
  });

  it("gives the right time after the clock is set back, also beside a contact that has not spoken since", async () => {
    const { rig, shows } = await watched();
    for (const flow of [30, 20]) {
      rig.step({ door: 1 }, 10_000);
      rig.wall -= 3_600_000;
      rig.step({ flow }, 10_000);
      const at = new Date(rig.wall + rig.elapsed).toISOString();
      rig.step(undefined, 10_000);
      await rig.until(() => rig.agent.snapshot().backlog === 0, 100);
      rig.step(undefined, 10_000);
      expect((await shows({ flow })).at).toBe(at);
    }
  });

  it("keeps channels apart from its own keys, and takes 2,048", async () => {
    const { rig, shows } = await watched({}, { watches: {} });
    const many = Array.from({ length: 2045 }, (_, i) => [`sensor${i}`, i]);
    rig.step(Object.fromEntries([["at", 21.5], ["at_", 3], ["__proto__", 4], ...many]));
    const message = await shows({ sensor2044: 2044, at_: 21.5, at__: 3 });
    expect(message.at).toMatch(/^2026-/);
    expect(Object.keys(message)).toHaveLength(2049);
  });

  it("queues nothing while the broker is away, and sends the present after the events", async () => {
    const site = await plant({ values: { interval: "1s" } });
    const rig = await site.start();
    for (const last of [50, 70]) {
      await site.broker.stop();
      await rig.until(() => !rig.agent.snapshot().uplink.connected);
      for (let flow = last - 10; flow <= last; flow++) rig.step({ flow, level: flow % 2 ? 10 : 3 });
      await site.broker.start();
      // Values are sent from the working loop, which stands still until this has subscribed.
      const heard = await site.broker.subscribe(TOPIC);
      await rig.until(() => heard.messages.length > 0);
      expect(rig.agent.snapshot().backlog).toBe(0);
      await site.settle();
      expect(heard.on("/values").map(({ flow }) => flow)).toEqual([last]);
      heard.client.end(true);
    }
  });

  it("does not pass off a value from before a restart as current", async () => {
    const site = await watched();
    for (const flow of [30, 31]) {
      site.rig.step({ flow, door: 1 }, 10_000);
      await site.shows({ flow, door: 1 });
      await site.rig.agent.stop();
      await site.start();
      site.rig.step({ flow: 20 });
      await site.shows({ flow: 20, door: null });
    }
  });

  it("is turned on, narrowed and off by a reload, and leaves nothing on the broker", async () => {
    const site = await watched(false);
    site.rig.step({ flow: 30, door: 1 });
    for (let round = 0; round < 2; round++) {
      await site.reload({ values: true });
      await site.shows({ flow: 30, door: 1 });
      await site.reload({ values: { channels: "fl*" } });
      await site.shows({ flow: 30, door: undefined });
      await site.reload({});
      await site.rig.until(() => site.all().at(-1) === "");
      expect(await retained(site.broker)).toBeUndefined();
    }
  });

  it("says once that its list of channels fits none", async () => {
    const { rig, settle } = await watched({ channels: "flwo" });
    rig.step({ flow: 30 });
    await settle();
    expect(rig.lines.filter((line) => line.includes("fits none"))).toEqual([
      expect.stringMatching(/values.channels.*flow/),
    ]);
  });

  it("pauses, and lets events through, if the broker hangs up on its size", async () => {
    const site = await plant(
      { values: { interval: "1s" }, protocol: "3.1.1" },
      {},
      { lines: ["max_packet_size 2000"] },
    );
    const heard = await site.broker.subscribe("sentinode/gw/event/#");
    const rig = await site.start();
    rig.step(Object.fromEntries(Array.from({ length: 300 }, (_, i) => [`sensor${i}`, i])));
    await rig.until(() => rig.lines.some((line) => line.includes("values are paused")));
    await rig.online();
    const losses = () => rig.lines.filter((line) => line.startsWith("lost")).length;
    const before = losses();
    rig.flip(4);
    await rig.until(() => heard.on("/limit/").length === 4);
    await site.settle();
    expect(losses()).toBe(before);
  });

  it("passes the manual's ACL to a consumer", async () => {
    const [, acl] = /```acl\n(.*?)```/s.exec(readFileSync("docs/brokers.md", "utf8"));
    const site = await plant({ values: true, username: "gw" }, {}, { acl });
    const heard = await site.broker.subscribe(TOPIC, { username: "consumer" });
    const rig = await site.start();
    rig.step({ flow: 29 });
    await rig.until(() => heard.messages.length > 0);
    expect(heard.on("/values")[0].flow).toBe(29);
  });
});
