import { describe, expect, it } from "vitest";
import { lastGoodOf, risesOf } from "../../src/history/totals.js";
import { HOUR, MINUTE } from "../../src/model/duration.js";
import { RunningTotal } from "../../src/pipeline/roles/running-total.js";
import { caseFile, replayed } from "../support/cases.js";
import { sentinode } from "../support/command.js";
import { makePipeline, noise, pagesOf, series } from "../support/signals.js";

const STEP_MS = 5 * MINUTE;

/** A total that rises by about `riseAt` each reading. */
function counted(length, riseAt = () => 1) {
  const draw = noise(1);
  let sum = 5000;
  return series(length, (t) => (sum += riseAt(t) * (1 + 0.05 * draw())));
}

/** The rise a reading that its rate stands for, at each reading. */
function ratesOf(values, isNamed = true) {
  const total = new RunningTotal();
  return values.map((value, t) => {
    total.observe(t * STEP_MS, value, isNamed);
    return (total.rate * STEP_MS) / HOUR;
  });
}

const known = (rates) => rates.filter((rate) => !Number.isNaN(rate));
const runOf = (columns) => makePipeline().feed(columns, { stepMs: STEP_MS });
const pointsOf = (values) => values.map((value, at) => [at, value]);
const usedOf = (values, before) => risesOf(pointsOf(values), before).reduce((a, b) => a + b);
const amountsIn = (name) =>
  [...sentinode(["summary", caseFile(name), "--json"]).stdout.matchAll(/"used":([\d.]+)/g)].map(([, used]) =>
    Number(used),
  );

const MISREADINGS = {
  "runs of zeros": (value, t) => (t % 200 >= 190 ? 0 : value),
  "small dips": (value, t) => (t % 50 === 40 || t % 50 === 41 ? value - 7 : value),
  "a negative code": (value, t) => (t % 200 === 100 ? -1 : value),
  leaps: (value, t) => (t % 200 === 100 ? value + 65_536 : value),
};

describe("a total that misreads", () => {
  it("is told of once, pages for nothing, and has its true amount each day", () => {
    const { events } = replayed(caseFile("total-zero-glitch"));
    expect(pagesOf(events)).toEqual([]);
    expect(events.filter(({ type }) => type === "health").map(({ kind }) => kind)).toEqual(["misread"]);
    expect(amountsIn("total-zero-glitch").map(Math.round)).toEqual(series(10, () => 12));
  });

  describe.each(Object.keys(MISREADINGS))("with %s", (kind) => {
    it.each(["energy", "x"])("pages only when the rate of %s doubles", (name) => {
      const run = runOf({ [name]: counted(2100, (t) => (t < 2020 ? 1 : 2)).map(MISREADINGS[kind]) });
      expect(pagesOf(run.events).map(({ kind, row }) => [kind, row])).toEqual([["rate", 2022]]);
    });

    it("adds up to what was used", () => {
      const values = counted(420);
      expect(usedOf(values.map(MISREADINGS[kind]))).toBeCloseTo(values[419] - values[0]);
    });
  });

  it("does not count its return from a night of zeros", () => {
    const rates = ratesOf(counted(400).map((value, t) => (t >= 100 && t < 250 ? 0 : value)));
    expect(Math.max(...known(rates))).toBeLessThan(1.3);
  });

  it("stays a total through many zeros while nothing is used", () => {
    const x = counted(2000, (t) => Number(t < 200)).map((value, t) => (t > 200 && t % 50 === 0 ? 0 : value));
    expect(runOf({ x }).pipeline.roles()[0].role).toBe("total");
    expect(usedOf(x.slice(300), x[299])).toBe(0);
  });

  it("carries its last good value over midnight", () => {
    expect(usedOf([0, 0, 504, 505, 506], lastGoodOf(pointsOf([500, 501, 502, 503, 0, 0])))).toBe(3);
  });

  it("pages if it stays at zero", () => {
    const [page] = pagesOf(runOf({ energy: counted(2200).map((value, t) => (t < 2000 ? value : 0)) }).events);
    expect(page.row - 2000).toBeLessThan(30);
  });

  it("pages for a lasting rise that is as large as a leap", () => {
    const [page] = pagesOf(runOf({ energy: counted(2100, (t) => (t < 2000 ? 1 : 500)) }).events);
    expect(page.row - 2000).toBeLessThan(10);
  });
});

it.each([5000, 1500])("counts on from a new meter that reads %i less", (less) => {
  const values = counted(1200).map((value, t) => (t < 1000 ? value : value - less - 900));
  expect(pagesOf(runOf({ energy: values }).events)).toEqual([]);
  expect(known(ratesOf(values).slice(1000)).length).toBeGreaterThan(195);
  expect(usedOf(values.slice(1000), values[999])).toBeGreaterThan(190);
});

describe("a total that is repeated between its updates", () => {
  const repeated = (values, every) => values.map((_, t) => values[t - (t % every)]);

  it("pages only for its doubling, within three hours", () => {
    const pages = pagesOf(replayed(caseFile("total-repeated-between-updates")).events);
    expect(pages.map(({ detectedAt }) => detectedAt)).toEqual([expect.stringMatching(/^2026-12-05T0[1-3]:00/)]);
  });

  it("has a rate once a period, which is 0 where nothing was used", () => {
    const rates = ratesOf(
      repeated(
        counted(600, (t) => Number(t <= 300 || t > 360)),
        12,
      ),
    ).slice(120);
    expect(known(rates).map(Math.round).join("")).toBe(`${"1".repeat(16)}00000${"1".repeat(19)}`);
  });

  it("pages when it stops", () => {
    const gas = repeated(
      counted(3200, (t) => Number(t <= 3000)),
      6,
    );
    expect(pagesOf(runOf({ gas_total: gas }).events).map(({ row }) => row > 3000 && row < 3036)).toEqual([true]);
  });

  it("is not what a meter of pulses is, however steady", () => {
    const draw = noise(3);
    let litres = 0;
    const uses = series(600, () => (litres += draw() > 1.2 ? 5 + draw() : 0));
    for (const values of [uses, series(600, (t) => 3.785 * Math.floor(t / 7))])
      expect(known(ratesOf(values))).toHaveLength(599);
  });
});

describe("a name like a total's", () => {
  const roleOf = (name, values) => runOf({ [name]: values }).pipeline.roles()[0].role;

  it("is believed from the start, until the channel shows otherwise", () => {
    expect(roleOf("gas_total", [7, 7, 7])).toBe("total");
    expect(roleOf("total_power", [7, 7, 7])).toBe("measurement");
    const draw = noise(1);
    const x = series(700, (t) => (t < 600 ? 50 : 30) + draw());
    expect(pagesOf(runOf({ total_solids: x }).events)).toHaveLength(1);
    expect(roleOf("rain", [0, 0, 1, 1, 0])).toBe("measurement");
  });

  it("makes a total of a rain gauge, whose resets are no changes", () => {
    const file = caseFile("total-rain-resets");
    const { events } = replayed(file);
    expect(events.filter(({ type, summary }) => type === "change" && !summary.startsWith("the rate of"))).toEqual([]);
    expect(pagesOf(events).filter(({ summary }) => /fell|below/.test(summary))).toEqual([]);
    expect(amountsIn("total-rain-resets").reduce((a, b) => a + b)).toBeCloseTo(2 * 110.1);
  });
});
