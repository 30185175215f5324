import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { MINUTE, SECOND } from "../../src/model/duration.js";
import { launchChromium, openPage } from "../support/browser.js";
import { startSentinode, tempFolder, until, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";
import { startLogged } from "../support/logged.js";
import { lacks } from "../support/needs.js";
import { LIMIT_LINE, LINE, pixels, plotOf, rowOf } from "./charts.js";
import { startColdStore } from "./cold-store.js";
import { lookAt, SCREENS } from "./looks.js";

const PHONE = { viewport: { width: 390, height: 780 } };

async function storeInTrouble(settings = {}) {
  const store = await startColdStore(settings);
  Object.assign(store.faults, { "room7.humidity": undefined, "room3.temp": 11 });
  store.pass(17);
  return store;
}

const isOnScreen = (locator) =>
  locator.evaluate((element) => {
    const { top, bottom, left, width } = element.getBoundingClientRect();
    return top >= 0 && bottom <= innerHeight && element.contains(document.elementFromPoint(left + width / 2, top + 4));
  });

describe.skipIf(lacks("chromium"))("the dashboard", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  const visit = async (url, options = {}) => {
    const page = await openPage(browser, url, options);
    onTestFinished(() => page.close());
    return page;
  };

  it("says on a phone's first screen what is wrong now, and for how long", async () => {
    const page = await visit((await storeInTrouble()).agent.webUrl, PHONE);
    const incidents = page.locator("#standing a");
    await incidents.nth(1).waitFor();
    expect(await incidents.locator("b").allInnerTexts()).toEqual([
      expect.stringMatching(/^room3.temp is above 8 °C: 1\d\.\d+ °C, for 17 min/),
      "room7.humidity has had no reading for 17 min",
    ]);
    expect(await page.locator("#state.critical").innerText()).toBe("2 open incidents");
    expect([await isOnScreen(incidents.nth(1)), await isOnScreen(rowOf(page, "room3.temp"))]).toEqual([true, true]);
    expect(await rowOf(page, "room7.humidity").innerText()).toMatch(/silent[\s\S]*17 min ago/);
    expect(await page.locator("#devices h3").allInnerTexts()).toEqual(
      [3, 7, 1, 2, 4, 5, 6, 8, 9, 10].map((n) => `room${n}`),
    );
    expect((await page.locator("#devices").boundingBox()).height).toBeLessThan(2500);

    await page.mouse.wheel(0, 1500);
    await until(() => page.evaluate(() => scrollY > 1000));
    for (const part of ["#state", "#ranges"]) expect(await isOnScreen(page.locator(part))).toBe(true);
    expect(page.problems).toEqual([]);
  });

  it("shows the last reading itself, of a contact, a text and a channel that nothing watches, after a restart too", async () => {
    const settings = {
      dataDir: tempFolder(),
      defaults: false,
      channels: { "room2.leak": { states: { 0: "dry", 1: "wet" } } },
    };
    const store = await startColdStore(
      { ...settings, watches: { leak: { type: "change", channel: "room1.leak" } } },
      { rooms: 2 },
    );
    Object.assign(store.faults, { "room1.leak": true, "room2.leak": true, "room1.mode": "defrost" });
    store.pass(0.5);
    const expectReadings = async (url, age) => {
      const page = await visit(url);
      const readings = ["room1.leak", "room2.leak", "room1.mode", "room1.temp"].map((name) =>
        rowOf(page, name).locator(".reading").innerText(),
      );
      expect(await Promise.all(readings)).toEqual(["true", "wet", "defrost", expect.stringMatching(/^\d(\.\d)? °C$/)]);
      expect(await rowOf(page, "room1.leak").locator(".age").innerText()).toBe(age);
    };
    await expectReadings(store.agent.webUrl, "1 s ago");
    await store.agent.stop();
    const again = await startColdStore(
      { ...settings, watches: {} },
      { minutes: 0, wall: store.wall + store.elapsed + 5 * MINUTE },
    );
    await expectReadings(again.agent.webUrl, "5 min ago");
  });

  it("finds sensors, lists those in trouble, and opens a large plot with its limit, without losing what is typed", async () => {
    const store = await storeInTrouble();
    const page = await visit(store.agent.webUrl);
    const names = () => page.locator(".sensor > button").evaluateAll((all) => all.map(({ title }) => title));
    await rowOf(page, "room3.temp").locator("path:not([class])").waitFor({ state: "attached" });
    expect(await page.locator("canvas").count()).toBe(0);
    await page.getByLabel("Only trouble").check();
    expect(await names()).toEqual(["room3.temp", "room7.humidity"]);
    const canvas = await plotOf(page, "room3.temp");
    await until(async () => (await pixels(canvas, LINE)) > 300 && (await pixels(canvas, LIMIT_LINE)) > 200);
    await page.getByLabel("Only trouble").uncheck();
    await page.getByLabel("Find a sensor").pressSequentially("ROOM5 te");
    store.faults = {};
    store.pass(1);
    await rowOf(page, "room5.temp").waitFor();
    await until(async () => (await page.locator("#standing").innerText()).includes("humidity") === false);
    await page.keyboard.type("mp");
    expect([await page.getByLabel("Find a sensor").inputValue(), await names()]).toEqual([
      "ROOM5 temp",
      ["room5.temp"],
    ]);
    expect(page.problems).toEqual([]);
  });

  it("is not green while an alarm is silenced, a watched sensor has never spoken, or the broker is away", async () => {
    const store = await startColdStore(
      { silences: { clean: { channels: ["room3*"], from: "00:00", to: "06:00" } }, timezone: "UTC" },
      { rooms: 3 },
    );
    const page = await visit(store.agent.webUrl);
    await page.locator("#state.good", { hasText: "All well" }).waitFor();
    store.faults["room3.temp"] = 11;
    store.pass(1);
    await page.locator("#state.warning", { hasText: "Alarm silenced" }).waitFor();
    await page.getByText(/Silenced until .* It holds back: .*room3.temp is above 8/).waitFor();

    const unheard = await testRig({ web: { port: 0 } });
    unheard.step({ other: 1 });
    await (await visit(unheard.agent.webUrl)).locator("#state.info", { hasText: "1 sensor to look at" }).waitFor();

    const rig = await testRig({ web: { port: 0 }, mqtt: { url: store.agent.webUrl.replace("http", "mqtt") } });
    rig.step({ level: 1 });
    await (await visit(rig.agent.webUrl)).locator(".notice.warning", { hasText: "Pages cannot be sent" }).waitFor();
  });

  it("stops looking healthy when the agent freezes or goes, in an incident's view too, and recovers", async () => {
    const script = writeTemp("read.sh", "echo level=3");
    const sources = { probe: { type: "command", command: ["sh", script], interval: "1s" } };
    const config = writeTemp("config.json", { dataDir: tempFolder(), web: { port: 0 }, sources });
    const agent = startSentinode(["run", "--config", config]);
    onTestFinished(() => void agent.child.kill("SIGKILL"));
    await until(() => /http:\S+/.test(agent.stdout + agent.stderr));
    const page = await visit(/http:\S+/.exec(agent.stdout + agent.stderr)[0]);
    for (let time = 0; time < 2; time++) {
      await page.locator("#state.good").waitFor();
      agent.child.kill("SIGSTOP");
      await page.locator("#state.critical", { hasText: "No answer" }).waitFor();
      expect(await page.getByText("Nothing is wrong").isVisible()).toBe(false);
      expect(await page.title()).toMatch(/^No answer/);
      agent.child.kill("SIGCONT");
    }
    await page.evaluate(() => location.assign("#event=1"));
    await page.locator("dialog[open]").waitFor();
    agent.child.kill("SIGKILL");
    await page
      .locator("dialog [role=alert]", { hasText: "The gateway does not answer. What you see is from" })
      .waitFor();
    expect(await page.locator("body").innerText()).not.toContain("fetch");
  });

  it("lists a few hundred of 2,048 channels, the one in trouble first, and plots only those in sight", async () => {
    const watches = { warm: { type: "limit", channel: "room500.temp", above: 8 } };
    const store = await startColdStore({ watches, defaults: false }, { rooms: 512, minutes: 1 });
    store.faults["room500.temp"] = 11;
    store.pass(0.5);
    const page = await visit(store.agent.webUrl, PHONE);
    await rowOf(page, "room500.temp").locator("path").first().waitFor({ state: "attached" });
    expect([
      await page.locator(".sensor").count(),
      await page.locator(".sensor > button").first().getAttribute("title"),
    ]).toEqual([200, "room500.temp"]);
    const plotted = page.urls.flatMap((url) => new URL(url).searchParams.getAll("channel"));
    expect(plotted.length).toBeLessThan(40);
    await page.getByLabel("Find a sensor").fill("room511");
    await rowOf(page, "room511.mode").waitFor();
    const overview = await fetch(`${store.agent.webUrl}api/overview`);
    expect((await overview.json()).sensors).toHaveLength(2048);
    expect(Number(overview.headers.get("content-length"))).toBeLessThan(40_000);
  });

  it("zooms by touch, and keeps in the history an incident that began in view and was found later", async () => {
    const rig = await testRig({
      web: { port: 0 },
      watches: { long: { type: "limit", channel: "level", above: 5, for: "30m" } },
    });
    for (let minute = 1; minute <= 60; minute++) rig.step({ level: minute > 15 ? 9 : 1 }, MINUTE);
    const page = await visit(rig.agent.webUrl, { ...PHONE, hasTouch: true, timezoneId: "UTC" });
    await plotOf(page, "level");
    const { x, y, width } = await page.locator(".u-over").boundingBox();
    const touch = await page.context().newCDPSession(page);
    for (const [type, share] of [["touchStart", 0.1], ["touchMove", 0.2], ["touchMove", 0.5], ["touchEnd"]])
      await touch.send("Input.dispatchTouchEvent", {
        type,
        touchPoints: share ? [{ x: x + share * width, y: y + 30 }] : [],
      });
    await page.locator("#ranges [aria-pressed=true]", { hasText: /00:0[56]:\d\d to 00:(29|30)/ }).waitFor();
    await page.getByLabel("Find in the history").fill("nonesuch");
    await page.getByText("Nothing fits that in this period.").waitFor();
    await page.getByLabel("Find in the history").fill("above");
    await page.locator("#events a", { hasText: /level is above 5[\s\S]*00:46/ }).waitFor();
    expect(page.problems).toEqual([]);
  });

  it("lists what paged, and says what the other lists hold", async () => {
    const rig = await startLogged({ web: { port: 0 } });
    for (let notice = 0; notice < 40; notice++)
      rig.host.notice("reset", `the board has restarted, for the ${notice}th time`);
    rig.step(undefined, SECOND);
    const page = await visit(rig.agent.webUrl);
    await page.locator("#events a", { hasText: "is above 5" }).waitFor();
    expect(await page.locator("#events").innerText()).toContain("worth waking someone for");
    expect(await page.locator("#events a.info").count()).toBe(0);
    await page.getByRole("button", { name: "All" }).click();
    await page.locator("#events a.info", { hasText: "restarted" }).first().waitFor();
    expect(await page.locator("#events").innerText()).toContain("Also what did not page");
  });

  it.each(Object.entries(SCREENS))("can be read on a %s", async (screen, options) => {
    const store = await startColdStore();
    const page = await visit(store.agent.webUrl, options);
    const look = async (name) => expect(await lookAt(page, `${name}-${screen}`)).toEqual([]);
    await page.locator("#state.good").waitFor();
    await look("well");
    Object.assign(store.faults, { "room7.humidity": undefined, "room3.temp": 11 });
    store.pass(17);
    await page.locator("#standing a").nth(1).waitFor();
    await look("trouble");
    await plotOf(page, "room3.temp");
    await look("plot");
    await page.locator("#standing a").first().click();
    await page.getByLabel("Note").fill("on my way");
    await page.getByRole("button", { name: "Acknowledge" }).click();
    await page.locator("dialog q").waitFor();
    await look("incident");
    store.faults = {};
    store.pass(40);
    await page.locator("dialog .state", { hasText: "resolved" }).waitFor();
    await look("resolved");
    await page.keyboard.press("Escape");
    await store.agent.stop();
    await page.locator("#stale").waitFor();
    await look("stale");
  });
});
