// Real receivers of pages on loopback, for tests and benchmarks. Call `stop` on each when done.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { freePort } from "./mosquitto.js";
import { findTool, lacks } from "./needs.js";
import { until } from "./until.js";

export const lacksNtfy = () => lacks("ntfy", undefined, "micromamba install -c conda-forge ntfy");
export const lacksAlertmanager = () => lacks("prometheus-alertmanager");

/** A server that can be stopped, and started again on the same port. */
async function served(tool, argsFor, health) {
  const address = `127.0.0.1:${await freePort()}`;
  let child: ChildProcess;
  const server = {
    url: `http://${address}`,
    async start() {
      child = spawn(findTool(tool), argsFor(address), { stdio: "ignore" });
      await until(async () => (await fetch(`${server.url}${health}`).catch(() => undefined))?.ok);
      return server;
    },
    async stop(signal = "SIGKILL") {
      if (child.exitCode === null && child.signalCode === null && child.kill(signal)) await once(child, "close");
    },
  };
  return server.start();
}

export async function startNtfy(folder) {
  const config = join(folder, "ntfy.yml");
  const settings = [`cache-file: ${join(folder, "ntfy.db")}`, "visitor-request-limit-exempt-hosts: 127.0.0.1"];
  writeFileSync(config, `${settings.join("\n")}\n`);
  const server = await served(
    "ntfy",
    (address) => ["serve", "--config", config, "--listen-http", address],
    "/v1/health",
  );
  const messages = async (topic) => {
    const text = await (await fetch(`${server.url}/${topic}/json?poll=1`)).text();
    return text
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  };
  return Object.assign(server, { messages });
}

export async function startAlertmanager(folder) {
  const config = join(folder, "alertmanager.yml");
  writeFileSync(config, JSON.stringify({ route: { receiver: "none" }, receivers: [{ name: "none" }] }));
  const args = (address) => [
    ...[`--config.file=${config}`, `--storage.path=${join(folder, "alertmanager")}`],
    ...[`--web.listen-address=${address}`, "--cluster.listen-address="],
  ];
  const server = await served("prometheus-alertmanager", args, "/-/ready");
  return Object.assign(server, { firing: async () => (await fetch(`${server.url}/api/v2/alerts`)).json() });
}

/** `taken` has the events that it has answered with 200. `answer` gives the status for each. */
export async function startWebhook() {
  const hook = { taken: [], requests: [], answer: (_) => 200 };
  const server = createServer(async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return;
    const event = JSON.parse(Buffer.concat(chunks).toString());
    const status = hook.answer(event);
    hook.requests.push({ path: request.url, headers: request.headers, at: performance.now() });
    if (status === 200) hook.taken.push(event);
    response.writeHead(status).end();
  });
  const port = await freePort();
  const start = () => once(server.listen(port, "127.0.0.1"), "listening");
  await start();
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return Object.assign(hook, { url: `http://127.0.0.1:${port}`, start, stop });
}
