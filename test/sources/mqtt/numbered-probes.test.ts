import { expect, it } from "vitest";
import { tempFolder } from "../../support/command.js";
import { testBroker, testRig } from "../../support/fixtures.js";
import { lacks } from "../../support/needs.js";

const PROBES = { freezer: ["3C01A1", -18], fridge: ["3C01B2", 4], room: ["3C01C3", 21], spare: ["3C01D4", -19] };

it.skipIf(lacks("mosquitto"))(
  "keeps numbered probes apart across restarts, with one missing and then replaced",
  async () => {
    const broker = await testBroker();
    const { client } = await broker.subscribe("unused");
    const settings = {
      dataDir: tempFolder(),
      watches: {},
      sources: { site: { type: "mqtt", url: broker.url, topic: "tele/+/SENSOR" } },
    };
    const levelsAfter = async (...names) => {
      const rig = await testRig(settings);
      const probes = names.map((name, at) => [
        `DS18B20-${at + 1}`,
        { Id: PROBES[name][0], Temperature: PROBES[name][1] },
      ]);
      const send = () => client.publish("tele/kitchen/SENSOR", JSON.stringify(Object.fromEntries(probes)));
      await rig.until(() => send() && rig.agent.snapshot().readings > 0);
      const channels = rig.agent.snapshot().channels.filter(({ name }) => name.endsWith("Temperature"));
      const levels = channels.map(({ name }) => rig.agent.store.unflushed(name)?.values.at(-1));
      await rig.agent.stop();
      return levels;
    };
    expect(await levelsAfter("freezer", "fridge", "room")).toEqual([-18, 4, 21]);
    expect(await levelsAfter("fridge", "room")).toEqual([undefined, 4, 21]);
    expect(await levelsAfter("fridge", "room", "spare")).toEqual([-19, 4, 21]);
  },
);
