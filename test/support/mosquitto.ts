// A real Mosquitto on loopback, for tests and benchmarks.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import mqtt from "mqtt";
import { findTool } from "./needs.js";
import { until } from "./until.js";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

const accepts = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => socket.end(() => resolve(true)));
    socket.on("error", () => resolve(false));
  });

export class Mosquitto {
  folder = mkdtempSync(join(tmpdir(), "sentinode-broker-"));
  log = "";
  #clients = [];
  #child;

  /** Options: `users` (name to password), `acl` (text) and `lines` (more of mosquitto.conf). Call `close` when done. */
  static async start(options = {}) {
    const broker = new Mosquitto();
    broker.port = await freePort();
    broker.url = `mqtt://127.0.0.1:${broker.port}`;
    broker.configure(options);
    await broker.start();
    return broker;
  }

  configure({ users, acl, lines = [] }) {
    const write = (name, text) => {
      writeFileSync(join(this.folder, name), text, { mode: 0o600 });
      return join(this.folder, name);
    };
    const conf = [`user ${userInfo().username}`, `allow_anonymous ${!users}`, "max_queued_messages 0"];
    if (users) {
      const entries = Object.entries(users).map(([name, password]) => `${name}:${password}\n`);
      const file = write("passwords", entries.join(""));
      execFileSync("mosquitto_passwd", ["-U", file]);
      conf.push(`password_file ${file}`);
    }
    if (acl) conf.push(`acl_file ${write("acl", acl)}`);
    conf.push(
      `persistence_location ${this.folder}/`,
      "set_tcp_nodelay true",
      `listener ${this.port} 127.0.0.1`,
      ...lines,
    );
    write("mosquitto.conf", `${conf.join("\n")}\n`);
  }

  async start() {
    const child = spawn(findTool("mosquitto"), ["-c", join(this.folder, "mosquitto.conf")]);
    this.#child = child;
    child.stderr.on("data", (text) => {
      this.log = (this.log + text).slice(-100_000);
    });
    await until(() => {
      if (child.exitCode !== null) throw new Error(`mosquitto did not start:\n${this.log}`);
      return accepts(this.port);
    });
  }

  async stop(signal = "SIGTERM") {
    const child = this.#child;
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill(signal);
    await once(child, "close");
  }

  /** It keeps its connections and answers nothing. */
  freeze() {
    this.#child.kill("SIGSTOP");
  }

  /** A connected client whose `messages` gathers `{ topic, body, retain }`. */
  async subscribe(filter, options = {}) {
    const client = mqtt.connect(this.url, { protocolVersion: 5, reconnectPeriod: 50, ...options });
    this.#clients.push(client);
    const messages = [];
    client.on("error", () => {});
    client.on("message", (topic, payload, { retain }) => {
      if (options.gather === false) return;
      const text = String(payload);
      messages.push({ topic, retain, body: text.startsWith("{") && text.endsWith("}") ? JSON.parse(text) : text });
    });
    await until(() => client.connected);
    await client.subscribeAsync(filter, { qos: 1 });
    const on = (part) => messages.filter(({ topic }) => topic.includes(part)).map(({ body }) => body);
    return { client, messages, on };
  }

  async close() {
    for (const client of this.#clients) client.end(true);
    await this.stop("SIGKILL");
    rmSync(this.folder, { recursive: true, force: true });
  }
}
