import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { GpioTools, parseEdge } from "../../../src/sources/gpio/tools.js";
import { sentinode, tempFolder } from "../../support/command.js";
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
  return {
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
      await until(() => chip.requests(17).length === 2 && chip.requests(22).length === 2 && values("door").includes(1));
      chip.edges(22, [1000, 1001, 1002, 1900, 1901, 1902, 3000, 4000, 5000, 5001, 6000]);
      chip.edges(17, [1000]);
      const total = () => values("rain").reduce((sum, count) => sum + count, 0);
      await until(() => values("door").at(-1) === 0 && total() >= 3);
      const seen = values("rain").length;
      await until(() => values("rain").length > seen + 40);
      expect([total(), chip.requests(17), health]).toEqual([3, ["input pull-up", "input pull-up"], []]);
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

it("uses the flags of libgpiod 2 when that is installed", async () => {
  const folder = tempFolder();
  const script =
    '#!/bin/sh\n[ "$1" ] && echo "gpiodetect (libgpiod) v2.2.1" || echo "gpiochip0 [pinctrl-rp1] (54 lines)"\n';
  writeFileSync(join(folder, "gpiodetect"), script, { mode: 0o755 });
  vi.stubEnv("PATH", folder);
  const tools = new GpioTools(undefined, new AbortController().signal);
  const monitor = await tools.monitorCommand({ line: 17, bias: "disabled" });
  expect(monitor).toEqual(["gpiomon", "--format=%e %S", "--bias=disabled", "--chip", "gpiochip0", "17"]);
  expect(await tools.holdCommand("GPIO6", 1)).toEqual(["gpioset", "GPIO6=1"]);
  expect(parseEdge("2 12.250000000")).toEqual({ level: 0, at: 12_250 });
});

it("says what to install when the tools are missing", async () => {
  vi.stubEnv("PATH", tempFolder());
  const { messages } = await startSource({ type: "gpio", lines: { a: { line: 1 }, b: { line: 2 } } });
  await until(() => messages.length > 0);
  expect(messages).toEqual([expect.stringContaining("apt-get install gpiod")]);
});
