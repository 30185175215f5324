// Many agents in this process take one `config push` from the built command, and then raise events under the new
// configuration, which three consumers share.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { LIMIT, startRig } from "../../test/support/agent.js";
import { until } from "../../test/support/until.js";

const COMMAND = fileURLToPath(new URL("../../dist/sentinode.js", import.meta.url));

export async function fleet({ broker, folder, agents = 200, eventsEach = 10 }) {
  const sentinode = (...args) => promisify(execFile)(process.execPath, [COMMAND, ...args], { cwd: folder });
  await sentinode("config", "keygen", "fleet");
  writeFileSync(join(folder, "update.yaml"), JSON.stringify({ watches: { pushed: LIMIT } }));
  const statuses = await broker.subscribe("sentinode/+/status");
  const consumers = await Promise.all([1, 2, 3].map(() => broker.subscribe("$share/consumers/sentinode/+/event/#")));
  const rigs = [];
  try {
    for (let i = 0; i < agents; i++) {
      const remote = { publicKeyFile: join(folder, "fleet.pub") };
      rigs.push(
        await startRig({
          gateway: `gw-${i}`,
          dataDir: join(folder, `gw-${i}`),
          mqtt: { url: broker.url },
          remote,
          watches: {},
        }),
      );
    }
    await until(() => new Set(statuses.messages.map(({ topic }) => topic)).size === agents);
    const began = performance.now();
    const push = await sentinode(
      ..."config push update.yaml --all --sign fleet.key --timeout 90s --url".split(" "),
      broker.url,
    );
    const pushSeconds = Number(((performance.now() - began) / 1000).toFixed(1));
    for (const rig of rigs) rig.flip(eventsEach);
    const raised = rigs.flatMap(({ events }) => events.filter(({ watch }) => watch === "pushed").map(({ id }) => id));
    const received = () => new Set(consumers.flatMap(({ messages }) => messages.map(({ body }) => body.id)));
    await until(() => received().size >= raised.length).catch(() => {});
    const ids = received();
    return {
      agents,
      applied: push.stdout.split("\n").filter((line) => line.includes(": applied")).length,
      pushSeconds,
      raised: raised.length,
      missing: raised.filter((id) => !ids.has(id)).length,
      leastToOneConsumer: Math.min(...consumers.map(({ messages }) => messages.length)),
    };
  } finally {
    await Promise.all(rigs.map(({ agent }) => agent.stop()));
  }
}
