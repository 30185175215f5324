import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { emulateUno, noise, standardFirmata } from "../../support/board.js";
import * as chips from "../../support/chips.js";
import { lacks } from "../../support/needs.js";
import { startSource, until } from "../../support/source.js";
import { runStation } from "../../support/station.js";

// A worker thread cannot load TypeScript, so a source that is started here gets the built session.
vi.mock("../../../src/sources/firmata/session.js", () => {
  const folder = new URL("../../../dist/chunks/", import.meta.url);
  const chunks = readdirSync(folder).map((name) => new URL(name, folder));
  return {
    SESSION_URL: chunks.find((url) => /session-\w+\.js$/.test(url) && readFileSync(url).includes("workerData")).href,
  };
});

describe.skipIf(lacks("socat") || lacks("mosquitto"))("johnny-five, with StandardFirmata in an emulated Uno", () => {
  it("brings a step to a subscriber, powers the expensive sensor only to read it, and stops cleanly", async () => {
    const [board, wobble] = [await emulateUno(standardFirmata()), noise()];
    let level = 2;
    board.volts = (pin) => (pin === 0 ? level + 0.1 * wobble() : board.isHigh(7) ? level + 0.02 * wobble() : 0);
    const pins = { cheap: "A0", good: { pin: "A1", power: 7, warmup: "10ms" } };
    const { agent, events, phase } = await runStation({
      sources: { board: { type: "firmata", path: board.pair.path, pins, interval: "30ms" } },
      watches: { gas: { type: "change", cheap: "cheap", expensive: "good", budget: 0.3 } },
    });
    await until(() => phase("gas") === "watching");
    level = 3;
    await until(() => events("change").some(({ after }) => after.mean > 550));
    expect(board.rises[7]).toBeGreaterThan(3);
    expect([await agent.stop("SIGINT"), agent.stdout.includes("Connected"), board.isHigh(7)]).toEqual([
      0,
      false,
      false,
    ]);
  });

  it("reads eight chips rightly from their first values on, and each again after a glitch", async () => {
    const board = await emulateUno(standardFirmata());
    const wired = [
      ["SHT31D", chips.sht31d("277f25666693"), "temperature", -18],
      ["HTU21D", chips.htu21d("2a088b", "7c8297"), "humidity", 54.8],
      ["HIH6130", chips.hih6130("1fff4128"), "temperature", 2],
      ["MPL115A2", chips.mpl115a2(507), "temperature", 18.5],
      ["BMP180", chips.bmp180(27898, 23843 * 8), "pressure", 70],
      ["MS5611", chips.ms5611(8569150), "pressure", 100],
      ["BH1750", chips.bh1750("0078"), "light", 100],
      ["MCP9808", chips.mcp9808("3ee0"), "temperature", -18],
    ];
    const [i2c, glitches] = [{}, new Set()];
    for (const [index, [controller, chip]] of wired.entries()) {
      i2c[controller] = { controller, address: 0x20 + index };
      board.chips.set(0x20 + index, {
        ...chip,
        read: (ms) => (glitches.delete(controller) ? undefined : chip.read(ms)),
      });
    }
    const { values } = await startSource({ type: "firmata", path: board.pair.path, i2c, interval: "50ms" });
    const series = () => wired.map(([controller, , quantity]) => values(`${controller}.${quantity}`));
    await until(() => series().every((seen) => seen.at(-1)));
    const before = series()[0].length;
    for (const [controller] of wired) glitches.add(controller);
    await until(() => series().every((seen) => seen.includes(null, before) && seen.at(-1)));
    const distinct = (seen) => [...new Set(seen.flatMap((value) => (value === null ? [] : Number(value.toFixed(1)))))];
    expect(series().map(distinct)).toEqual(wired.map(([, , , value]) => [value]));
    // As docs/wiring.md warns, a pin that nobody has named is an output, and low.
    expect(board.isDrivenLow(7)).toBe(true);
  });

  it("reads a BME280 and a switch, misses the chip when it is gone, and reconnects after replugging", async () => {
    const board = await emulateUno(standardFirmata());
    board.chips.set(0x76, chips.bme280());
    const i2c = { air: { controller: "BME280", address: 0x76 } };
    const { events } = await runStation({
      sources: { board: { type: "firmata", path: board.pair.path, pins: { door: 2 }, i2c, interval: "100ms" } },
      watches: {
        warm: { type: "limit", channel: "air.temperature", above: 20, below: 5 },
        high: { type: "limit", channel: "air.pressure", above: 90, below: 80 },
        door: { type: "limit", channel: "door", above: 0.5 },
      },
    });
    const kinds = () =>
      events("health")
        .map(({ kind }) => kind)
        .filter((kind) => kind !== "silent");
    await until(() => events("limit").length === 2);
    const [warm, high] = ["warm", "high"].map((name) => events("limit").find(({ watch }) => watch === name).value);
    expect(warm).toBeCloseTo(25.08, 1);
    expect(high).toBeCloseTo(100.653, 1);

    board.chips.clear();
    await until(() => kinds().includes("no-answer"));
    await board.pair.unplug();
    await until(() => kinds().includes("disconnected"));
    await board.pair.plug();
    board.setPin(2, true);
    await until(() => events("limit").some(({ watch }) => watch === "door"));
    expect(events("limit")).toHaveLength(3);

    // The pins must be set up again after a reset, or the door would never be seen to close.
    board.reset();
    await until(() => events("limit").some(({ watch, kind }) => watch === "door" && kind === "cleared"));
    const sinceReset = events("health").slice(events("health").findIndex(({ kind }) => kind === "reset"));
    expect(JSON.stringify(sinceReset)).not.toContain("does not answer as Firmata");
  }, 240_000);
});
