import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { launchChromium, openPage } from "../support/browser.js";
import { sentinode, until, writeTemp } from "../support/command.js";
import { FORMULA, MARKUP, startLogged } from "../support/logged.js";
import { lacks } from "../support/needs.js";
import { DOTS, LINE, open, pixels, rowOf } from "./charts.js";

const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };

async function expectNamesAsText(page) {
  for (const name of [MARKUP, FORMULA]) await rowOf(page, name).waitFor();
  await open(page, MARKUP);
  expect(await page.locator("img").count()).toBe(0);
  await page.keyboard.press("Escape");
  expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
}

describe.skipIf(lacks("chromium"))("the page", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  it("marks a wild reading at the edge of a plot that it does not flatten, and smooths on request", async () => {
    const rows = Array.from(
      { length: 600 },
      (_, t) => `${1.7e9 + 60 * t},${t === 300 ? 9e5 : Math.sin(t / 40) + (t % 2) / 3}\n`,
    );
    const report = writeTemp("report.html", "");
    sentinode(["replay", writeTemp("wild.csv", `time,level\n${rows.join("")}`), "--report", report]);
    const page = await openPage(browser, pathToFileURL(report).href);
    const canvas = page.locator(".card canvas");
    await until(async () => (await pixels(canvas, DOTS)) > 10);
    const rough = await pixels(canvas, LINE);
    expect(rough).toBeGreaterThan(4000);
    await page.getByLabel("Smooth").check();
    await until(async () => (await pixels(canvas, LINE)) < rough * 0.7);
    expect(page.problems).toEqual([]);
  });

  it("marks pages and resolutions, and says why an event paged and how it ended, live and in a report", async () => {
    const rig = await startLogged({ web: { port: 0 }, watches: { flow: { type: "change", channel: "flow" } } });
    for (let t = 0; t < 100; t++) rig.step({ flow: 32 + 0.2 * Math.sin(t * t) });
    rig.agent.store.flush();
    const file = writeTemp("all.csv", sentinode(["export", "--channel", "flow", "--config", rig.config]).stdout);
    sentinode(["replay", file, "--report", `${file}.html`]);
    for (const url of [rig.agent.webUrl, pathToFileURL(`${file}.html`).href]) {
      const page = await openPage(browser, url);
      await page.locator("#events a", { hasText: /flow fell[\s\S]*resolved after/ }).click();
      await page.getByText("Paged because it is the first alarm of its incident.").waitFor();
      expect(await page.locator(".timeline .chip").allInnerTexts()).toEqual(["page", "resolved"]);
      await page.getByText(/since .* it lasted/).waitFor();
      expect(page.problems).toEqual([]);
    }
  });

  it("searches thousands of incidents in a report, and says of a late period what it has left out", async () => {
    const rows = Array.from({ length: 9000 }, (_, t) => `${1.7e9 + 3600 * t},${t % 2 ? 9 : 1},${t === 8000 ? 9 : 1}\n`);
    const limitOn = (channel) => ({ type: "limit", channel, above: 5, hysteresis: 0, triage: false });
    const config = writeTemp("config.json", {
      trends: false,
      watches: { door: limitOn("door"), leak: limitOn("leak") },
    });
    const file = writeTemp("long.csv", `time,door,leak\n${rows.join("")}`);
    sentinode(["replay", file, "--config", config, "--report", `${file}.html`]);
    const page = await openPage(browser, pathToFileURL(`${file}.html`).href);
    await page.getByLabel("Find in the history").fill("leak");
    await page.locator("#events a", { hasText: "leak is above 5" }).waitFor();
    await page.getByLabel("Find in the history").fill("");
    const { x, y, width } = await rowOf(page, "door").locator(".u-over").boundingBox();
    await page.mouse.move(x + 0.95 * width, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + 0.95 * width + 8, y + 20, { steps: 4 });
    await page.mouse.up();
    await page
      .locator("#events", { hasText: /door is above 5[\s\S]*This file leaves out up to [\d,]+ events/ })
      .waitFor();
    expect(page.problems).toEqual([]);
  });

  it("keeps names as text, on a phone and behind a token", async () => {
    const password = "0123456789abcdef";
    const rig = await startLogged({ web: { port: 0, tokenFile: writeTemp("token", password) } });
    const page = await openPage(browser, rig.agent.webUrl, { ...PHONE, httpCredentials: { username: "me", password } });
    await expectNamesAsText(page);
    expect(page.problems).toEqual([]);
  });

  it("works as a report, from one file", async () => {
    const rig = await startLogged();
    await rig.agent.stop();
    const csv = sentinode(["export", "--config", rig.config]).stdout.replaceAll(",mode,", ",</script><!--$&,");
    const file = writeTemp(`${MARKUP}.csv`, csv);
    expect(sentinode(["replay", file, "--config", rig.config, "--report", `${file}.html`]).status).toBe(0);
    const page = await openPage(browser, pathToFileURL(`${file}.html`).href);
    await expectNamesAsText(page);

    const plot = rowOf(page, "flow").locator(".u-over");
    const { x, y, width, height } = await plot.boundingBox();
    await plot.click({ position: { x: (width * 400) / 900, y: height / 2 } });
    await page.locator("dialog[open] h2", { hasText: rig.fall.summary }).waitFor();
    await page.getByText("Explanation: step").waitFor();
    await page.getByRole("button", { name: "Close" }).click();

    await page.mouse.move(x + 10, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + width / 4, y + 20, { steps: 4 });
    await page.mouse.up();
    await page.getByText("Nothing has paged in this period.").waitFor();
    expect([page.problems, page.urls.length]).toEqual([[], 1]);
  });
});
