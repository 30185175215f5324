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

  it("keep sources apart", () => {
    const run = makePipeline();
    const x = stepAt(600);
    for (const [t, value] of x.entries())
      for (const name of ["a", "b"]) run.push(START + 1000 * t, { [name]: value }, name);
    expect(pagesOf(run.events)).toHaveLength(2);
  });

  it("summarise a flapping channel, and still page when it does something new", () => {
    const x = series(4000, (t) => draw() + (t >= 2400 ? 100 : t > 1000 ? 10 * (Math.floor(t / 50) % 2) : 0));
    const events = changesIn(x);
    expect(events.slice(0, 5).map(({ kind }) => kind)).toEqual(["level", "level", "level", "level", "flapping"]);
    expect(events.length).toBeLessThanOrEqual(8);
    expect(pagesOf(events).at(-1).row).toBe(2402);
  });

  it("end the summary with the count and the last level", () => {
    const events = changesIn(
      series(2000, (t) => draw() + (t >= 1000 && t < 1500 ? 20 * (1 - (Math.floor(t / 50) % 2)) : 0)),
    );
    expect(events.at(-1)).toMatchObject({ kind: "settled", severity: "info", evidence: { alarms: 10 } });
    expect(Math.abs(events.at(-1).after.mean)).toBeLessThan(2);
  });

  it("tell a long ramp in a few events", () => {
    const events = changesIn(series(1500, (t) => draw() + 2 * Math.min(Math.max(t - 600, 0), 100)));
    expect(events.length).toBeLessThanOrEqual(7);
    expect(pagesOf(events).length).toBeLessThanOrEqual(4);
  });
});
