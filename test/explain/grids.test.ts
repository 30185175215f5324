import { expect, it } from "vitest";
import { byBand, findsRegion, onsetInterval, slopeError, wrongPixels } from "../../bench/papers/grids.js";
import { edgeOf } from "../../src/explain/outline.js";
import { qsnap } from "../../src/history/compare/qsnap.js";
import { plainScan } from "../../src/history/compare/regions.js";
import { Random } from "../../src/math/random.js";
import { makePipeline, mean, noise, series } from "../support/signals.js";

const over = (runs, run) => mean(series(runs, (seed) => Number(run(new Random(700 + seed)))));

it("outlines a sharp spot by its band, and a soft one at half its height", () => {
  expect(over(5, (random) => wrongPixels(random, 3, true, byBand))).toBeLessThan(6);
  expect(over(5, (random) => wrongPixels(random, 8, false, edgeOf))).toBeLessThan(20);
});

it.each([plainScan, qsnap])("finds the region whose peaks have moved, and none where none has", (scan) => {
  expect([3, 0].map((heat) => Math.round(over(4, (random) => findsRegion(random, heat, scan))))).toEqual([1, 0]);
});

it("fuses the slopes of a zone", () => {
  expect(slopeError(new Random(1), true)).toBeLessThan(0.7 * slopeError(new Random(1), false));
});

it("narrows an onset by a count, and still covers it", () => {
  const intervals = series(40, (seed) => onsetInterval(new Random(700 + seed), true));
  expect(intervals.filter(([from, to]) => from < 129.5 && to > 129.5).length).toBeGreaterThanOrEqual(34);
  const [random, next] = [new Random(1), noise(2)];
  const columns = {
    amps: series(800, (t) => next() + (t >= 600 ? 1.3 : 0)),
    pulses: series(
      800,
      (t) => series(40, () => random.uniform()).filter((one) => one < (t >= 600 ? 0.3 : 0.05)).length,
    ),
  };
  const explained = (more) =>
    makePipeline({ watches: { amps: { type: "change", channel: "amps" }, ...more } })
      .feed(columns)
      .events.find(({ type, watch }) => type === "explanation" && watch === "amps");
  const [alone, joint] = [explained({}), explained({ pulses: { type: "count", channel: "pulses" } })];
  const widthOf = ({ onsetInterval: [from, to] }) => Date.parse(to) - Date.parse(from);
  expect([joint.evidence.sharpenedBy, widthOf(joint) < widthOf(alone) / 2]).toEqual(["pulses", true]);
});
