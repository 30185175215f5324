import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { Random } from "../../src/math/random.js";
import { launchChromium, openPage } from "../support/browser.js";
import { jsonLines, sentinode, writeTemp } from "../support/command.js";
import { MARKUP } from "../support/logged.js";
import { lacks, lacksRecordings, recording } from "../support/needs.js";

const ROWS = 4000;
const PAIR = { type: "change", cheap: "mox", expensive: "ref" };

/** A row a minute. The quantity steps up at 1500 and back at 2800; `still` and `calm` never move. */
function recordingOf({ gain = 1, cheapNoise = 0.6 } = {}) {
  const random = new Random(7);
  const rows = Array.from({ length: ROWS }, (_, t) => {
    const level = t >= 1500 && t < 2800 ? 1 : 0;
    const values = [gain * level, level, level, 0, 0].map(
      (mean, at) => 10 + mean + [cheapNoise, 0.1, 0.2, 0.5, 0.1][at] * random.normal(),
    );
    return `${1.7e9 + 60 * t},${values.map((value) => value.toFixed(3))},\n`;
  });
  return writeTemp("pair.csv", `time,mox,ref,mid,still,calm,blank\n${rows.join("")}`);
}

const replay = (file, config, ...args) =>
  sentinode(["replay", file, "--config", writeTemp("config.yaml", config), ...args]);
const rowsOf = (config, budgets, file = recordingOf()) =>
  jsonLines(replay(file, config, "--json", "--budgets", budgets).stdout).filter(({ type }) => type === "budget");

it("sets each budget beside reading every time, and beside as many even reads", () => {
  const rows = rowsOf({ watches: { co: PAIR } }, "0.02,6/h");
  expect(rows.map(({ spacing, budget }) => `${spacing} ${budget}`)).toEqual([
    "every 1",
    "chosen 0.02",
    "even 0.02",
    "chosen 6/h",
    "even 6/h",
  ]);
  const [every, low, lowEven, high, highEven] = rows;
  expect(every).toMatchObject({ watch: "co", reads: ROWS, ticks: ROWS, changes: 2, found: 2, laterSeconds: 0 });
  expect(low.reads).toBeLessThanOrEqual(0.02 * ROWS);
  expect(high.reads).toBeGreaterThan(3 * low.reads);
  expect([lowEven.reads, highEven.reads]).toEqual([low.reads, high.reads]);
  expect(high).toMatchObject({ found: 2, extra: 0, pagesFound: 1, extraPages: 0 });
  expect(high.delaySeconds).toBeLessThan(highEven.delaySeconds);
  expect(lowEven.delaySeconds).toBeGreaterThan(every.delaySeconds);
  expect(every.wattHoursPerDay).toBeUndefined();
});

it("finds a change that is told by a cheap sensor which falls as the quantity rises", () => {
  const rows = rowsOf({ watches: { co: PAIR } }, "0.002", recordingOf({ gain: -1, cheapNoise: 0.2 }));
  expect(rows.map(({ found, extra }) => [found, extra])).toEqual(Array(3).fill([2, 0]));
});

it("gives watt-hours a day, and no more than a sensor that is always on uses", () => {
  const daily = (onTime) =>
    rowsOf({ channels: { ref: { watts: 2, onTime } }, watches: { co: PAIR } }, "0.1").map((row) => ({
      wattHours: row.wattHoursPerDay,
      ifApart: (row.reads / ROWS) * 48,
    }));
  for (const { wattHours, ifApart } of daily("30s")) expect(wattHours).toBeCloseTo(ifApart / 2, 1);
  const [every, chosen, even] = daily("5m");
  expect(every.wattHours).toBeCloseTo(48, 0);
  expect(even.wattHours).toBeCloseTo(5 * even.ifApart, 1);
  expect(chosen.wattHours).toBeLessThan(0.95 * even.wattHours);
});

it("gives each pair a table of its own changes, whatever budgets its levels have", () => {
  const watches = {
    co: { ...PAIR, expensive: [{ channel: "mid", budget: 0.5 }, "ref"] },
    quiet: { type: "change", cheap: "still", expensive: "calm" },
    plain: { type: "change", channel: "mox" },
  };
  const { stdout } = replay(recordingOf(), { watches }, "--budgets", "0.1");
  const [co, quiet] = stdout.split("Budgets of quiet: still with calm");
  expect(co).toMatch(/^Budgets of co: mox with mid and ref\n\nBUDGET/);
  expect(co).toMatch(/0\.1 +chosen +3\d\d \([\d.]+%\) +2 of 2/);
  expect(quiet).toMatch(/every time +4000 \(100%\) +0 of 0.*finds no change/s);
});

it.each(["", "0", "10", "0.1,", "0.1,ten", "-0.1", "6/d"])("refuses the budgets '%s'", (list) => {
  const { status, stderr } = replay("pair.csv", { watches: { co: PAIR } }, `--budgets=${list}`);
  expect([status, stderr]).toEqual([2, expect.stringContaining("is no budget; list shares")]);
});

it("says what is lacking: a pair, a column, its numbers or a file", () => {
  const file = recordingOf();
  const problem = (input, pair) => {
    const { status, stdout, stderr } = replay(input, { watches: { co: pair } }, "--budgets", "0.1");
    expect([status, stdout]).toEqual([2, ""]);
    return stderr;
  };
  expect(problem(file, { type: "change", channel: "mox" })).toContain("needs a --config with a pair");
  expect(problem(file, { ...PAIR, expensive: "lab" })).toContain('names "lab", but the columns are "mox"');
  expect(problem(file, { ...PAIR, expensive: "blank" })).toContain('no number for "blank"');
  expect(problem(file, { ...PAIR, cheap: "blank" })).toContain('no number for "blank"');
  expect(problem("-", PAIR)).toContain("name a file, not standard input");
  expect(problem(dirname(file), PAIR)).toContain("is a folder");
});

it.skipIf(lacks("chromium"))("draws the curve in the report, on a phone too, and keeps names as text", async () => {
  const report = writeTemp("report.html", "");
  replay(recordingOf(), { watches: { [MARKUP]: PAIR } }, "--budgets", "0.3,0.02,0.1", "--report", report);
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await openPage(browser, pathToFileURL(report).href, { viewport: { width: 360, height: 740 } });
  await page.getByRole("heading", { name: `Budgets of ${MARKUP}: mox with ref` }).waitFor();
  await page.locator(".card canvas").first().waitFor();
  const curve = page.getByRole("img", { name: "Later than" });
  const dots = await Promise.all(
    (await curve.locator(".even circle, circle.ink").all()).map((dot) => dot.boundingBox()),
  );
  const lefts = dots.map(({ x }) => x);
  expect(lefts).toEqual([...new Set(lefts)].sort((a, b) => a - b));
  expect(dots).toHaveLength(4);
  expect(dots[0].y).toBeLessThan(dots[3].y - 20);
  expect(await page.locator(".budgets tbody tr").count()).toBe(7);
  expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
  expect([await page.locator("img").count(), page.problems]).toEqual([0, []]);
});

it.skipIf(lacksRecordings())("spaces as many reads evenly on a real analyser that is often away", () => {
  const config = { watches: { co: { type: "change", cheap: "PT08.S1(CO)", expensive: "CO(GT)" } } };
  const { stdout } = replay(recording("air/AirQualityUCI.csv"), config, "--missing=-200", "--json", "--budgets", "0.1");
  const [every, chosen, even, summary] = jsonLines(stdout);
  expect([every.reads, even.reads, summary.expensiveReads]).toEqual([8991, chosen.reads, chosen.reads]);
});
