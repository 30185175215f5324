import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, existsSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { Debouncer } from "../../../src/sources/gpio/debouncer.js";
import { GpioTools, parseEdge } from "../../../src/sources/gpio/tools.js";
import { sentinode, startSentinode, tempFolder, writeTemp } from "../../support/command.js";
import { lacks } from "../../support/needs.js";
import { startSource, until } from "../../support/source.js";

afterEach(() => vi.unstubAllEnvs());

function fakeChip() {
  const folder = tempFolder();
  const at = (name) => join(folder, name);
  execFileSync("gcc", ["-shared", "-fPIC", "-o", at("chip.so"), join(import.meta.dirname, "fake-chip.c"), "-ldl"]);
  execFileSync("mkfifo", [at("edges-17"), at("edges-22")]);
  writeFileSync(at("device-0"), "1:3\n");
  for (const line of [17, 22, 5]) writeFileSync(at(`level-${line}`), "");
  vi.stubEnv("FAKE_CHIP", folder);
  vi.stubEnv("LD_PRELOAD", at("chip.so"));
  // Held open, so that a write does not wait for gpiomon.
  const fifos = [17, 22].map((line) => openSync(at(`edges-${line}`), "r+"));
  onTestFinished(() => fifos.forEach(closeSync));
  return {
    slow: (line) => writeFileSync(at(`slow-${line}`), ""),
    /** The line goes low, and no edge tells of it. */
    drop: (line) => rmSync(at(`level-${line}`)),
    isFree: (line) => spawnSync("gpioget", ["gpiochip4", String(line)]).status === 0,
    requests: (line) =>
      existsSync(at(`requests-${line}`))
        ? readFileSync(at(`requests-${line}`), "utf8")
            .trim()
            .split("\n")
        : [],
    /** Edges at these times in milliseconds, the first one falling. */
    edges(line, times) {
      const events = Buffer.alloc(16 * times.length);
      for (const [index, ms] of times.entries()) {
        events.writeBigUInt64LE(BigInt(ms * 1e6), 16 * index);
        events.writeUInt32LE(index % 2 ? 1 : 2, 16 * index + 8);
      }
      writeFileSync(at(`edges-${line}`), events);
    },
  };
}

const hasTools = !lacks("gpiomon", "gpiod") && !lacks("gcc", "gcc libc6-dev");

