import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { frame } from "../../src/sources/bridge/protocol.js";
import { sourceOptions } from "../../src/sources/index.js";
import { sentinode, startSentinode, tempFolder, writeTemp } from "../support/command.js";
import { lacks } from "../support/needs.js";
import { keepWriting, serialPair } from "../support/serial.js";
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

it("ships a valid example for each type of source", () => {
  const configs = readdirSync("config")
    .filter((name) => name.endsWith(".yaml"))
    .map((name) => loadConfig(join("config", name)));
  const shown = new Set(configs.flatMap(({ sources }) => Object.values(sources).map(({ type }) => type)));
  expect(shown).toEqual(new Set(sourceOptions.options.map(({ shape }) => shape.type.value)));
});
