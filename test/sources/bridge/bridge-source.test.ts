import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { checksum, frame } from "../../../src/sources/bridge/protocol.js";
import { emulateUno, noise } from "../../support/board.js";
import { lacks } from "../../support/needs.js";
import { serialPair } from "../../support/serial.js";
import { startSource, until } from "../../support/source.js";
import { runStation } from "../../support/station.js";

const unready =
  lacks("socat") || lacks("avr-gcc", "gcc-avr avr-libc") || lacks("/usr/share/arduino", "arduino-core-avr");

it("computes the check value of CRC-16/CCITT-FALSE", () => expect(checksum("123456789")).toBe("29B1"));

describe.skipIf(unready)("the bridge, with its firmware in an emulated Uno", () => {
  let hex = "";
  beforeAll(() => {
    const folder = mkdtempSync(join(tmpdir(), "sentinode-firmware-"));
    execFileSync("firmware-bridge/build.sh", [folder]);
    hex = readFileSync(join(folder, "bridge.hex"), "utf8");
    rmSync(folder, { recursive: true });
  });
  const start = (board, pins, onDemand) =>
    startSource({ type: "bridge", path: board.pair.path, pins, interval: "20ms" }, onDemand);

  it.skipIf(lacks("mosquitto"))(
    "brings a step to a subscriber, and powers the expensive sensor within its budget",
    async () => {
      const [board, wobble] = [await emulateUno(hex), noise()];
      let [level, ticks] = [2, 0];
      board.volts = (pin) => (pin === 0 ? level + 0.1 * wobble() : board.isHigh(7) ? level + 0.02 * wobble() : 0);
      board.tamper = (bytes) => {
        ticks += String(bytes).split("\n").length - 1;
        return bytes;
      };
      const pins = { cheap: "A0", good: { pin: "A1", power: "D7", warmup: "4ms" } };
      const { agent, events, phase } = await runStation({
        sources: { board: { type: "bridge", path: board.pair.path, pins, interval: "10ms" } },
        watches: { gas: { type: "change", cheap: "cheap", expensive: "good", budget: 0.2 } },
      });
      await until(() => phase("gas") === "watching");
      level = 3;
      await until(() => events("change").some(({ after }) => after.mean > 550));
      expect(board.rises[7]).toBeGreaterThan(3);
      // Each read sends one line that is no tick.
      expect(board.rises[7]).toBeLessThanOrEqual(0.2 * (ticks - board.rises[7]));
      expect(await agent.stop()).toBe(0);
      await until(() => !board.isHigh(7));
    },
  );

  it("streams on during a warm-up, and counts a bouncing pulse once", async () => {
    const board = await emulateUno(hex);
    board.volts = (pin) => (pin === 1 && board.isHigh(7) ? 5 : 0);
    board.setPin(2, true);
    const pins = {
      rain: { pin: 2, mode: "count", debounce: "5ms" },
      door: "D3",
      gas: { pin: "A1", power: 7, warmup: "200ms" },
    };
    const { source, values } = await start(board, pins, ["gas"]);
    await until(() => values("rain").includes(0));
    const pulse = "01010000001010111111";
    const levels = [...pulse.repeat(5)];
    board.each = () => board.setPin(2, levels.shift() !== "0");
    board.setPin(3, true);
    const before = values("door").length;
    source.request("gas");
    await until(() => values("gas").length > 0);
    expect([values("gas"), board.isHigh(7)]).toEqual([[1023], false]);
    expect(values("door").length - before).toBeGreaterThan(5);
    const seen = values("door").length;
    await until(() => levels.length === 0 && values("door").length > seen + 3);
    expect([values("rain").reduce((sum, count) => sum + count), values("door").at(-1)]).toEqual([5, 1]);
  });

  it("switches the sensor off when the host goes away", async () => {
    const board = await emulateUno(hex);
    const { source, readings } = await start(board, { a: "A0", gas: { pin: "A1", power: 7, warmup: "10m" } }, ["gas"]);
    await until(() => readings.length > 0);
    source.request("gas");
    await until(() => board.isHigh(7));
    await board.pair.unplug();
    const unpluggedAt = board.ms;
    await until(() => !board.isHigh(7));
    expect(board.ms - unpluggedAt).toBeLessThan(5100);
  });

  it("counts damaged lines, and sets the board up again after its watchdog resets it", async () => {
    const board = await emulateUno(hex);
    board.volts = () => 5;
    const { values, skipped, health } = await start(board, { a: "A0" });
    await until(() => values("a").length > 0);
    board.tamper = (bytes) => (skipped["bad checksum"] ? bytes : Buffer.from(String(bytes).replace("3", "7")));
    await until(() => skipped["lost line"] > 0);
    board.hang();
    await until(() => health.includes("reset") || health.includes("recovered"));
    const seen = values("a").length;
    await until(() => values("a").length > seen);
    expect(new Set(values("a"))).toEqual(new Set([1023]));
  });

  it("notices a reset", async () => {
    const board = await emulateUno(hex);
    const { readings, health } = await start(board, { a: "A0" });
    await until(() => readings.length > 0);
    board.reset();
    await until(() => health.length > 0);
    expect(health).toEqual(["reset"]);
  });

  it("names a pin that the board lacks", async () => {
    const { messages } = await start(await emulateUno(hex), { a: "A0", far: "D40" });
    await until(() => messages.length > 0);
    expect(messages).toEqual([expect.stringContaining("pins.far")]);
  });

  it("reports a board that never answers, and answers a request with null", async () => {
    const { source, health, readings } = await start({ pair: await serialPair() }, { a: "A0" }, ["a"]);
    source.request("a");
    await until(() => health.length > 0);
    expect([health, readings]).toEqual([["no-answer"], [{ a: null }]]);
  });

  it("asks for a new flash when the board speaks another protocol", async () => {
    const pair = await serialPair();
    pair.onData(() => pair.write(frame("H 0 2 0")));
    const { health } = await start({ pair }, { a: "A0" });
    await until(() => health.length > 0);
    expect(health).toEqual(["wrong-firmware"]);
  });
});
