// Kills the built agent again and again while it raises events, restarts its broker, and then compares three records:
// what was seen committed after each kill, what the database holds, and what a subscriber received. It also
// holds each stored page against its resolution and the retained status.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Random } from "../../src/math/random.js";
import { Connection } from "../../src/store/database.js";
import { INCIDENTS_NOTE } from "../../src/store/queries.js";
import { Mosquitto } from "../../test/support/mosquitto.js";
import { until } from "../../test/support/until.js";
import { auditIncidents, INCIDENT_FAULTS } from "./incidents.js";

const COMMAND = fileURLToPath(new URL("../../dist/sentinode.js", import.meta.url));

/** Each is on a port of its own, so that their alarms are separate incidents. */
const WATCHES = {
  level: { type: "limit", channel: "level", above: 5, hysteresis: 0 },
  tank: { type: "limit", channel: "tank", above: 5, severity: "critical" },
  flow: { type: "change", channel: "flow" },
};

/** Which faults stand in the run before a kill. Each lasts through several kills, and both stand in the last runs. */
function faultsAt(kill, kills) {
  const toGo = kills - 1 - kill;
  return { tank: toGo % 7 < 5, flow: toGo % 6 < 3 };
}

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

/** Gives an incident a verdict, as an operator would. Returns whether it was taken. */
const judge = (config, seq, name) =>
  spawnSync(process.execPath, [COMMAND, "judge", `${seq}`, "real", "--name", name, "--config", config]).status === 0;

/** Fills the disk, and returns what frees it. */
function fill(disk) {
  const ballast = join(disk, "ballast");
  spawnSync("dd", ["if=/dev/zero", `of=${ballast}`, "bs=64k"]);
  return () => rmSync(ballast);
}

