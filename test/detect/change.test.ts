import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { changesIn, eventsOf, median, noise, pagesOf, START, series } from "../support/signals.js";

const step = (seed, size, at = 1000, length = at + 400) => {
  const draw = noise(seed);
  return series(length, (t) => draw() + (t >= at ? size : 0));
};
const walk = (seed) => {
  const draw = noise(seed);
  let level = 0;
  return () => {
    level += draw();
    return level;
  };
};

describe("the change watch", () => {
  it("reports a step once, with its onset and both levels", () => {
    const [event, ...others] = changesIn(step(1, 6).map((value) => 32 + value / 4));
    expect(others).toEqual([]);
    expect(event).toMatchObject({ type: "change", kind: "level", severity: "warning", channels: ["x"], row: 1002 });
    expect(event.onsetAt).toBe(new Date(START + 1000_000).toISOString());
    expect(event.before.mean).toBeCloseTo(32, 1);
    expect(Math.abs(event.after.mean - 33.5)).toBeLessThan(0.4);
    expect(event.summary).toMatch(/^x rose from 3[12]\.\d+ to 33\.\d+ \(watched for only 17 min\)$/);
  });

  it("finds most steps of 0.7 σ", () => {
    const rows = series(20, (seed) => changesIn(step(seed, 0.7, 2000))[0]?.row ?? Infinity);
    expect(rows.filter((row) => row >= 2000 && row < 2300).length).toBeGreaterThanOrEqual(16);
  });

  const random = new Random(2);
  const [wander, smooth] = [walk(3), noise(4, 0.97)];
  let position = 0;
  it.each([
    ["white noise", noise(1)],
    ["correlated noise", noise(2, 0.9)],
    ["a random walk", walk(5)],
    ["noise on a wandering level", () => random.normal() + wander() / 20],
    ["a smooth signal", () => (position += smooth())],
    ["spikes", () => random.normal() + (random.uniform() < 0.01 ? 15 * random.normal() : 0)],
    ["a handful of levels", () => 5 + Math.round(0.6 * random.normal())],
    ["a constant", () => 7.25],
    ["a steady rate of yes", () => Number(random.uniform() < 0.2)],
  ])("is quiet on %s", (_, value) => {
    expect(changesIn(series(10_000, value))).toEqual([]);
  });

  it.each([1, 2])("takes a spike of %i readings for no change, however large", (width) => {
    for (const size of [8, 1e3, 1e12]) {
      const x = step(3, 5, 800).map((value, t) => (t >= 500 && t < 500 + width ? value + size : value));
      expect(changesIn(x).map(({ kind, row }) => [kind, row >= 802 && row < 808])).toEqual([["level", true]]);
    }
  });

  it("gives the same events in any unit and at any offset", () => {
    const x = step(4, 2, 600, 2000).map((value, t) => (t >= 1400 ? 4 * (value - 2) + 2 : value));
    const rows = (values) => changesIn(values).map(({ kind, row }) => [kind, row]);
    expect(rows(x).map(([kind]) => kind)).toEqual(["level", "noise"]);
    for (const [scale, offset] of [
      [1e-9, 0],
      [1e9, 0],
      [1, 1e9],
      [-1.8, 32],
    ]) {
      expect(rows(x.map((value) => value * scale + offset))).toEqual(rows(x));
    }
  });

  it.each([
    [4, "noisier"],
    [0.25, "steadier"],
  ])("reports noise that is multiplied by %d", (factor, word) => {
    const events = changesIn(step(5, 0).map((value, t) => 20 + value * (t >= 1000 ? factor : 1)));
    expect(events.map(({ kind }) => kind)).toEqual(["noise"]);
    expect(events[0].summary).toContain(word);
    expect(Math.abs(Math.log(events[0].after.noise / events[0].before.noise / factor))).toBeLessThan(0.35);
  });

  it("reports a wandering channel that takes off", () => {
    const level = walk(11);
    const [event] = changesIn(series(1100, (t) => level() + 3 * Math.max(t - 1000, 0)));
    expect([event.kind, Math.floor(event.row / 20), event.after.mean > event.before.mean]).toEqual(["level", 50, true]);
  });

  it("stays alert when the new level is far noisier than the old", () => {
    const draw = noise(12);
    const x = series(1200, (t) => (t < 500 ? 32 + draw() / 50 : (t < 900 ? 30 : 32) + draw() / 2));
    const levels = changesIn(x).filter(({ kind }) => kind === "level");
    const rowsOf = (events) => events.map(({ row }) => Math.floor(row / 10));
    expect([rowsOf(pagesOf(levels)), rowsOf(levels.filter(({ evidence }) => evidence?.isBack))]).toEqual([[50], [90]]);
  });

  it("is alert again soon after a change", () => {
    const x = step(6, 8, 500).map((value, t) => value - (t >= 530 ? 8 : 0));
    expect(changesIn(x).map(({ row }) => Math.floor(row / 5))).toEqual([100, 106]);
  });

  it("reports a constant that moves", () => {
    const [event] = changesIn(series(600, (t) => (t < 500 ? 5 : 7)));
    expect(event.row).toBeLessThan(505);
    expect(event.summary).toMatch("x rose from 5.00 to 7.00");
  });

  it("learns the noise of a channel that comes alive, and then finds a small step in it", () => {
    const draw = noise(7);
    const events = changesIn(series(2000, (t) => (t < 500 ? 0 : 70 + draw() + (t >= 1500 ? 4 : 0))));
    expect(events.map(({ row }) => Math.floor(row / 10))).toEqual([50, 150]);
  });

  it("takes a slow creep through single steps of the resolution for no news", () => {
    const events = changesIn(series(8000, (t) => 20 + Math.floor(t / 700) / 16));
    expect(events.length).toBeLessThanOrEqual(1);
  });

  it("allows for the wander in a gap, and still finds a step across one", () => {
    const times = series(1400, (t) => START + 1000 * t + (t >= 1000 ? 3_600_000 : 0));
    const level = walk(8);
    const wandering = series(5000, level).filter((_, t) => t < 1000 || t >= 4600);
    expect(changesIn(wandering, { times })).toEqual([]);
    expect(changesIn(step(8, 8), { times }).map(({ row }) => row < 1006)).toEqual([true]);
  });

  it("copes with uneven sampling", () => {
    const uneven = new Random(9);
    let [time, level] = [START, 0];
    const rows = series(5000, (t) => {
      const pause = -Math.log(uneven.uniform());
      time += Math.ceil(1000 * pause);
      level += 0.3 * Math.sqrt(pause) * uneven.normal();
      return [time, level + uneven.normal() + (t >= 4000 ? 12 : 0)];
    });
    const events = changesIn(
      rows.map(([, value]) => value),
      { times: rows.map(([at]) => at) },
    );
    expect(events.map(({ row }) => Math.floor(row / 10))).toEqual([400]);
  });

  it("reports a yes/no channel's change of rate, and a switch that turns on", () => {
    const coin = new Random(10);
    const [event] = changesIn(series(800, (t) => coin.uniform() < (t < 500 ? 0.1 : 0.7)));
    expect(event.row).toBeGreaterThan(500);
    expect(event.row).toBeLessThan(540);
    expect(event.before.mean).toBeCloseTo(0.1, 1);
    expect(changesIn(series(600, (t) => (t < 500 ? "OFF" : "ON"))).map(({ summary }) => summary)).toEqual([
      "x turned on (watched for only 8.3 min)",
    ]);
  });

  it("is the quicker the higher the sensitivity", () => {
    const delay = (sensitivity) =>
      median(
        series(
          9,
          (seed) =>
            eventsOf({ type: "change", channel: "x", sensitivity }, { x: step(seed, 1.2) }).at(-1)?.row ?? Infinity,
        ),
      );
    expect(delay("high")).toBeLessThan(delay("normal"));
    expect(delay("normal")).toBeLessThan(delay("low"));
  });
});
