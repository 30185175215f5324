import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { eventsOf, makeWatch, noise, series } from "../support/signals.js";

const WATCH = { type: "spike", channel: "x" };

describe("a spike watch", () => {
  it.each([1, 1e-9])("tells of spikes when they are over, and not of a step, at a scale of %d", (scale) => {
    const draw = noise(1, 0.5);
    const extra = { 1000: 12, 3000: -12, 3001: -15, 3002: -12 };
    const x = series(5000, (t) =>
      t % 333 === 50 ? Number.NaN : scale * (draw() + (extra[t] ?? 0) + (t > 2000 ? 20 : 0)),
    );
    expect(eventsOf(WATCH, { x })).toMatchObject([
      { type: "spike", kind: "high", row: 1001, value: x[1000], page: true },
      { type: "spike", kind: "over", resolved: true },
      { type: "spike", kind: "low", row: 3003, evidence: { readings: 3 }, page: true },
      { type: "spike", kind: "over", resolved: true },
    ]);
  });

  it("finds most of 1% planted spikes, with no more false ones than were allowed", () => {
    const [watch, random] = [makeWatch({ ...WATCH, falseDiscoveryRate: 0.1 }), new Random(2)];
    const [planted, found] = [new Set(), []];
    for (let time = 0; time < 5e7; time += 1000) {
      if (random.uniform() < 0.01) planted.add(time);
      const values = Float64Array.of(random.normal() + (planted.has(time) ? 7 : 0));
      watch.observe({ time, localTime: time, values }, ({ onset }) => found.push(planted.has(onset)));
    }
    const right = found.filter(Boolean).length;
    expect(right / planted.size).toBeGreaterThan(0.9);
    expect(1 - right / found.length).toBeLessThan(0.12);
  });

  it("is quiet on coarse readings that tie", () => {
    const draw = noise(3);
    expect(eventsOf(WATCH, { x: series(20_000, () => Math.round(0.3 * draw())) })).toEqual([]);
  });
});