describe.skipIf(!hasTools || !/v1\./.test(execFileSync("gpiomon", ["--version"])))(
  "the real tools of libgpiod 1",
  () => {
    it("gives levels and debounced counts, by a line's name or by its number on a Pi's header", async () => {
      const chip = fakeChip();
      const lines = { door: { line: "GPIO17", bias: "pull-up" }, rain: { line: 22, mode: "count", debounce: "500ms" } };
      const { values, health } = await startSource({ type: "gpio", lines, interval: "20ms" });
      await until(() => chip.requests(22).length === 1 && values("door").includes(1));
      chip.edges(22, [1000, 1001, 1002, 1900, 1901, 1902, 3000, 4000, 5000, 5001, 6000]);
      chip.drop(17);
      chip.edges(17, [1000]);
      const total = () => values("rain").reduce((sum, count) => sum + count, 0);
      await until(() => values("door").at(-1) === 0 && total() >= 3);
      const seen = values("rain").length;
      await until(() => values("rain").length > seen + 40);
      expect([total(), new Set(chip.requests(17)), health]).toEqual([3, new Set(["input pull-up"]), []]);
      // A counter never lets go of its line.
      expect(chip.requests(22)).toEqual(["input"]);
    });

    it("does not read a line before its pull-up has raised it", async () => {
      const chip = fakeChip();
      for (const line of [17, 5]) chip.slow(line);
      const lines = { float: { line: 17, bias: "pull-up" }, soil: { line: 5, bias: "pull-up", power: 6 } };
      const { values } = await startSource({ type: "gpio", lines, interval: "20ms" });
      await until(() => values("float").length > 3);
      expect([...values("float"), ...values("soil")]).not.toContain(0);
      expect([values("float").at(-1), values("soil").at(-1)]).toEqual([1, 1]);
    });

    it("finds the level after an edge that no tool saw", async () => {
      const chip = fakeChip();
      const { values, health } = await startSource({ type: "gpio", lines: { float: { line: 17 } }, interval: "20ms" });
      await until(() => values("float").includes(1));
      chip.drop(17);
      await until(() => values("float").includes(0));
      expect(health).toEqual([]);
    });

    it("frees its lines and switches its sensors off when the agent is killed", async () => {
      const chip = fakeChip();
      const lines = {
        rain: { line: 22, mode: "count" },
        a: { line: 5, power: 6 },
        b: { line: 4, power: "GPIO7", powerActive: "low" },
      };
      const config = writeTemp("sentinode.json", { gateway: "test", sources: { pins: { type: "gpio", lines } } });
      const agent = startSentinode(["run", "--config", config]);
      await until(() => [22, 6, 7].every((line) => chip.requests(line).length > 0));
      expect(chip.isFree(22)).toBe(false);
      await agent.stop("SIGKILL");
      await until(() => chip.requests(7).length > 1 && chip.requests(6).length > 1);
      expect([chip.requests(6), chip.requests(7)]).toEqual([
        ["high", "low"],
        ["low", "high"],
      ]);
      await until(() => [22, 6, 7].every(chip.isFree));
    });

    it("powers an expensive sensor only for its reading", async () => {
      const chip = fakeChip();
      const lines = { soil: { line: 5, power: "GPIO6", warmup: "20ms" } };
      const { source, values } = await startSource({ type: "gpio", lines }, ["soil"]);
      await until(() => chip.requests(6).length > 0);
      source.request("soil");
      await until(() => chip.requests(6).length === 3);
      expect([values("soil"), chip.requests(6)]).toEqual([[1], ["low", "high", "low"]]);
    });

    it("reports a line that does not exist, and reads the others", async () => {
      fakeChip();
      const lines = { typo: { line: "GPIO99" }, door: { line: 17 } };
      const { values, messages } = await startSource({ type: "gpio", lines, interval: "20ms" });
      await until(() => values("door").length > 3);
      expect(messages).toEqual(["typo: no line is named GPIO99; see the names with gpioinfo"]);
    });

    it("shows the chip in `ports`", () => {
      fakeChip();
      expect(sentinode(["ports"]).stdout).toContain("pinctrl-rp1  (gpiochip4)  28 lines");
    });
  },
);

it("gives no level while a line that has just risen may still bounce, and counts no fall for it", () => {
  const edges = new Debouncer(60_000);
  for (const [at, level] of [1, 0, 1].entries()) edges.edge(level, at);
  expect(edges.take()).toEqual({ level: null, count: 0 });
  edges.edge(0, 70_000);
  expect(edges.take()).toEqual({ level: 1, count: 0 });
});

it("uses the flags of libgpiod 2 when that is installed", async () => {
  const folder = tempFolder();
  const script =
    '#!/bin/sh\n[ "$1" ] && echo "gpiodetect (libgpiod) v2.2.1" || echo "gpiochip0 [pinctrl-rp1] (54 lines)"\n';
  writeFileSync(join(folder, "gpiodetect"), script, { mode: 0o755 });
  vi.stubEnv("PATH", folder);
  const tools = new GpioTools(undefined, new AbortController().signal);
  const monitor = await tools.monitorCommand({ line: 17, bias: "disabled" });
  expect(monitor).toEqual(["gpiomon", "--format=%e %S", "--bias=disabled", "--chip", "gpiochip0", "17"]);
  const { hold, leave } = await tools.setCommands("GPIO6");
  expect([hold(1), leave(0)]).toEqual([
    ["gpioset", "GPIO6=1"],
    ["gpioset", "--toggle=0", "GPIO6=0"],
  ]);
  expect(parseEdge("2 12.250000000")).toEqual({ level: 0, at: 12_250 });
});

it("says what to install when the tools are missing", async () => {
  vi.stubEnv("PATH", tempFolder());
  const { messages } = await startSource({ type: "gpio", lines: { a: { line: 1 }, b: { line: 2 } } });
  await until(() => messages.length > 0);
  expect(messages).toEqual([expect.stringContaining("apt-get install gpiod")]);
});
