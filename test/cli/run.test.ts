import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { StoreReader } from "../../src/store/reader.js";
import { LIMIT } from "../support/agent.js";
import {
  jsonLines,
  sentinode,
  startProgram,
  startSentinode,
  tempFolder,
  until,
  writeTemp,
} from "../support/command.js";
import { testBroker } from "../support/fixtures.js";
import { lacks, lacksRecordings, recording } from "../support/needs.js";
import { keepWriting, serialPair } from "../support/serial.js";

const statusOf = (config) => JSON.parse(sentinode(["status", "--config", config, "--json"]).stdout);

async function station(more = {}, env = {}) {
  const [broker, pair] = [await testBroker(), await serialPair()];
  const sources = { board: { type: "serial", path: pair.path } };
  const settings = { gateway: "gw", mqtt: { url: broker.url }, sources, watches: { level: LIMIT }, ...more };
  const config = writeTemp("config.yaml", settings);
  const { on } = await broker.subscribe("sentinode/#");
  const agent = startSentinode(["run", "--config", config], { env: { ...process.env, ...env } });
  await until(() => on("/status").length);
  return { broker, pair, settings, config, on, agent };
}

describe.skipIf(lacks("mosquitto") || lacks("socat"))("run", () => {
  it.skipIf(lacks("mosquitto_sub", "mosquitto-clients") || lacksRecordings())(
    "takes a pump's recording from a serial port to mosquitto_sub, and lists the same event",
    async () => {
      const flow = "Volume Flow RateRMS";
      const { broker, pair, config, agent } = await station({ watches: { flow: { type: "change", channel: flow } } });
      const subscriber = startProgram("mosquitto_sub", [
        "-h",
        "127.0.0.1",
        "-p",
        `${broker.port}`,
        "-q",
        "1",
        "-t",
        "sentinode/gw/#",
      ]);
      await until(() => subscriber.stdout.includes("online"));
      const [header, ...rows] = readFileSync(recording("pump/valve1-8.csv"), "utf8").trim().split(/\r?\n/);
      const stopGreeting = keepWriting(pair, () => `${header}\n${rows[0]}\n`, 200);
      await until(() => statusOf(config).readings > 0);
      stopGreeting();
      await pair.write(`${rows.join("\n")}\n`);

      const change = await until(() => jsonLines(subscriber.stdout).find(({ after }) => after?.mean < 31.5));
      expect(change).toMatchObject({ watch: "flow", channels: [flow], summary: expect.stringContaining("fell") });
      expect(change.before.mean).toBeGreaterThan(change.after.mean + 0.5);
      expect(jsonLines(sentinode(["events", "--config", config, "--json"]).stdout)).toContainEqual(change);
      expect(await agent.stop()).toBe(0);
      expect(sentinode(["events", "--config", config]).stdout).toContain(change.summary);
    },
  );

  it("leaves a last will when it is killed", async () => {
    const { agent, on, config } = await station();
    await agent.stop("SIGKILL");
    await until(() => on("/status").at(-1).status === "offline");
    expect([on("/status").at(-1).reason, statusOf(config).running]).toEqual(["lost", false]);
  });

  it("stores its last readings and exits on SIGTERM, though the broker has frozen", async () => {
    const { agent, broker, pair, on, config } = await station();
    keepWriting(pair, () => '{"level":10}\n');
    await until(() => on("/event/").length);
    broker.freeze();
    expect(await agent.stop()).toBe(0);
    const reader = StoreReader.open(join(dirname(config), "sentinode-data"));
    expect([...reader.readings("level")].length).toBe(statusOf(config).readings);
    reader.close();
  });

  it("refuses to share its folder", async () => {
    const { config } = await station();
    expect(sentinode(["run", "--config", config])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("another agent is using"),
    });
  });

  it("reloads its file on SIGHUP, and goes on as it was if the file is wrong", async () => {
    const { agent, config, settings, on, pair } = await station();
    writeFileSync(config, "watchs: {}");
    agent.child.kill("SIGHUP");
    await until(() => on("config/result").length === 1);
    await until(() => agent.stderr.includes("did you mean watches?"));
    writeFileSync(config, JSON.stringify({ ...settings, watches: { low: { ...LIMIT, above: 1 } } }));
    agent.child.kill("SIGHUP");
    keepWriting(pair, () => '{"level":2}\n');
    await until(() => on("/event/limit/low").length && on("config/result").length === 2);
    expect(on("config/result").map(({ origin, result }) => `${origin} ${result}`)).toEqual([
      "local rejected",
      "local applied",
    ]);
  });

  it.skipIf(lacks("faketime"))("follows the real clock when it is set each way", async () => {
    const offset = writeTemp("offset", "+0");
    const LD_PRELOAD = execFileSync("faketime", ["-m", "-f", "+0", "printenv", "LD_PRELOAD"], {
      encoding: "utf8",
    }).trim();
    const env = {
      LD_PRELOAD,
      FAKETIME_TIMESTAMP_FILE: offset,
      FAKETIME_CACHE_DURATION: "1",
      FAKETIME_DONT_FAKE_MONOTONIC: "1",
    };
    const { on, pair } = await station({}, env);
    for (const [index, text] of ["+400d", "-30d"].entries()) {
      execFileSync("mv", [writeTemp("next", text, dirname(offset)), offset]);
      await until(() => on("/event/health/clock").length > index);
    }
    keepWriting(pair, () => '{"level":10}\n');
    await until(() => on("/event/limit").length);
    expect(
      on("/event/")
        .map(({ summary }) => summary)
        .join(),
    ).toMatch(/^[^,]*forward by 400 days,[^,]*back by 430 days,level is above 5/);
  });

  it.skipIf(lacks("systemd-notify", "systemd"))("tells systemd that it is ready, and feeds the watchdog", async () => {
    const socket = join(tempFolder(), "notify");
    const systemd = startProgram("socat", ["-u", `UNIX-RECV:${socket}`, "STDOUT"]);
    await until(() => existsSync(socket));
    await station({}, { NOTIFY_SOCKET: socket, WATCHDOG_USEC: "3000000" });
    await until(() => systemd.stdout.split("WATCHDOG=1").length > 2);
    expect(systemd.stdout).toContain("READY=1");
  });

  it.skipIf(process.getuid?.() !== 0)(
    "can be read by a user who cannot write its folder, running or stopped",
    async () => {
      const { agent, pair, on, config } = await station();
      keepWriting(pair, () => '{"level":10}\n');
      await until(() => on("/event/").length);
      chmodSync(dirname(config), 0o755);
      const driver = Number(process.versions.napi) >= 10 ? "better-sqlite3-13" : "better-sqlite3";
      const script = `const Database = require("${driver}"); Database(":memory:"); process.setgid(65534); process.setuid(65534);
      console.log(Database(process.argv[1], { readonly: true }).prepare("SELECT count(*) FROM events").pluck().get())`;
      const count = () =>
        spawnSync(process.execPath, ["-e", script, join(dirname(config), "sentinode-data/sentinode.db")], {
          encoding: "utf8",
          env: {},
        }).stdout;
      expect(count()).toBe("1\n");
      await agent.stop();
      expect(count()).toBe("1\n");
    },
  );
});

describe("check", () => {
  it("says what would run", () => {
    const config = writeTemp("c.yaml", {
      sources: { board: { type: "serial", path: "/dev/ttyUSB0" } },
      watches: { tank: LIMIT },
    });
    const { status, stdout } = sentinode(["check", "--config", config]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/board: .*\/dev\/ttyUSB0[\s\S]*tank \(limit\): level above 5/);
  });

  it("finds a password file that is not there", () => {
    const config = writeTemp("c.yaml", { mqtt: { url: "mqtt://127.0.0.1", username: "a", passwordFile: "gone" } });
    expect(sentinode(["check", "--config", config])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/passwordFile .*gone: no such file/),
    });
  });
});
