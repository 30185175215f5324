import { describe, expect, it } from "vitest";
import { eventsOf, noise, series } from "../support/signals.js";

const WATCH = { type: "relation", channel: "y", against: ["a", "b", "idle", "flat", "dead"] };

function rig(fault) {
  const [a, b, idle, draw] = [1, 2, 3, 4].map((seed) => noise(seed, seed < 4 ? 0.9 : 0.3));
  const columns = { a: series(3000, () => 1e9 + a()), b: series(3000, () => 1e-6 * b()), idle: series(3000, idle) };
  const y = series(3000, (t) => 8 * (columns.a[t] - 1e9) - 5e6 * columns.b[t] + draw() + fault(t));
  return { y, ...columns, flat: series(3000, () => 7), dead: series(3000, () => Number.NaN) };
}

describe("a relation watch", () => {
  it("finds a drift far smaller than the channel's swings, and names only the predictors that matter", () => {
    const [event] = eventsOf(
      WATCH,
      rig((t) => Math.max(t - 2000, 0) / 200),
    );
    expect(event).toMatchObject({ kind: "relation", channels: ["y", "a", "b"] });
    expect(event.row).toSatisfy((row) => row > 2000 && row < 2500);
    expect(event.evidence.gains[0]).toBeCloseTo(8, 0);
    expect(event.summary).toMatch(/higher than they predict/);
  });

  it("shrugs off spikes with the median, even while it learns", () => {
    const events = eventsOf(
      { ...WATCH, quantile: 0.5 },
      rig((t) => (t % 40 === 0 ? 5000 : 0) - (t > 2000 ? 3 : 0)),
    );
    expect(events.map(({ row, channels }) => [row > 2000 && row < 2150, channels])).toEqual([[true, ["y", "a", "b"]]]);
  });

  it("says once that nothing predicts the channel", () => {
    const columns = { y: series(2000, () => 5), a: series(2000, noise(2)) };
    expect(eventsOf({ type: "relation", channel: "y", against: "a" }, columns)).toMatchObject([{ kind: "unrelated" }]);
  });
});
