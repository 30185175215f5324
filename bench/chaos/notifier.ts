// Kills the built notifier again and again while an agent pages, and with it ntfy, a webhook, Alertmanager and the broker.
// Then it holds what each receiver has against what the agent raised.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Random } from "../../src/math/random.js";
import { LIMIT, startRig } from "../../test/support/agent.js";
import { Mosquitto } from "../../test/support/mosquitto.js";
import { startAlertmanager, startNtfy, startWebhook } from "../../test/support/receivers.js";
import { until } from "../../test/support/until.js";

const COMMAND = fileURLToPath(new URL("../../dist/sentinode.js", import.meta.url));

export const NOTIFIER_FAULTS = ["lost", "resolvedBeforePage", "wronglyFiring"];

/** Each notice is known by its incident and whether it resolves that. An incident may page more than once. */
function audit(raised: string[], arrivals: string[]) {
  const firsts = [...new Set(arrivals)];
  const places = new Map(firsts.map((key, at) => [key, at]));
  const isEarly = (key: string, at: number) => key.endsWith(" end") && !(places.get(key.replace(/end$/, "page")) < at);
  const surplus = new Map<string, number>();
  for (const key of arrivals) surplus.set(key, (surplus.get(key) ?? 0) + 1);
  for (const key of raised) surplus.set(key, (surplus.get(key) ?? 0) - 1);
  const total = (sign: number) => [...surplus.values()].reduce((sum, one) => sum + Math.max(0, sign * one), 0);
  return { lost: total(-1), early: firsts.filter(isEarly).length, duplicates: total(1) };
}

export async function notifierChaos({ kills, seed }) {
  const random = new Random(seed);
  const folder = mkdtempSync(join(tmpdir(), "sentinode-chaos-"));
  const broker = await Mosquitto.start({ lines: ["persistence true"] });
  const [ntfy, manager, hook] = [await startNtfy(folder), await startAlertmanager(folder), await startWebhook()];
  const flags = ["--url", broker.url, "--state", join(folder, "state"), "--ntfy", `${ntfy.url}/chaos`];
  flags.push("--webhook", hook.url, "--alertmanager", manager.url);
  const start = () => {
    const child = spawn(process.execPath, [COMMAND, "notify", ...flags], { stdio: ["ignore", "ignore", "pipe"] });
    const run = { log: "", kill: () => child.kill("SIGKILL") && once(child, "close") };
    child.stderr.on("data", (text) => {
      run.log += text;
    });
    return run;
  };
  let notifier = start();
  await until(() => notifier.log.includes("following"));
  const rig = await startRig(
    { dataDir: join(folder, "data"), mqtt: { url: broker.url }, watches: { level: LIMIT } },
    { wall: Date.now() - 86_400_000 },
  );
  const feed = setInterval(() => rig.flip(), 50);
  const restarts = { broker: 0, receivers: 0 };
  try {
    for (let kill = 0; kill < kills; kill++) {
      const victim = [broker, ntfy, manager, hook, undefined, undefined][random.integer(6)];
      await sleep(1000 * random.uniform());
      await victim?.stop();
      await sleep(500 * random.uniform());
      await notifier.kill();
      notifier = start();
      await sleep(300 * random.uniform());
      await victim?.start();
      if (victim) restarts[victim === broker ? "broker" : "receivers"] += 1;
    }
    clearInterval(feed);
    // One incident stays open, which an Alertmanager that has forgotten it must get again from a new notifier.
    if (!rig.high) rig.flip();
    await sleep(2000);
    await Promise.all([manager.stop(), notifier.kill()]);
    await manager.start();
    notifier = start();
    const keyOf = (incident, isEnd) => `${incident} ${isEnd ? "end" : "page"}`;
    const keysOf = (events) =>
      events
        .filter(({ page, resolved }) => page || resolved)
        .map(({ incident, resolved }) => keyOf(incident, resolved));
    const [raised, open] = [keysOf(rig.events), rig.agent.snapshot().incidents.map(({ id }) => id)];
    const judge = async () => {
      const phone = (await ntfy.messages("chaos")).map(({ title, message }) =>
        keyOf(message.split("\n").at(-1), title.endsWith("resolved")),
      );
      const firing = (await manager.firing()).map(({ labels }) => labels.incident);
      const [a, b] = [audit(raised, phone), audit(raised, keysOf(hook.taken))];
      return {
        ...{ lost: a.lost + b.lost, resolvedBeforePage: a.early + b.early },
        ...{ duplicatesAtNtfy: a.duplicates, duplicatesAtWebhook: b.duplicates },
        wronglyFiring: [...open, ...firing].filter((id) => !open.includes(id) || !firing.includes(id)).length,
      };
    };
    const isDone = async () => {
      await sleep(500);
      const { lost, wronglyFiring } = await judge();
      return lost + wronglyFiring === 0;
    };
    await until(isDone, 150_000).catch(() => {});
    const counts = { kills, brokerRestarts: restarts.broker, receiverRestarts: restarts.receivers };
    const resolutions = raised.filter((key) => key.endsWith(" end")).length;
    return { ...counts, pages: raised.length - resolutions, resolutions, open: open.length, ...(await judge()) };
  } finally {
    clearInterval(feed);
    await Promise.all([notifier.kill(), rig.agent.stop(), ntfy.stop(), manager.stop(), hook.stop()]);
    await broker.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
