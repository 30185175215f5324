import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Random } from "../../../src/math/random.js";
import { HOUR, SECOND } from "../../../src/model/duration.js";
import { DeviceClock } from "../../../src/sources/device-clock.js";
import { testBroker, testRig } from "../../support/fixtures.js";
import { lacks } from "../../support/needs.js";

const START = Date.UTC(2026, 2, 9);

/** After each message, one a second with these lags, whether the clock is taken for wrong. */
function verdictsOn(lagsMs) {
  const clock = new DeviceClock();
  return lagsMs.map((lagMs, second) => {
    const now = START + second * SECOND;
    clock.date([now - lagMs], now);
    return clock.errorMs !== undefined;
  });
}

const seconds = (count, lagAt) => Array.from({ length: count }, (_, second) => lagAt(second));

it.each([HOUR, 90 * SECOND])("knows within 90 s, and for good, a clock that steps back by %i ms", (stepMs) => {
  for (let seed = 1; seed <= 100; seed++) {
    const random = new Random(seed);
    const lags = seconds(600, (second) => (second < 60 ? 0 : stepMs) + 20 * SECOND * random.uniform());
    const verdicts = verdictsOn(lags);
    expect([verdicts.slice(0, 60).includes(true), verdicts.slice(150).includes(false)]).toEqual([false, false]);
  }
});

it.each([
  ["a backlog that drains at twice the pace", seconds(600, (second) => (second < 10 ? 0 : HOUR - second * SECOND))],
  ["a network that grows 90 s slow", seconds(600, (second) => Math.min(second / 2, 90) * SECOND)],
  ["one message that was overtaken", seconds(600, (second) => (second === 100 ? HOUR : 0))],
])("does not blame the clock for %s", (_, lags) => {
  expect(verdictsOn(lags)).not.toContain(true);
});

describe.skipIf(lacks("mosquitto"))("a device on MQTT", () => {
  it.each([HOUR, 90 * SECOND])("passes a limit, and is told of, when its clock steps back by %i ms", async (stepMs) => {
    const broker = await testBroker();
    const { client } = await broker.subscribe("none");
    const rig = await testRig({
      sources: { plant: { type: "mqtt", url: broker.url, topic: "plant/+" } },
      watches: { warm: { type: "limit", channel: "fridge.t", above: 8 } },
    });
    const now = vi.spyOn(Date, "now").mockImplementation(() => rig.wall + rig.elapsed);
    onTestFinished(() => now.mockRestore());
    const heard = () => rig.agent.snapshot().readings;
    await rig.until(() => client.publish("plant/fridge", '{"t":4}') && heard() > 0);
    const random = new Random(1);
    const send = async (t, lagMs) => {
      rig.step();
      const [before, ts] = [heard(), new Date(Date.now() - lagMs - 20 * SECOND * random.uniform())];
      await client.publishAsync("plant/fridge", JSON.stringify({ ts, t }), { qos: 1 });
      while (heard() === before) await nextTurn();
    };
    for (let second = 0; second < 60; second++) await send(4, 0);
    await send(30, stepMs);
    expect(rig.events).toMatchObject([{ watch: "warm", page: true }]);
    for (let second = 1; second < 90; second++) await send(30, stepMs);
    await send(4, stepMs);
    expect(rig.kinds()).toEqual(["above", "wrong-clock", "cleared"]);
    expect(rig.events[1].summary).toMatch(/the clock of plant\/fridge is .* behind/);
  });
});
