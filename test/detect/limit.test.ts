import { describe, expect, it } from "vitest";
import { eventsOf, noise, pagesOf, START, series } from "../support/signals.js";

const watch = (options, x) => eventsOf({ type: "limit", channel: "x", ...options }, { x });
const outline = (events) => events.map(({ kind, row }) => `${kind} ${row}`);

describe("the limit watch", () => {
  it("alarms after the hold time, dated from the crossing, and says when it clears", () => {
    const events = watch(
      { below: 2, for: "3s", hysteresis: 1, severity: "critical" },
      [5, 1, 5, 1, 1, 1, 1, 2.5, 1, 3.5],
    );
    expect(outline(events)).toEqual(["below 6", "cleared 9"]);
    expect(events[0]).toMatchObject({ severity: "critical", onsetAt: new Date(START + 3000).toISOString(), value: 1 });
    expect(events[0].summary).toBe("x is below 2: 1.00, for 3 s");
    expect(events[1]).toMatchObject({ severity: "info", incident: events[0].id });
  });

  it("goes straight from one side to the other", () => {
    expect(outline(watch({ above: 8, below: 2 }, [5, 9, 1, 5]))).toEqual([
      "above 1",
      "cleared 2",
      "below 2",
      "cleared 3",
    ]);
  });

  it("neither alarms nor clears on a missing reading", () => {
    expect(outline(watch({ below: 2 }, [5, Number.NaN, 5, 1, Number.NaN, 1]))).toEqual(["below 3"]);
  });

  it("takes its hysteresis from the noise, so a slow crossing does not chatter", () => {
    const draw = noise(1);
    const x = series(2000, (t) => t / 50 + draw());
    expect(watch({ above: 20 }, x).length).toBeLessThan(watch({ above: 20, hysteresis: 0 }, x).length / 4);
  });

  it("sends every crossing of a flapping channel, and pages for each", () => {
    const events = watch(
      { above: 5 },
      series(1200, (t) => 10 * (Math.floor(t / 30) % 2)),
    );
    expect(events).toHaveLength(39);
    expect(pagesOf(events)).toHaveLength(20);
  });
});