/** With `mixed` there are also verdicts, a new day at every tenth start, and a disk that fills; that needs root. */
export async function chaos({ kills, seed, brokerChance = 0.25, mixed = false }) {
  const random = new Random(seed);
  const folder = mkdtempSync(join(tmpdir(), "sentinode-chaos-"));
  const config = join(folder, "config.json");
  const data = join(folder, "data");
  mkdirSync(data);
  if (mixed) execFileSync("mount", ["-t", "tmpfs", "-o", "size=64m", "tmpfs", data]);
  let days = 0;
  const broker = await Mosquitto.start({ lines: ["persistence true"] });
  const devices = Object.keys(WATCHES).map((name) => {
    const path = join(folder, `${name}-port`);
    const socat = spawn("socat", [`pty,raw,echo=0,link=${path}`, "stdio"], { stdio: ["pipe", "ignore", "ignore"] });
    return { name, path, socat };
  });
  const noise = new Random(seed + 1);
  let faults = null;
  let agent = null;
  let log = "";
  let line = 0;
  const feed = setInterval(() => {
    const values = {
      level: faults && line++ % 2 ? 10 : 0,
      tank: faults?.tank ? 10 : 0,
      flow: Number(((faults?.flow ? 20 : 32) + 0.2 * noise.normal()).toFixed(2)),
    };
    for (const { name, socat } of devices)
      if (socat.stdin.writableLength === 0) socat.stdin.write(`{"${name}":${values[name]}}\n`);
  }, 4);
  const start = () => {
    log = "";
    const later = `--import=data:text/javascript,const{now}=Date;Date.now=()=>now()+${days * 864e5}`;
    agent = spawn(process.execPath, [later, COMMAND, "run", "--config", config], {
      stdio: ["ignore", "ignore", "pipe"],
    });
    agent.stderr.on("data", (text) => {
      log += text;
    });
    return once(agent, "close");
  };
  try {
    const settings = {
      gateway: "chaos",
      dataDir: "data",
      mqtt: { url: broker.url, digest: mixed },
      timezone: "UTC",
      sources: Object.fromEntries(devices.map(({ name, path }) => [`${name}-board`, { type: "serial", path }])),
      watches: WATCHES,
      trends: false,
    };
    writeFileSync(config, JSON.stringify(settings));
    await until(() => devices.every(({ path }) => existsSync(path)));
    const session = { clientId: "witness", clean: false, properties: { sessionExpiryInterval: 3600 } };
    const { messages } = await broker.subscribe("sentinode/chaos/event/#", session);
    const digests = (await broker.subscribe("sentinode/chaos/digest", { ...session, clientId: "reader" })).messages;
    const [taught, daysRead] = [new Set(), new Set()];
    const committed = new Map();
    let signed = 0;
    let alarmed = [];
    const record = (db) => {
      const open = db.prepare("SELECT value FROM meta WHERE key = ?").pluck().get(INCIDENTS_NOTE) ?? "[]";
      alarmed = JSON.parse(open).flatMap(({ alarms }) => alarms.map(({ watch }) => watch));
      signed = db.prepare("SELECT max(seq) FROM incidents").pluck().get();
      for (const { seq, body } of db.prepare("SELECT seq, body FROM events").iterate()) {
        if (!committed.has(seq)) committed.set(seq, body);
      }
      for (const first of db.prepare("SELECT first FROM blocks").pluck().all())
        daysRead.add(new Date(first).toISOString().slice(0, 10));
      return db.pragma("integrity_check", { simple: true });
    };
    const result = { kills, brokerRestarts: 0, damaged: 0, killsInLimit: 0, killsInChange: 0 };

    // The change watch learns undisturbed, as the runs between kills are too short for that.
    const states = await broker.subscribe("sentinode/chaos/state/flow");
    const learned = start();
    await until(() => states.on("").at(-1)?.phase === "watching");
    agent.kill("SIGTERM");
    await learned;

    let brokerIsUp = true;
    for (let kill = 0; kill < kills; kill++) {
      if (mixed && kill % 10 === 9) days += 1;
      faults = faultsAt(kill, kills);
      const closed = start();
      // One kill in five comes at any moment of the start; the rest among the events.
      if (random.uniform() > 0.2) await until(() => log.includes("limit #"));
      // Digests are made by the working loop, which begins after a second.
      await sleep((mixed && kill % 5 === 0 ? 2500 : 0) + 400 * random.uniform());
      if (!brokerIsUp ? random.uniform() < 0.5 : random.uniform() < brokerChance) {
        await (brokerIsUp ? broker.stop() : broker.start());
        brokerIsUp = !brokerIsUp;
        if (!brokerIsUp) result.brokerRestarts += 1;
        await sleep(200 * random.uniform());
      }
      if (mixed && kill % 10 === 3 && judge(config, signed, `fault ${kill}`)) taught.add(`fault ${kill}`);
      if (mixed && kill % 10 === 6) {
        await until(() => log.includes("limit #"));
        const free = fill(data);
        await sleep(2000);
        free();
        // What waits in memory for the disk is not committed, and a kill may lose it.
        if (random.uniform() < 0.5) await sleep(6000);
      }
      agent.kill("SIGKILL");
      await closed;
      if ((inspect(folder, record) ?? "ok") !== "ok") result.damaged += 1;
      if (alarmed.includes("tank")) result.killsInLimit += 1;
      if (alarmed.includes("flow")) result.killsInChange += 1;
    }

    clearInterval(feed);
    if (!brokerIsUp) await broker.start();
    const closed = start();
    const highest = () => messages.at(-1)?.body.seq ?? 0;
    await until(() => log.includes("connected to") && highest() >= committed.size).catch(() => {});
    if (mixed) await sleep(5000);
    agent.kill("SIGTERM");
    await closed;
    if (inspect(folder, record) !== "ok") result.damaged += 1;
    const stored = new Map(inspect(folder, (db) => db.prepare("SELECT seq, body FROM events").raw().all()));
    await until(() => highest() >= stored.size, 10_000).catch(() => {});

    const retained = await broker.subscribe("sentinode/chaos/status");
    const status = await until(() => retained.on("").at(-1));

    const lessons = taught.size > 0 ? readFileSync(join(data, "lessons.jsonl"), "utf8") : "";
    const digested = new Set(digests.map(({ body }) => body.from.slice(0, 10)));
    const firsts = new Map();
    let reusedIds = 0;
    for (const { body } of messages) {
      if (!firsts.has(body.id)) firsts.set(body.id, JSON.stringify(body));
      else if (firsts.get(body.id) !== JSON.stringify(body)) reusedIds += 1;
    }
    const received = new Set(firsts.values());
    const kept = new Set(stored.values());
    const arrivals = [...received].filter((body) => !mixed || kept.has(body)).map((body) => JSON.parse(body));
    const repeatsOf = (name) =>
      arrivals
        .filter(({ type, watch }) => type === "limit" && watch === name)
        .filter(({ kind }, index, all) => kind === all[index - 1]?.kind).length;
    return {
      ...result,
      damaged: result.damaged + readdirSync(join(folder, "data")).filter((name) => name.includes("corrupt")).length,
      committed: committed.size,
      duplicates: messages.length - firsts.size,
      lost: [...committed].filter(([seq, body]) => stored.get(seq) !== body || !received.has(body)).length,
      reusedIds,
      fullDisks: [...firsts.values()].filter((body) => body.includes('"kind":"disk-full"')).length,
      verdicts: taught.size,
      lostVerdicts: [...taught].filter((name) => !lessons.includes(`"${name}"`)).length,
      digests: digested.size,
      lostDigests: mixed
        ? [...daysRead]
            .sort()
            .slice(0, -1)
            .filter((day) => !digested.has(day)).length
        : 0,
      outOfOrder: arrivals.filter(({ seq }, index) => seq !== index + 1).length,
      // A watch that came back from an older state than its last event would say that event again.
      repeatedAlarms: repeatsOf("level") + repeatsOf("tank"),
      ...auditIncidents(
        [...kept].map((body) => JSON.parse(body)),
        status,
      ),
    };
  } finally {
    clearInterval(feed);
    agent?.kill("SIGKILL");
    for (const { socat } of devices) {
      socat.stdin.destroy();
      socat.kill("SIGKILL");
    }
    await broker.close();
    if (mixed) spawnSync("umount", ["--lazy", data]);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

export const FAULTS = [
  "lost",
  "reusedIds",
  "outOfOrder",
  "repeatedAlarms",
  "damaged",
  "lostVerdicts",
  "lostDigests",
  ...INCIDENT_FAULTS,
];
