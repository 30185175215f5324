import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { launchChromium, openPage } from "../support/browser.js";
import { sentinode, until, writeTemp } from "../support/command.js";
import { MARKUP, startLogged } from "../support/logged.js";
import { lacks } from "../support/needs.js";
import { LIMIT_LINE, pixels } from "./charts.js";
import { startColdStore } from "./cold-store.js";

const OWN = { "X-Sentinode": "1" };

it("takes no action until writing is enabled, nor from another site, and names what is wrong with one", async () => {
  const post = (rig, headers, incident = rig.fall.id) =>
    fetch(`${rig.agent.webUrl}api/action`, {
      method: "POST",
      headers,
      body: JSON.stringify({ action: "ack", incident }),
    });
  expect((await post(await startLogged({ web: { port: 0, verdicts: true } }, 450), OWN)).status).toBe(405);
  const rig = await startLogged({ web: { port: 0, write: true } }, 450);
  for (const headers of [{}, { ...OWN, Origin: "https://other.example" }])
    expect((await post(rig, headers)).status).toBe(403);
  expect(await (await post(rig, OWN, "gw:x:999")).text()).toContain("is no open incident");
  expect(rig.kinds()).not.toContain("acknowledged");
  expect((await post(rig, OWN)).status).toBe(200);
  expect(rig.kinds()).toContain("acknowledged");
});

describe.skipIf(lacks("chromium"))("an incident's view", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  const visit = async (url, options = {}) => {
    const page = await openPage(browser, url, { timezoneId: "UTC", ...options });
    onTestFinished(() => page.close());
    return page;
  };

  it("follows its incident from the page to the end, through an acknowledgement and a silence, and does so twice", async () => {
    const store = await startColdStore({ defaults: false }, { rooms: 3 });
    const page = await visit(store.agent.webUrl);
    const state = (text) => page.locator("dialog .state", { hasText: text }).waitFor();
    for (let time = 0; time < 2; time++) {
      store.faults["room3.temp"] = 9;
      store.pass(0.5);
      const first = store.events.findLast((event) => event.page);
      await page.goto(`${store.agent.webUrl}#event=${first.id}`);
      if (time === 1) {
        await page.goto(`${store.agent.webUrl}#event=${store.events.find((event) => event.page).id}`);
        await state(/^resolved/);
        await page.getByRole("link", { name: /Another incident is open now.*above 8/ }).click();
      }
      await state(/^open\s*since \d\d:\d\d/);
      await page.getByText("Paged because a limit was passed").waitFor();
      await page.getByLabel("Note").fill(`on my way ${MARKUP}`);

      store.faults["room3.temp"] = 14.5;
      store.pass(30);
      await state("(30 min ago)");
      expect(await page.locator("dialog .reading").innerText()).toMatch(/^1[45](\.\d)? °C$/);
      const now = store.wall + store.elapsed;
      await until(() =>
        page.urls.some((url) => url.includes("channel=room3.temp") && url.includes(`to=${now}&most=700`)),
      );
      await until(async () => (await pixels(page.locator("dialog canvas"), LIMIT_LINE)) > 200);

      await page.getByLabel("Who you are").fill("night shift");
      await page.getByRole("button", { name: "Acknowledge" }).click();
      await state(/^acknowledged\s*at \d\d:\d\d: on my way/);
      await page.getByLabel("Note").fill("changing the fan");
      await page.getByLabel("Length of the silence").selectOption("30m");
      await page.getByRole("button", { name: "Silence", exact: true }).click();
      await state(/^silenced\s*from \d\d:\d\d until \d\d:\d\d: changing the fan/);
      expect(store.agent.snapshot().silences).toMatchObject([{ channels: ["room3.temp"] }]);

      store.pass(31);
      await state(/^open/);
      store.faults = {};
      store.pass(60);
      await state(/^resolved\s*since/);
      expect(await page.locator(".timeline li").allInnerTexts()).toEqual(
        [
          /above 8/,
          /acknowledged[\s\S]*on my way <img[\s\S]*By night shift/,
          /silenced room3.temp[\s\S]*changing the fan/,
          /silence .* is over/,
          /Paged because its incident was silenced/,
          /resolved[\s\S]*no longer above/,
        ].map((entry) => expect.stringMatching(entry)),
      );
      expect(await page.locator("dialog .reading").innerText()).toMatch(/^[23](\.\d)? °C$/);
      expect(await page.getByRole("button", { name: "Acknowledge" }).isVisible()).toBe(false);
    }
    expect([await page.locator("img").count(), page.problems]).toEqual([0, []]);
  });

  it("is headed by its gravest alarm, whichever came first", async () => {
    const store = await startColdStore({}, { rooms: 3 });
    for (const [level, minutes] of [
      [7, 1.5],
      [11, 0.5],
    ]) {
      store.faults["room3.temp"] = level;
      store.pass(minutes);
    }
    const first = store.events.find((event) => event.page);
    expect([first.type, store.agent.snapshot().incidents.length]).toEqual(["change", 1]);
    const page = await visit(`${store.agent.webUrl}#event=${first.id}`);
    await page.locator("dialog h2", { hasText: "room3.temp is above 8" }).waitFor();
    await page.locator("#events a.critical", { hasText: "room3.temp is above 8" }).waitFor();
  });

  it("gives every time in the reader's zone, no statistics, and the command where it may not write", async () => {
    const rig = await startLogged({ web: { port: 0 } });
    const page = await visit(`${rig.agent.webUrl}#event=${rig.fall.id}`, { timezoneId: "Asia/Tokyo" });
    await page.getByText("Explanation: step").waitFor();
    const text = await page.locator("dialog").innerText();
    expect(text).toMatch(/between 2026-03-09 09:06:\d\d and 09:06:\d\d/);
    expect(text).not.toMatch(/UTC|00:06|evidence|tLambda/);
    expect(text).toMatch(/web.write.*sentinode ack \d+/);
    expect(await page.locator("dialog input:visible").count()).toBe(0);
  });

  it("closes when the token is in the address", async () => {
    const token = "0123456789abcdef";
    const rig = await startLogged({ web: { port: 0, tokenFile: writeTemp("token", token) } }, 450);
    const page = await visit(`${rig.agent.webUrl.replace("//", `//me:${token}@`)}#event=${rig.fall.id}`);
    await page.getByRole("button", { name: "Close" }).click();
    const asked = page.urls.length;
    await until(() => page.urls.slice(asked).filter((url) => url.endsWith("overview")).length > 2);
    expect([await page.locator("dialog").isVisible(), page.problems]).toEqual([false, []]);
  });

  it("marks and lists verdicts, and does not say that a watch which is never muted will be", async () => {
    const watches = { flow: { type: "change", channel: "flow", severity: "warning" } };
    const rig = await startLogged({ web: { port: 0, write: true }, watches });
    const page = await visit(rig.agent.webUrl);
    await page.getByRole("button", { name: "Judged" }).click();
    await page.getByText("Nothing has been judged.").waitFor();
    await page.goto(`${rig.agent.webUrl}#event=${rig.fall.id}`);
    await page.getByLabel("Name").fill("backwash");
    await page.getByRole("button", { name: "False alarm" }).click();
    await page.getByText("Its look-alikes will still page: the watch flow").waitFor();
    await page.keyboard.press("Escape");
    await page.locator("#events .chip", { hasText: 'judged a false alarm, "backwash"' }).waitFor();
    await rig.agent.stop();
    expect(sentinode(["judge", rig.fall.id, "false", "--config", rig.config]).stdout).toContain("will still page");
  });
});
