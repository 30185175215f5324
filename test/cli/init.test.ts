import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { frame } from "../../src/sources/bridge/protocol.js";
import { sourceOptions } from "../../src/sources/index.js";
import { sentinode, startSentinode, tempFolder, writeTemp } from "../support/command.js";
import { testBroker } from "../support/fixtures.js";
import { telegram } from "../support/frames.js";
import { startAgent } from "../support/live.js";
import { lacks } from "../support/needs.js";
import { keepWriting, serialPair } from "../support/serial.js";
import { SKETCHES, summed } from "../support/sketches.js";
import { startSource, until } from "../support/source.js";

describe.skipIf(lacks("socat"))("init", () => {
  async function initFor(line) {
    const [pair, file] = [await serialPair(), join(tempFolder(), "sentinode.yaml")];
    keepWriting(pair, () => line);
    expect(await startSentinode(["init", pair.path, "--config", file, "--wait", "60s"]).exited).toBe(0);
    return file;
  }

  it("writes a configuration that reads the device, and whose commented lines work too", async () => {
    const file = await initFor("21.5,40\r\n");
    const { path, fields, baud } = loadConfig(file).sources.board;
    const { readings } = await startSource({ type: "serial", path, fields, baud });
    await until(() => readings.length > 0);
    expect(readings[0]).toEqual({ col1: 21.5, col2: 40 });
    const uncommented = readFileSync(file, "utf8").replace(/^# (?=\w+:$| {2})/gm, "");
    expect(Object.keys(loadConfig(writeTemp("all.yaml", uncommented)).watches)).toEqual(["full"]);
  });

  it.each([
    ["bridge", frame("H 0 1 0")],
    ["firmata", Buffer.from("f90205f0790205", "hex")],
  ])("recognises %s", async (type, greeting) => {
    expect(loadConfig(await initFor(greeting)).sources.board.type).toBe(type);
  });

  it.each(Object.entries(SKETCHES))("finds the channels of %s", async (_, [round, channels]) => {
    const text = readFileSync(await initFor(`${round}\n`.replaceAll("\n", "\r\n")), "utf8");
    const found = [...text.matchAll(/^ {4}# {3}(.*)$/gm)].map(([, line]) => line.replace(/ (?=%$)/, ""));
    const expected = Object.entries(channels).map(([name, value]) => `${name} = ${value}`.replace(/ (?=%$)/, ""));
    expect(found.sort()).toEqual(expected.sort());
  });

  it("shows a line that it cannot read, as status does", async () => {
    const unreadable = async () => {
      const pair = await serialPair();
      keepWriting(pair, () => "#01T+21.5H40\r\n");
      return pair;
    };
    const init = startSentinode(["init", (await unreadable()).path, "--baud", "9600", "--wait", "1s"], {
      cwd: tempFolder(),
    });
    const run = startAgent({ sources: { rig: { type: "serial", path: (await unreadable()).path } } });
    expect([await init.exited, init.stderr]).toEqual([2, expect.stringMatching(/"#01T\+21.5H40".*`pattern`/)]);
    await until(() => /"#01T\+21.5H40".*`pattern`/.test(sentinode(["status", "--config", run.config]).stdout));
  });

  it("waits for a meter that speaks every 10 s, and gives no needless advice", async () => {
    const pair = await serialPair();
    const init = startSentinode(["init", pair.path], { cwd: tempFolder() });
    await pair.opened(init.child.pid);
    await sleep(10_000);
    for (const piece of telegram("1-0:1.7.0(00.430*kW)", "1-0:32.7.0(230.1*V)").match(/.{1,16}/gs))
      await pair.write(piece).then(() => sleep(10));
    expect([await init.exited, init.stdout]).toEqual([0, expect.stringMatching(/^Found DSMR.*\nWrote/)]);
  });

  it("refuses a format that it could only half read, as the agent does", async () => {
    const meter = async () => {
      const pair = await serialPair();
      let round = 0;
      keepWriting(pair, () => `${summed(round++)}\n`);
      return pair.path;
    };
    const init = startSentinode(["init", await meter(), "--baud", "9600", "--wait", "2s"], { cwd: tempFolder() });
    const { health, readings } = await startSource({ type: "serial", path: await meter() });
    expect([await init.exited, init.stderr]).toEqual([2, expect.stringMatching(/unknown format.*`pattern`/)]);
    expect([health, readings]).toEqual([["unrecognised"], []]);
  });

  it("says what to try when the port is silent or missing, and overwrites nothing", async () => {
    const { path } = await serialPair();
    const run = (...args) => sentinode(["init", ...args], { cwd: tempFolder() });
    expect(run(path, "--baud", "9600", "--wait", "100ms")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--wait"),
    });
    expect(run(`${path}-gone`)).toMatchObject({ status: 2, stderr: expect.stringContaining("is not there") });
    expect(run(path, "--config", writeTemp("mine.yaml", "#")).stderr).toContain("exists");
  });
});

it.skipIf(lacks("mosquitto"))(
  "listens to a broker's topic, and names the fields that tell its devices apart",
  async () => {
    const [broker, file] = [await testBroker(), join(tempFolder(), "sentinode.yaml")];
    const { client } = await broker.subscribe("none");
    const timer = setInterval(() => {
      for (const id of [11, 22]) client.publish("rtl_433/gw/events", JSON.stringify({ model: "TH", id, t: id / 10 }));
    }, 20);
    const init = startSentinode(["init", broker.url, "--topic", "rtl_433/+/events", "--config", file, "--wait", "2s"]);
    await init.exited.finally(() => clearInterval(timer));
    expect(init.stdout).toMatch(/gw\.TH-11\.t.*gw\.TH-22\.t|gw\.TH-22\.t.*gw\.TH-11\.t/);
    expect(loadConfig(file).sources.in).toMatchObject({ type: "mqtt", device: ["model", "id"] });
  },
);

it("ships a valid example for each type of source", () => {
  const configs = readdirSync("config")
    .filter((name) => name.endsWith(".yaml"))
    .map((name) => loadConfig(join("config", name)));
  const shown = new Set(configs.flatMap(({ sources }) => Object.values(sources).map(({ type }) => type)));
  expect(shown).toEqual(new Set(sourceOptions.options.map(({ shape }) => shape.type.value)));
});
