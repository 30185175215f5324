import { describe, expect, it } from "vitest";
import { countFalseAlarms } from "../../bench/detectors/false-alarms.js";
import { logRunOf, quietMsOf } from "../../src/detect/false-alarms.js";
import { watchOptions } from "../../src/detect/index.js";
import { DAY, MINUTE } from "../../src/model/duration.js";
import { changesIn, eventsOf, makePipeline, noise, series } from "../support/signals.js";

const CHANGE = { type: "change", channel: "x" };
const ARRAY = { type: "array", channels: ["x", "y"] };

describe("falseAlarms", () => {
  it.each([
    ["change: white noise", 1, MINUTE],
    ["change: white noise", 12, 1000],
    ["array of 8: white noise", 1, MINUTE],
  ])("holds within a factor of three (%s, %i a day, every %i ms)", (name, perDay, intervalMs) => {
    expect(Math.abs(Math.log(countFalseAlarms(name, perDay, intervalMs, 20) / 20))).toBeLessThan(Math.log(3));
  });

  it("comes to a run length by the pace, of 1,000 readings at least", () => {
    expect(["2/week", "0.5 / day", "1/year"].map((rate) => quietMsOf(rate) / DAY)).toEqual([3.5, 2, 365.25]);
    expect(logRunOf(DAY, 1000)).toBeCloseTo(Math.log(86_400), 0.9);
    expect(logRunOf(DAY, DAY)).toBeCloseTo(Math.log(1000), 0.9);
  });

  it("finds a step at one a year, and the sooner the slower the channel", () => {
    const draw = noise(1);
    const x = series(1500, (t) => draw() + (t < 1000 ? 0 : 1.2));
    const [fast, slow] = [100, 10 * MINUTE].map((stepMs) =>
      eventsOf({ ...CHANGE, falseAlarms: "1/year" }, { x }, { stepMs }).find(({ row }) => row >= 1000),
    );
    expect(slow.row).toBeLessThan(fast.row);
    expect(fast.row).toBeLessThan(changesIn(x)[0].row + 50);
  });

  it.each([CHANGE, ARRAY])(
    "is refused with its way out when it is no rate, or beside a sensitivity ($type)",
    (watch) => {
      const problem = (options) => watchOptions.safeParse({ ...watch, ...options }).error?.issues[0].message;
      for (const falseAlarms of [1, "0/day", "0.0/year", "-1/day", "1/fortnight", "often"])
        expect(problem({ falseAlarms })).toMatch(/such as 1\/year/);
      expect(problem({ falseAlarms: "1/year", sensitivity: "low" })).toMatch(/not both/);
    },
  );

  it.each([CHANGE, ARRAY])("is changed without learning anew ($type)", (watch) => {
    const draw = noise(2);
    const run = makePipeline({ watches: { w: watch } }).feed({ x: series(300, draw), y: series(300, draw) });
    run.reconfigure({ watches: { w: { ...watch, falseAlarms: "1/month" } } });
    expect(run.pipeline.watches()[0].phase).toBe("watching");
  });
});
