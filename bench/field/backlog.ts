// The built agent starts on a full outbox. Its peak memory is read as the backlog drains.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseConfig } from "../../src/config/load.js";
import { Store } from "../../src/store/store.js";
import { eventNumbered } from "../../test/support/agent.js";
import { until } from "../../test/support/until.js";

const COMMAND = fileURLToPath(new URL("../../dist/sentinode.js", import.meta.url));

export async function backlog({ broker, folder, events = 100_000 }) {
  const sources = { board: { type: "serial", path: join(folder, "no-port") } };
  const settings = { gateway: "gw", dataDir: folder, mqtt: { url: broker.url }, sources };
  const store = new Store(folder, parseConfig(settings).storage);
  store.open();
  for (let done = 0; done < events; done += 1000) {
    store.commit(
      Array.from({ length: 1000 }, (_, i) => eventNumbered(done + i + 1)),
      [],
    );
  }
  store.close();
  writeFileSync(join(folder, "config.json"), JSON.stringify(settings));

  const { client } = await broker.subscribe("sentinode/gw/event/change/#", { gather: false });
  const agent = spawn(process.execPath, [COMMAND, "run", "--config", join(folder, "config.json")], { stdio: "ignore" });
  const peakMB = () =>
    Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${agent.pid}/status`, "utf8"))[1]) / 1000);
  const result = { events, received: 0, outOfOrder: 0 };
  const began = performance.now();
  client.on("message", (_, payload) => {
    if (JSON.parse(payload).seq !== ++result.received) result.outOfOrder += 1;
    if (result.received % (events / 4) === 0) result[`peakMB at ${result.received}`] = peakMB();
  });
  try {
    await until(() => result.received >= events, 300_000);
    return { ...result, seconds: Number(((performance.now() - began) / 1000).toFixed(1)) };
  } finally {
    agent.kill();
    await once(agent, "close");
  }
}
