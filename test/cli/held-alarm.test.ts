import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { LIMIT } from "../support/agent.js";
import { jsonLines, sentinode, writeTemp } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";

it.skipIf(lacks("mosquitto"))(
  "shows an alarm that stands in a silence in the fleet and in the record, with its exact time",
  async () => {
    const broker = await testBroker();
    const silences = { always: { channels: ["level"], from: "00:00", to: "23:59" } };
    const settings = { timezone: "UTC", watches: { level: LIMIT }, silences, mqtt: { url: broker.url } };
    const wall = new Date().setUTCHours(1, 0, 0, 0) - 86_400_000;
    const rig = await testRig(settings, { wall });
    const { messages } = await broker.subscribe("sentinode/gw/status");
    await rig.online();
    for (let second = 0; second < 200; second++) rig.step({ level: second < 17 ? 1 : 9 });
    await rig.until(() => JSON.stringify(messages).includes("held"));
    expect(jsonLines(sentinode(["fleet", "--url", broker.url, "--json"]).stdout)).toMatchObject([
      { alarm: "silenced" },
    ]);

    rig.agent.store.flush();
    const [config, out] = [
      writeTemp("c.json", { ...settings, gateway: "gw", dataDir: rig.dataDir }),
      writeTemp("r.html", ""),
    ];
    sentinode(["report", new Date(wall).toISOString().slice(0, 10), "--config", config, "--out", out]);
    const record = readFileSync(out, "utf8");
    expect(record).toContain("1 alarm still stood in a silence: level is above 5");
    expect(record).toMatch(/flag critical">3 min \d s to/);
  },
);
