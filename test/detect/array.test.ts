import { describe, expect, it } from "vitest";
import { driftFor, SubspaceCusum } from "../../src/detect/array/cusum.js";
import { eigenThreshold } from "../../src/detect/array/eigen-chart.js";
import { Random } from "../../src/math/random.js";
import { eventsOf, makePipeline, mean, noise, START, series } from "../support/signals.js";

describe("the subspace CUSUM", () => {
  const random = new Random(1);
  const withDrift = (drift) => Object.assign(new SubspaceCusum({ channels: 5, window: 50 }), { drift });
  const frame = (strength) => {
    const shared = Math.sqrt(strength / 5) * random.normal();
    return Float64Array.from({ length: 5 }, () => random.normal() + shared);
  };

  it("has a mean energy of 1 without a change, and a run length near 5,000 at b = 23.6", () => {
    const cusum = withDrift(1.336);
    let [energy, alarms] = [0, 0];
    for (let t = 0; t < 200_000; t++) {
      cusum.observe(frame(0));
      energy += cusum.energy / 200_000;
      if (cusum.statistic < 23.6) continue;
      alarms += 1;
      cusum.statistic = 0;
    }
    expect(energy).toBeCloseTo(1, 1.7);
    expect(Math.abs(Math.log(200_000 / alarms / 5000))).toBeLessThan(0.45);
  });

  it.each([
    [1, 1.336, 23.6, 64.4],
    [3, 1.829, 15.8, 19.9],
  ])("finds θ = %d with the known mean delay", (strength, drift, threshold, expected) => {
    const delays = series(300, () => {
      const cusum = withDrift(drift);
      for (let t = 0; t < 50; t++) cusum.observe(frame(0));
      let delay = 0;
      for (cusum.statistic = 0; cusum.statistic < threshold; delay++) cusum.observe(frame(strength));
      return delay;
    });
    expect(Math.abs(mean(delays) / expected - 1)).toBeLessThan(0.12);
  });

  it("has the drift of eq 3.8 and the thresholds of Table 3.1", () => {
    expect(driftFor(1)).toBeCloseTo(2 * Math.LN2, 12);
    const thresholds = [5000, 10_000, 50_000].map((frames) => (eigenThreshold(10, 200, frames) / 200).toFixed(3));
    expect(thresholds).toEqual(["1.699", "1.713", "1.744"]);
  });
});

/** Channels of very different units with a standing common part; `loading(i)` joins them from row `at`. */
function array(size, length, at, loading, seed = 2) {
  const draw = noise(seed);
  const [standing, fault] = [series(length, draw), series(length, (t) => (t >= at ? draw() : 0))];
  const column = (i) =>
    series(length, (t) => 10 ** (i % 5) * (100 + draw() + 0.7 * standing[t] + loading(i) * fault[t]));
  return Object.fromEntries(series(size, (i) => [`s${i}`, column(i)]));
}
const watch = (columns, options = {}) =>
  eventsOf({ type: "array", channels: Object.keys(columns), ...options }, columns);
const soonAfter = (at, events) => events.map(({ kind, row }) => [kind, row >= at && row < at + 80]);

describe("the array watch", () => {
  it.each(["cusum", "eigenvalue"])("names the channels of a new component, with signed weights (%s)", (method) => {
    const events = watch(
      array(8, 2500, 1500, (i) => [0, 2, 0, -2, 2][i] ?? 0),
      { method },
    );
    expect(soonAfter(1500, events)).toEqual([["together", true]]);
    const { channels, weights } = events[0];
    expect(channels.slice(0, 3).sort()).toEqual(["s1", "s3", "s4"]);
    const weight = (name) => weights[channels.indexOf(name)];
    expect([weight("s1") * weight("s3") < 0, weight("s1") * weight("s4") > 0]).toEqual([true, true]);
  });

  it.each([3, 8, 64])("is quiet on %i correlated channels", (size) => {
    expect(watch(array(size, 4000, Infinity, () => 0))).toEqual([]);
  });

  it("tells one sensor from all together", () => {
    const events = watch(array(8, 1300, 1000, (i) => (i === 5 ? 5 : 0)));
    expect(soonAfter(1000, events)).toEqual([["sensor", true]]);
    expect(events[0].channels).toEqual(["s5"]);
  });

  it("finds a warm patch on a grid of 768", () => {
    const inPatch = (i) => i % 32 >= 10 && i % 32 < 15 && i >= 320 && i < 480;
    const events = watch(array(768, 600, 500, (i) => (inPatch(i) ? 2 : 0)));
    expect(soonAfter(500, events)).toEqual([["together", true]]);
    const hits = events[0].channels.filter((name) => inPatch(Number(name.slice(1))));
    expect(hits.length).toBeGreaterThanOrEqual(Math.max(15, 0.8 * events[0].channels.length));
  });

  it("is not upset by constant, duplicated, patchy or lost channels, nor by a spike on all of them", () => {
    const columns = array(8, 3000, 2500, (i) => (i < 4 ? 2 * (-1) ** i : 0));
    columns.s4.fill(3);
    columns.s5 = columns.s0.map((value) => 2 * value);
    columns.s6 = columns.s6.map((value, t) => (t % 3 === 0 ? Number.NaN : value));
    columns.s7 = columns.s7.map((value, t) => (t > 700 && t < 1800 ? undefined : value));
    for (const name of ["s0", "s1", "s2", "s3"]) columns[name][1200] *= 50;
    expect(soonAfter(2500, watch(columns))).toEqual([["together", true]]);
  });

  it("gathers channels that arrive one by one into the same frames", () => {
    const columns = array(4, 1200, 1000, (i) => 2 * (-1) ** i);
    const apart = makePipeline({ watches: { w: { type: "array", channels: Object.keys(columns) } } });
    for (apart.row = 0; apart.row < 1200; apart.row++) {
      for (const [i, name] of Object.keys(columns).entries()) {
        apart.push(START + 1000 * apart.row + 30 * i, { [name]: columns[name][apart.row] });
      }
    }
    const outline = (events) =>
      events.filter(({ type }) => type === "change").map(({ row, weights }) => [row, weights]);
    expect(outline(apart.events)).toHaveLength(1);
    expect(outline(apart.events)).toEqual(outline(watch(columns)));
  });

  it("ignores a known component, and sees another beside it", () => {
    const loading = (i) => (i < 3 ? 3 : 0);
    const known = series(6, (i) => loading(i) * 10 ** (i % 5));
    expect(watch(array(6, 1600, 1000, loading))).not.toEqual([]);
    expect(watch(array(6, 1600, 1000, loading), { known })).toEqual([]);
    expect(
      soonAfter(
        1000,
        watch(
          array(6, 1300, 1000, (i) => 2 * (-1) ** i),
          { known },
        ),
      ),
    ).toEqual([["together", true]]);
  });
});
