import { describe, expect, it } from "vitest";
import { Calibration } from "../../src/detect/change/calibration.js";
import { Random } from "../../src/math/random.js";
import { eventsOf, makePipeline, mean, noise, START, series } from "../support/signals.js";

const PAIR = { type: "change", cheap: "cheap", expensive: "good", budget: 0.1 };

/** The cheap sensor has an offset, a gain and three times the noise. */
function pair(length, level, { seed = 1, gain = 40, fault = () => 0 } = {}) {
  const draw = noise(seed);
  return {
    cheap: series(length, (t) => 500 + gain * (level(t) + 3 * draw() + fault(t))),
    good: series(length, (t) => 20 + level(t) + draw()),
  };
}
const run = (watch, columns) => makePipeline({ watches: { w: watch } }).feed(columns);
const ofWatch = ({ events }) => events.filter(({ watch, type }) => watch === "w" && type !== "explanation");

describe("a cheap and expensive pair", () => {
  it.each([40, -40])("finds its very first step quickly, and tells it in the expensive unit (gain %i)", (gain) => {
    const found = series(8, (seed) =>
      eventsOf(
        PAIR,
        pair(2400, (t) => (t >= 2000 ? 2 : 0), { seed, gain }),
      ),
    );
    expect(found.map((events) => events.map(({ kind }) => kind))).toEqual(series(8, () => ["level"]));
    expect(mean(found.map(([{ row }]) => row - 2000))).toBeLessThan(30);
    expect(found[0][0].channels).toEqual(["good", "cheap"]);
    expect(mean(found.map(([{ after }]) => after.mean))).toBeCloseTo(22, 0);
  });

  it("never spends more than its share, from the first tick and however restless the signal", () => {
    const columns = pair(6000, (t) => 5 * (Math.floor(t / 60) % 2));
    const watched = makePipeline({ watches: { w: PAIR } });
    for (let to = 10; to <= 6000; to += 10) {
      watched.feed(columns, { from: to - 10, to });
      expect(watched.pipeline.expensiveReads).toBeLessThanOrEqual(0.1 * to);
    }
    expect(watched.pipeline.expensiveReads).toBeGreaterThan(500);
  });

  it("takes a budget in reads an hour", () => {
    const { expensiveReads } = run(
      { ...PAIR, budget: "60/h" },
      pair(5 * 3600, () => 0),
    ).pipeline;
    expect(expensiveReads).toBeLessThanOrEqual(300);
    expect(expensiveReads).toBeGreaterThan(240);
  });

  it("looks at the expensive column only where it asked", () => {
    const columns = pair(3000, (t) => (t >= 2000 ? 3 : 0));
    const honest = makePipeline({ watches: { w: PAIR } });
    const poisoned = columns.good.map((value, row) => {
      const before = honest.pipeline.expensiveReads;
      honest.feed(columns, { from: row, to: row + 1 });
      return honest.pipeline.expensiveReads > before ? value : 1e6;
    });
    expect(honest.events).not.toEqual([]);
    expect(run(PAIR, { ...columns, good: poisoned }).events).toEqual(honest.events);
  });

  it("goes on while a slow answer is awaited, and asks once at a time", () => {
    const { cheap, good } = pair(3000, (t) => (t >= 2500 ? 3 : 0));
    const live = makePipeline({ watches: { w: PAIR } });
    for (live.row = 0; live.row < 3000; live.row++) {
      live.push(START + live.row * 1000, { cheap: cheap[live.row] });
      if (live.requests.at(-1)?.row === live.row - 3)
        live.push(START + live.row * 1000 + 500, { good: good[live.row] }, "probe");
    }
    expect(Math.min(...live.requests.slice(1).map(({ row }, i) => row - live.requests[i].row))).toBe(4);
    expect(ofWatch(live).map(({ kind, row }) => [kind, row >= 2500 && row < 2550])).toEqual([["level", true]]);
  });

  it.each([
    ["fails", Number.NaN],
    ["never answers", undefined],
  ])("says once that the expensive sensor %s, and watches on with the cheap one", (_, nothing) => {
    const { cheap, good } = pair(5000, (t) => (t >= 2500 ? 12 : 0));
    const events = eventsOf(PAIR, { cheap, good: good.map((value, t) => (t >= 1000 && t < 4000 ? nothing : value)) });
    expect(events.map(({ kind }) => kind)).toEqual(["expensive-failed", "level", "recovered"]);
    expect(events[1].channels[0]).toBe("cheap");
    expect(events[1].row).toBeLessThan(2510);
  });

  it("calls a jump of the cheap sensor alone a drift", () => {
    const events = eventsOf(
      PAIR,
      pair(4000, () => 0, { fault: (t) => (t >= 2000 ? 15 : 0) }),
    );
    expect(events.map(({ kind, row }) => [kind, Math.floor(row / 50)])).toEqual([["drift", 40]]);
    expect(Math.abs(events[0].evidence.drift - 600)).toBeLessThan(120);
  });

  it("reports a cheap sensor that creeps away, and not one that follows a moving quantity", () => {
    const level = (t) => 15 * Math.sin(t / 500);
    const drifts = (fault) => eventsOf(PAIR, pair(20_000, level, { fault })).filter(({ kind }) => kind === "drift");
    expect(drifts(() => 0)).toEqual([]);
    const [first] = drifts((t) => Math.max(t - 10_000, 0) / 400);
    expect(first.row).toBeGreaterThan(10_000);
    expect(first.row).toBeLessThan(14_000);
    expect(first.summary).toMatch(
      /^cheap has drifted: it reads \d+ higher than good accounts for; shown by \d+ reads of good /,
    );
  });

  it("adds up a creep that is too slow to stand out", () => {
    const [calibration, draw] = [new Calibration(), noise(7)];
    const reports = series(60_000, (t) => calibration.pair(draw() + t / 40_000, draw() / 3)).filter(Boolean);
    expect(reports).toHaveLength(1);
    expect(reports[0]).toBeCloseTo(1, 0);
  });

  it("learns the gain, the offset and the fidelity", () => {
    const stairs = run(
      PAIR,
      pair(12_000, (t) => 6 * (Math.floor(t / 1500) % 2)),
    );
    const [{ calibration }] = stairs.pipeline.watches();
    expect(ofWatch(stairs).map(({ kind }) => kind)).toEqual(series(7, () => "level"));
    expect(40 * calibration.gain).toBeCloseTo(1, 0);
    expect(calibration.offset + 500 * calibration.gain).toBeCloseTo(20, 0);
    expect(calibration.fidelity).toBeCloseTo(1 / 9, 1);
  });

  it("spreads its reads over several levels of fidelity, each within its budget", () => {
    const draw = noise(5);
    const level = (t) => (t >= 4000 ? 2 : 0);
    const columns = { ...pair(4400, level), fair: series(4400, (t) => level(t) + 1.5 * draw()) };
    const live = makePipeline({
      watches: {
        w: {
          type: "change",
          cheap: "cheap",
          expensive: [
            { channel: "fair", budget: 0.2 },
            { channel: "good", budget: 0.02 },
          ],
        },
      },
    });
    for (live.row = 0; live.row < 4400; live.row++) {
      live.push(START + live.row * 1000, { cheap: columns.cheap[live.row] });
      const asked = live.requests.at(-1);
      if (asked?.row === live.row)
        live.push(START + live.row * 1000, { [asked.field]: columns[asked.field][live.row] });
    }
    const share = (name) => live.requests.filter(({ field }) => field === name).length / 4400;
    expect([share("fair") > 0.15, share("fair") <= 0.2, share("good") > 0.01, share("good") <= 0.02]).not.toContain(
      false,
    );
    expect(ofWatch(live).map(({ row }) => row >= 4000 && row < 4050)).toEqual([true]);
  });

  it("under information-rate, buys the less the more a read costs", () => {
    const reads = (cost) =>
      run(
        { type: "change", cheap: "cheap", expensive: "good", policy: "information-rate", cost },
        pair(2000, () => 0),
      ).pipeline.expensiveReads;
    expect(reads(1)).toBeGreaterThan(4 * reads(50));
  });

  it("works for yes/no pairs", () => {
    const coin = new Random(6);
    const good = series(2500, (t) => coin.uniform() < (t < 2000 ? 0.1 : 0.8));
    const cheap = good.map((truth) => (coin.uniform() < 0.75 ? truth : !truth));
    const events = eventsOf({ ...PAIR, budget: 0.2 }, { cheap, good });
    expect(events.map(({ kind, row }) => [kind, row > 2000 && row < 2060])).toEqual([["level", true]]);
  });
});
