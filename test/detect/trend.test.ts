import { describe, expect, it } from "vitest";
import { makePipeline, noise, series } from "../support/signals.js";

const MINUTES = { stepMs: 60_000 };
const DAY = 1440;
const TREND = { type: "trend", channel: "x" };

function trendsIn(days, level, watches = { w: TREND }) {
  const draw = noise(9, 0.5);
  const x = series(days * DAY, (t) => level(t / DAY, draw) + draw());
  return makePipeline({ watches })
    .feed({ x }, MINUTES)
    .events.filter(({ kind }) => kind.startsWith("trend"));
}

describe("a trend watch", () => {
  it.each([0, 1e9])("tells once, as info, of a creep under a daily swing, at an offset of %d", (offset) => {
    const events = trendsIn(20, (day) => offset + 5 * Math.sin(2 * Math.PI * day) - Math.max(day - 10, 0)).filter(
      ({ row }) => row > DAY,
    );
    expect(events).toMatchObject([{ severity: "info", kind: "trend" }]);
    expect(events[0].after.slopePerDay).toBeCloseTo(-1, 0);
    expect(events[0].row / DAY).toBeLessThan(15);
  });

  it("comes with a limit, warns with the time left, and says when the creep is over", () => {
    const watches = { full: { type: "limit", channel: "x", above: 40 } };
    const [warning, ...rest] = trendsIn(24, (day) => 2 * Math.min(Math.max(day - 5, 0), 8), watches);
    expect(warning).toMatchObject({ watch: "x-trend", severity: "warning", evidence: { limit: 40 } });
    const left = 25 - warning.row / DAY;
    expect(Math.abs(warning.evidence.secondsLeft / 86_400 / left - 1)).toBeLessThan(0.35);
    expect(rest.map(({ kind }) => kind)).toEqual(["trend-ended"]);
  });

  let walked = 0;
  it.each([
    ["a step", (day) => (day > 9.3 ? 8 : 0)],
    ["a working day", (day) => (day % 1 > 0.3 && day % 1 < 0.7 && day % 7 < 5 ? 20 : 0)],
    ["a random walk", (_, draw) => (walked += 0.3 * draw())],
    ["gaps", (day) => (day % 5 > 3 ? Number.NaN : 0)],
  ])("takes %s for no trend", (_, level) => {
    expect(trendsIn(30, level)).toEqual([]);
  });

  it("is on by default, once a channel, unless turned off", () => {
    const names = (config) =>
      makePipeline(config)
        .feed({ x: [1, 2], mode: ["a", "b"] })
        .pipeline.watches()
        .map(({ name, type }) => `${name}:${type}`);
    const change = { type: "change", channel: "x" };
    expect(names({})).toEqual(["x:change", "mode:distribution", "x-trend:trend", "x-unusual:unusual"]);
    expect(names({ trends: false })).toEqual(["x:change", "mode:distribution"]);
    expect(names({ watches: { a: change, b: TREND } })).toEqual(["a:change", "b:trend", "x-unusual:unusual"]);
  });
});
