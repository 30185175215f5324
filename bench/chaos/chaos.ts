// Kills the built agent again and again while it raises events, restarts its broker, and then compares three records:
// what was seen committed after each kill, what the database holds, and what a subscriber received.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Random } from "../../src/math/random.js";
import { Connection } from "../../src/store/database.js";
import { Mosquitto } from "../../test/support/mosquitto.js";
import { until } from "../../test/support/until.js";

const COMMAND = fileURLToPath(new URL("../../dist/sentinode.js", import.meta.url));

/** Looks at a copy, so that recovering from the kill is left to the agent. */
function inspect(folder, look) {
  const [file, copy] = [join(folder, "data/sentinode.db"), join(folder, "copy.db")];
  for (const suffix of ["", "-wal", "-journal", "-shm"]) {
    rmSync(copy + suffix, { force: true });
    if (suffix !== "-shm" && existsSync(file + suffix)) copyFileSync(file + suffix, copy + suffix);
  }
  const db = new Connection(copy);
  try {
    return db.pragma("user_version", { simple: true }) > 0 ? look(db) : undefined;
  } finally {
    db.close();
  }
}

export async function chaos({ kills, seed, brokerChance = 0.25 }) {
  const random = new Random(seed);
  const folder = mkdtempSync(join(tmpdir(), "sentinode-chaos-"));
  const [port, config] = [join(folder, "port"), join(folder, "config.json")];
  const broker = await Mosquitto.start({ lines: ["persistence true"] });
  const device = spawn("socat", [`pty,raw,echo=0,link=${port}`, "stdio"], { stdio: ["pipe", "ignore", "ignore"] });
  let agent = null;
  let log = "";
  let line = 0;
  const feed = setInterval(() => {
    if (device.stdin.writableLength === 0) device.stdin.write(`{"level":${line++ % 2 ? 0 : 10}}\n`);
  }, 4);
  const start = () => {
    log = "";
    agent = spawn(process.execPath, [COMMAND, "run", "--config", config], { stdio: ["ignore", "ignore", "pipe"] });
    agent.stderr.on("data", (text) => {
      log += text;
    });
    return once(agent, "close");
  };
  try {
    const settings = {
      gateway: "chaos",
      dataDir: "data",
      mqtt: { url: broker.url },
      sources: { board: { type: "serial", path: port } },
      watches: { level: { type: "limit", channel: "level", above: 5, hysteresis: 0 } },
    };
    writeFileSync(config, JSON.stringify(settings));
    await until(() => existsSync(port));
    const session = { clientId: "witness", clean: false, properties: { sessionExpiryInterval: 3600 } };
    const { messages } = await broker.subscribe("sentinode/chaos/event/#", session);
    const committed = new Map();
    const record = (db) => {
      for (const { seq, body } of db.prepare("SELECT seq, body FROM events").iterate()) {
        if (!committed.has(seq)) committed.set(seq, body);
      }
      return db.pragma("integrity_check", { simple: true });
    };
    const result = { kills, brokerRestarts: 0, damaged: 0 };
    let brokerIsUp = true;
    for (let kill = 0; kill < kills; kill++) {
      const closed = start();
      // One kill in five comes at any moment of the start; the rest among the events.
      if (random.uniform() > 0.2) await until(() => log.includes("limit #"));
      await sleep(400 * random.uniform());
      if (!brokerIsUp ? random.uniform() < 0.5 : random.uniform() < brokerChance) {
        await (brokerIsUp ? broker.stop() : broker.start());
        brokerIsUp = !brokerIsUp;
        if (!brokerIsUp) result.brokerRestarts += 1;
        await sleep(200 * random.uniform());
      }
      agent.kill("SIGKILL");
      await closed;
      if ((inspect(folder, record) ?? "ok") !== "ok") result.damaged += 1;
    }

    clearInterval(feed);
    if (!brokerIsUp) await broker.start();
    const closed = start();
    const highest = () => messages.at(-1)?.body.seq ?? 0;
    await until(() => log.includes("connected to") && highest() >= committed.size).catch(() => {});
    agent.kill("SIGTERM");
    await closed;
    if (inspect(folder, record) !== "ok") result.damaged += 1;
    const stored = new Map(inspect(folder, (db) => db.prepare("SELECT seq, body FROM events").raw().all()));
    await until(() => highest() >= stored.size, 10_000).catch(() => {});

    const firsts = new Map();
    let reusedIds = 0;
    for (const { body } of messages) {
      if (!firsts.has(body.id)) firsts.set(body.id, JSON.stringify(body));
      else if (firsts.get(body.id) !== JSON.stringify(body)) reusedIds += 1;
    }
    const received = new Set(firsts.values());
    const arrivals = [...received].map((body) => JSON.parse(body));
    const alarms = arrivals.filter(({ type }) => type === "limit");
    return {
      ...result,
      damaged: result.damaged + readdirSync(join(folder, "data")).filter((name) => name.includes("corrupt")).length,
      committed: committed.size,
      duplicates: messages.length - firsts.size,
      lost: [...committed].filter(([seq, body]) => stored.get(seq) !== body || !received.has(body)).length,
      reusedIds,
      outOfOrder: arrivals.filter(({ seq }, index) => seq !== index + 1).length,
      // A watch that came back from an older state than its last event would say that event again.
      repeatedAlarms: alarms.filter(({ kind }, index) => kind === alarms[index - 1]?.kind).length,
    };
  } finally {
    clearInterval(feed);
    agent?.kill("SIGKILL");
    device.stdin.destroy();
    device.kill("SIGKILL");
    await broker.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

export const FAULTS = ["lost", "reusedIds", "outOfOrder", "repeatedAlarms", "damaged"];
