import { describe, expect, it } from "vitest";
import { changesIn, makePipeline, noise, pagesOf, START, series } from "../support/signals.js";

const draw = noise(1);
const stepAt = (at, size = 8) => series(1500, (t) => draw() + (t >= at ? size : 0));

describe("incidents", () => {
  it("page once for a fault that many channels feel, and again for a later one", () => {
    const { events } = makePipeline().feed({ a: stepAt(600), b: stepAt(603), c: stepAt(600, 1.5), d: stepAt(1200) });
    expect(new Set(events.map(({ watch }) => watch)).size).toBeGreaterThanOrEqual(4);
    expect(pagesOf(events).map(({ row }) => row)).toEqual([602, 1202]);
    expect(events.map(({ seq }) => seq)).toEqual(series(events.length, (i) => i + 1));
  });

  it("page for a fall although its limit is edited away just as it comes", () => {
    const watching = (below) => ({
      watches: { x: { type: "change", channel: "x" }, low: { type: "limit", channel: "x", below } },
    });
    const [run, x] = [makePipeline(watching(-5)), stepAt(600, -12)];
    run.feed({ x }, { to: 601 }).reconfigure(watching(-20));
    expect(run.feed({ x }, { from: 601 }).pipeline.incidents()).toMatchObject([{ alarms: [{ watch: "x" }] }]);
  });

  it("keep sources apart", () => {
    const run = makePipeline();
    const x = stepAt(600);
    for (const [t, value] of x.entries())
      for (const name of ["a", "b"]) run.push(START + 1000 * t, { [name]: value }, name);
    expect(pagesOf(run.events)).toHaveLength(2);
  });

  const flapping = (until, then, length = 4000) =>
    changesIn(
      series(length, (t) => draw() + (t >= until ? then : t >= 1000 ? 10 * (1 - (Math.floor(t / 50) % 2)) : 0)),
    );

  it("are one for a flapping channel from its fourth alarm, and end when it settles", () => {
    const events = flapping(3000, 0);
    expect(pagesOf(events).map(({ kind }) => kind)).toEqual(["level", "level", "level", "flapping"]);
    expect(events.length).toBeLessThan(32);
    expect(events.at(-1)).toMatchObject({ kind: "settled", resolved: true, evidence: { alarms: 20 } });
    expect(events.at(-1).incident).toBe(pagesOf(events).at(-1).id);
  });

  it("page again when a flapping channel does something far larger", () => {
    expect(pagesOf(flapping(2400, 100)).at(-1)).toMatchObject({ row: 2402, reason: "far-worse" });
  });

  it("page again when a flapping channel stays away", () => {
    const events = flapping(2400, 10);
    expect(events.at(-1)).toMatchObject({ page: true, reason: "lasting", row: expect.closeTo(2550, -1.5) });
  });

  it("tell a long ramp in a few events", () => {
    const events = changesIn(series(1500, (t) => draw() + 2 * Math.min(Math.max(t - 600, 0), 100)));
    expect(events.length).toBeLessThanOrEqual(7);
    expect(pagesOf(events).length).toBeLessThanOrEqual(4);
  });
});
