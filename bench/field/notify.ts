// One built notifier follows 10,000 gateways, which one client stands in for. Each pages once, and then a thousand are lost.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { eventNumbered } from "../../test/support/agent.js";
import { startWebhook } from "../../test/support/receivers.js";
import { until } from "../../test/support/until.js";

const COMMAND = fileURLToPath(new URL("../../dist/sentinode.js", import.meta.url));

export async function notify({ broker, folder, gateways = 10_000, perSecond = 100 }) {
  const names = Array.from({ length: gateways }, (_, i) => `gw-${i}`);
  const [{ client }, hook] = [await broker.subscribe("unused"), await startWebhook()];
  const send = (name, leaf, body, retain = false) =>
    client.publishAsync(`sentinode/${name}/${leaf}`, JSON.stringify(body), { qos: 1, retain });
  const online = { v: 1, status: "online", at: new Date().toISOString(), heartbeatSeconds: 21_600 };
  for (const name of names) await send(name, "status", online, true);
  const flags = ["--url", broker.url, "--state", folder, "--webhook", hook.url, "--lost-after", "10s"];
  const child = spawn(process.execPath, [COMMAND, "notify", ...flags], { stdio: ["ignore", "ignore", "pipe"] });
  try {
    await new Promise((resolve) => child.stderr.on("data", (text) => String(text).includes("following") && resolve(0)));
    const [sentAt, delays] = [new Map(), []];
    hook.answer = ({ id }) => {
      if (sentAt.has(id)) delays.push(performance.now() - sentAt.get(id));
      return 200;
    };
    const began = performance.now();
    for (const [at, gateway] of names.entries()) {
      await sleep(Math.max(began + (1000 * at) / perSecond - performance.now(), 0));
      const event = eventNumbered(1, { gateway, time: Date.now(), page: true, reason: "new" });
      sentAt.set(event.id, performance.now());
      await send(gateway, "event/change/flow", event);
    }
    await until(() => delays.length >= gateways, 300_000).catch(() => {});
    for (const name of names.slice(0, 1000))
      await send(name, "status", { v: 1, status: "offline", reason: "lost" }, true);
    await sleep(30_000);
    const peakKb = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, "utf8"))[1]);
    const delayAt = (share) => Math.round(delays.toSorted((a, b) => a - b)[Math.floor(share * (delays.length - 1))]);
    return {
      ...{ gateways, pagesASecond: perSecond, missing: gateways - delays.length },
      ...{ medianDelayMs: delayAt(0.5), p99DelayMs: delayAt(0.99), peakMB: Math.round(peakKb / 1024) },
      pagesFor1000Lost: hook.taken.filter(({ kind }) => kind === "gateway-lost").length,
    };
  } finally {
    child.kill("SIGKILL");
    await hook.stop();
  }
}
