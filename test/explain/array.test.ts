import { describe, expect, it } from "vitest";
import { playFault, scoreFaults } from "../../bench/detectors/array-faults.js";
import { STATION_WATCHES, Station } from "../../src/demo/station.js";
import { describeMoves, movesOf } from "../../src/detect/array/moves.js";
import { rankPValue } from "../../src/explain/rank-test.js";
import { makePipeline, noise, START, series } from "../support/signals.js";

describe("an array's event", () => {
  it("names exactly the three sensors that rattle, and is confirmed, in 9 of 10", () => {
    const { alarmExact, exact, sized, confirmed } = scoreFaults({ movement: "rattle", sizes: [1.5, 3] }, 40);
    expect(alarmExact).toBeGreaterThanOrEqual(34);
    expect(Math.min(exact, sized, confirmed)).toBeGreaterThanOrEqual(36);
  });

  it("tells a shift as one, with each sensor's way and size", () => {
    const { exact, sized, confirmed } = scoreFaults({ movement: "shift", sizes: [2, 4] }, 20);
    expect(Math.min(exact, sized, confirmed)).toBeGreaterThanOrEqual(18);
  });

  it.each([3, 1])("finds and sizes a sudden step of 10 σ on %i sensors", (faulty) => {
    const { found, alarmSized } = scoreFaults({ movement: "shift", sizes: [10, 10], faulty }, 12);
    expect(Math.min(found, alarmSized)).toBeGreaterThanOrEqual(11);
  });

  it("does not name a sensor for what it has always shared with the others", () => {
    const { alarmExact, alarmInnocent } = scoreFaults({ movement: "rattle", sizes: [2, 2], standing: 1.2 }, 30);
    expect(alarmExact).toBeGreaterThanOrEqual(25);
    expect(alarmInnocent).toBeLessThanOrEqual(4);
  });

  it("gives its statistic and threshold, and a weight and a move for each channel", () => {
    const { channels, weights, evidence, summary } = playFault({ movement: "rattle", sizes: [2, 2] }, 1).alarm;
    expect(evidence.statistic).toBeGreaterThanOrEqual(evidence.threshold);
    expect(evidence.moves.map(Math.sign)).toEqual(weights.map(Math.sign));
    expect(weights).toHaveLength(channels.length);
    expect(summary).toMatch(/^s7, s6 and s2 began to move together: s7 swings by an extra ±\d/);
  });

  it("puts each move in its sensor's own unit", () => {
    const labels = [{ name: "a", unit: "bar" }, { name: "b", unit: "°C" }, { name: "c" }];
    expect(describeMoves(movesOf(true, [0.3123, -2, 0]), labels)).toBe("a rose by 0.312 bar and b fell by 2.00 °C");
    expect(describeMoves(movesOf(false, [0.3, -2, 10]), labels)).toBe(
      "a swings by an extra ±0.300 bar, b against it by ±2.00 °C and c with it by ±10.0",
    );
  });

  it.each([1, 2, 3])("names and confirms the demo's bearing (seed %i)", (seed) => {
    const run = makePipeline({ watches: { frame: STATION_WATCHES.frame } });
    const reading = (fields) =>
      fields.has("vib1") && run.push(START + 1000 * station.ticks, Object.fromEntries(fields));
    const station = new Station({ reading }, seed);
    while (station.ticks < 2900) station.step();
    const { channels, summary } = run.events.find(({ type }) => type === "explanation");
    expect(channels.toSorted()).toEqual(["vib3", "vib4", "vib5"]);
    expect(summary).toMatch(/with it by .* with it by .*a second test confirms/);
  });
});

describe("the second test", () => {
  it.each([0, 0.8])("seldom confirms what has not changed, at a correlation of %d", (correlation) => {
    const draw = noise(1, correlation);
    const sample = (length) => Float64Array.from(series(length, draw));
    const chances = series(500, () => rankPValue(sample(140), sample(60)));
    expect(chances.filter((chance) => chance < 0.01).length).toBeLessThanOrEqual(12);
  });

  it("has nothing to say without fresh frames, or of a constant", () => {
    const still = new Float64Array(20);
    expect(rankPValue(still, new Float64Array(0))).toBe(1);
    expect(rankPValue(still, still)).toBeCloseTo(1);
  });
});
