// A real broker, and an agent on a driven clock that can be restarted and reloaded.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { LIMIT, startRig } from "../support/agent.js";
import { Mosquitto } from "../support/mosquitto.js";

export async function plant(mqtt, settings = {}, brokerOptions = {}) {
  const broker = await Mosquitto.start(brokerOptions);
  const dataDir = mkdtempSync(join(tmpdir(), "sentinode-values-"));
  const site = { broker, url: broker.url };
  const whole = (own, rest) => ({
    ...{ gateway: "gw", dataDir, watches: { level: LIMIT }, trends: false, mqtt: { url: site.url, ...own } },
    ...rest,
  });
  site.start = async () => {
    site.rig = await startRig(whole(mqtt, settings), site.rig && { wall: site.rig.wall + site.rig.elapsed + 1000 });
    await site.rig.online();
    await site.settle();
    return site.rig;
  };
  site.reload = (own, rest = settings) => site.rig.agent.reload(() => parseConfig(whole(own, rest)));
  /** Gives whatever is due the time to arrive. The agent's clock stands still. */
  site.settle = async () => {
    for (let round = 0; round < 5; round++) {
      await sleep(30);
      site.rig.step(undefined, 0);
    }
  };
  onTestFinished(async () => {
    await site.rig?.agent.stop();
    await broker.close();
    rmSync(dataDir, { recursive: true, force: true });
  });
  return site;
}
