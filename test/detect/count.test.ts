import { describe, expect, it } from "vitest";
import { bursts, poisson } from "../../bench/detectors/signals.js";
import { Random } from "../../src/math/random.js";
import { eventsOf, START, series } from "../support/signals.js";

const COUNT = { type: "count", channel: "x" };
const next = bursts(new Random(1), 5);
const pulses = series(4000, (t) => next([t < 3000 ? 5 : 15, 0.3, 0.2]));

describe("a count watch", () => {
  const [plain, ...others] = eventsOf(COUNT, { x: pulses });

  it("lets bursts pass, and tells when their rate has trebled", () => {
    expect(others).toEqual([]);
    expect(plain.row - 3000).toSatisfy((delay) => delay > 0 && delay < 60);
    expect(plain.before.ratePerHour / 36_000).toBeCloseTo(1, 0);
    expect(plain.after.ratePerHour / plain.before.ratePerHour).toBeGreaterThan(2);
  });

  it("finds the same in a scaled running total that wraps, is misread and has gaps", () => {
    let total = 0;
    const x = pulses.map((count, t) => {
      total = (total + count) % 4096;
      return t === 1000 ? 0 : t % 97 === 0 ? Number.NaN : 0.2 * total;
    });
    const rows = eventsOf({ ...COUNT, total: true }, { x }).map(({ row }) => row);
    expect(rows).toHaveLength(1);
    expect(Math.abs(rows[0] - plain.row)).toBeLessThan(15);
  });

  it("takes readings that come less often for the same rate", () => {
    const random = new Random(2);
    const times = series(3000, (t) => START + 1000 * (t + 2 * Math.max(t - 1500, 0)));
    expect(eventsOf(COUNT, { x: series(3000, (t) => poisson(random, t <= 1500 ? 4 : 12)) }, { times })).toEqual([]);
  });

  it("tells of rain after days of zeros, and not of one tip", () => {
    const x = series(6000, (t) => Number(t === 4000 || (t >= 5000 && t % 3 === 0)));
    const events = eventsOf(COUNT, { x }, { stepMs: 60_000 });
    expect(events.map(({ row }) => row > 5000 && row < 5040)).toEqual([true]);
  });
});
