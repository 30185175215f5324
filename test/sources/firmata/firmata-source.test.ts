import { describe, expect, it } from "vitest";
import { emulateUno, noise, standardFirmata } from "../../support/board.js";
import { lacks } from "../../support/needs.js";
import { until } from "../../support/source.js";
import { runStation } from "../../support/station.js";

/** The worked example of Bosch's BMP280 data sheet, which gives 25.08 °C and 100.653 kPa. */
function bme280() {
  const registers = Buffer.alloc(256);
  const calibration = [27504, 26435, -1000, 36477, -10685, 3024, 2855, 140, -7, 15500, -14600, 6000];
  for (const [index, word] of calibration.entries()) registers.writeUInt16LE(word & 0xffff, 0x88 + 2 * index);
  registers.writeUIntBE(415148 << 4, 0xf7, 3);
  registers.writeUIntBE(519888 << 4, 0xfa, 3);
  return registers;
}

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

  it("reads a BME280 and a switch, misses the chip when it is gone, and reconnects after replugging", async () => {
    const board = await emulateUno(standardFirmata());
    board.chips.set(0x76, bme280());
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
  }, 240_000);
});
