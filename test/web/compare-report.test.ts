import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { zoneOffset } from "../../src/model/zone.js";
import { ticksOf } from "../../src/web/compare-plot.js";
import { launchChromium, openPage } from "../support/browser.js";
import { sentinode, writeTemp } from "../support/command.js";
import { lacks } from "../support/needs.js";
import { noise, series } from "../support/signals.js";
import { lookAt, SCREENS } from "./looks.js";

it.each([
  [3 * MINUTE, ["01:00", "01:01", "01:02", "01:03"]],
  [DAY, ["06:00", "12:00", "18:00", "29 Mar"]],
  [8 * DAY, ["29 Mar", "31 Mar", "2 Apr", "4 Apr"]],
  [365 * DAY, ["2026-06", "2026-09", "2026-12", "2027-03"]],
])("marks %i ms with round times of the zone", (length, labels) => {
  const from = Date.UTC(2026, 2, 28);
  expect(ticksOf({ from, to: from + length }, zoneOffset("Europe/Rome")).map(({ label }) => label)).toEqual(labels);
});

/** January and July in Tokyo. The water has a code for most of July, and the tank ramps. */
function report(): string {
  const next = noise(1, 0.8);
  const rows = [0, 1].flatMap((side) =>
    series(744, (hour) => {
      const water = side === 1 && hour > 300 ? -9999 : (10 + 4 * side + next()).toFixed(2);
      const time = new Date(Date.UTC(2026, 6 * side) + hour * HOUR).toISOString().slice(0, 16);
      return `${time},${water},${(10 + 12 * side + hour / 74.4).toFixed(2)}\n`;
    }),
  );
  const [file, page] = [writeTemp("site.csv", `time,<b>water,tank\n${rows.join("")}`), writeTemp("report.html", "")];
  sentinode(["compare", "2026-01", "2026-07", "--in", file, "--timezone", "Asia/Tokyo", "--report", page]);
  return pathToFileURL(page).href;
}

describe.skipIf(lacks("chromium"))("a comparison's report", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  it("names its file, notes and zone, has time axes, and plots no code", async () => {
    const page = await openPage(browser, report());
    expect(await page.locator("dd").first().innerText()).toBe(
      "2026-01 in site.csv, 2026-01-01 00:00:00+09:00 to 2026-01-31 23:00:00+09:00",
    );
    expect(await page.locator(".top p").innerText()).toContain("Asia/Tokyo");
    expect(await page.locator("#notes").innerText()).toContain("site.csv: -9999 looks like a code");
    expect(await page.locator("#levels").innerText()).toMatch(/Inconclusive.*\s+tank reads higher/);
    const water = page.locator("article", { hasText: "<b>water" });
    expect(await water.innerText()).toContain("-9999 (443 times) in the second period");
    expect(await water.locator(".axis.second text").allTextContents()).toEqual(
      [1, 8, 15, 22, 29].map((day) => `${day} Jul`),
    );
    expect(Math.min(...(await water.locator(".levels span").allTextContents()).map(Number))).toBeGreaterThanOrEqual(0);
    const [first, second] = await water
      .locator(".means")
      .evaluateAll((lines) => lines.map((line) => (line as SVGPathElement).getBBox().width));
    expect(second / first).toBeCloseTo(300 / 743, 1);
    expect(page.problems).toEqual([]);
  });

  it.each(Object.entries(SCREENS))("can be read on a %s", async (name, screen) => {
    const page = await openPage(browser, report(), screen);
    await page.locator("summary").click();
    expect(await lookAt(page, `comparison ${name}`)).toEqual([]);
  });
});
