// The fleet's page in Chromium, served by the command from a real broker.
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { LIMIT } from "../support/agent.js";
import { launchChromium, openPage } from "../support/browser.js";
import { startSentinode, until } from "../support/command.js";
import { testBroker, testRig } from "../support/fixtures.js";
import { MARKUP } from "../support/logged.js";
import { lacks } from "../support/needs.js";
import { series } from "../support/signals.js";
import { flawsOnEveryScreen } from "./every-screen.js";

const ago = (ms) => new Date(Date.now() - ms).toISOString();
const online = (ageMs = 0, more = {}) => ({ status: "online", version: "0.1.0", backlog: 0, at: ago(ageMs), ...more });
const alarmed = (severity, open = 1) => ({
  open,
  incidents: [{ id: "gw:e:1", severity, since: ago(3 * HOUR), summary: "room2 is above 8 °C: 11.6 °C" }],
});

describe.skipIf(lacks("mosquitto") || lacks("chromium"))("the fleet's page", () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  /** By default the broker does not tell its age, so that statuses may be older than it. */
  async function setUp(lines = ["sys_interval 0"]) {
    const broker = await testBroker({ lines });
    const { client, on } = await broker.subscribe(["sentinode/+/status", "sentinode/+/digest/#"]);
    const say = (name, status) =>
      client.publishAsync(`sentinode/${name}/status`, JSON.stringify(status), { retain: true, qos: 1 });
    async function open(query = "") {
      const served = startSentinode(["fleet", "--url", broker.url, "--web", "0"]);
      await until(() => served.stdout.includes("http://"));
      const page = await openPage(browser, /http:\S+/.exec(served.stdout)[0] + query);
      const row = (name) => page.locator(`tr[data-key="${name}"]`);
      return { served, page, row };
    }
    return { broker, on, say, open };
  }

  it("shows reach and alarms apart, with when each was last heard, and a long name breaks nothing", async () => {
    const { say, open } = await setUp();
    const long = "W".repeat(64);
    await say("dead", online(34 * DAY));
    await say("dead-warm", online(2 * DAY, alarmed("critical")));
    await say("metered", online(5 * HOUR));
    await say("warm", online(0, alarmed("warning", 5)));
    await say("weir-3", online(20 * MINUTE, alarmed("warning")));
    await say("unseen", { status: "offline", reason: "lost" });
    await say("parked", { status: "offline", reason: "stopped", at: ago(3 * DAY) });
    await say("no-clock", online(0, { at: "1970-01-01T00:01:00.000Z", backlog: 12 }));
    await say(long, online(0, { version: long, ...alarmed("warning") }));
    for (const i of series(31, (i) => i + 1)) await say(`pump-${i}`, online(i * 7 * MINUTE));
    const { page, row } = await open();
    await say("weir-3", { status: "offline", reason: "lost" });
    await row("weir-3").getByText("lost").waitFor();
    for (const [name, words] of Object.entries({
      dead: /overdue\s+34 days ago\s+alarms unknown/,
      "dead-warm": /overdue\s+2 days ago\s+critical, 1 open when last heard room2 is above/,
      metered: /online\s+5 h ago\s+no alarm/,
      warm: /online\s+just now\s+in alarm, 5 open.*and 4 more/,
      "weir-3": /lost\s+20 min ago\s+in alarm, 1 open when last heard/,
      unseen: /lost\s+before \d{4}.*alarms unknown/,
      parked: /stopped\s+3 days ago/,
      "no-clock": /unsure\s+not known/,
    }))
      expect(await row(name).innerText()).toMatch(words);
    expect(await flawsOnEveryScreen(page, "fleet")).toEqual([]);
    await page.getByRole("link", { name: "2 overdue" }).click();
    await expect.poll(() => page.locator("tbody th").allInnerTexts()).toEqual(["dead-warm", "dead"]);
    await page.goto(page.url().replace(/\?.*/, "?gateway=warm"));
    expect(await page.locator("#fleet").innerText()).toMatch(
      /4 more are open.*With mqtt.digest on, a gateway sends one after/s,
    );
    await page.goto(page.url().replace(/\?.*/, `?gateway=${long}`));
    expect([await flawsOnEveryScreen(page, "fleet long name"), page.problems]).toEqual([[], []]);
  });

  it("does not call a gateway well that has not come back to a broker that was restarted", async () => {
    const { broker, say, open } = await setUp(["sys_interval 1", "persistence true"]);
    await say("died", online(HOUR));
    const living = await testRig({ gateway: "living", mqtt: { url: broker.url, metered: true } }, { wall: Date.now() });
    await broker.stop();
    await broker.start();
    await living.online();
    const { row } = await open();
    await row("died").getByText("unsure").waitFor();
    await row("living").getByText("no alarm").waitFor();
  });

  it("keeps what is typed, selected and in view while it refreshes, and searches as one types", async () => {
    const { say, open } = await setUp();
    await Promise.all(series(120, (i) => say(`pump-${i}`, online())));
    const { page, row } = await open();
    const field = page.getByRole("searchbox");
    await field.pressSequentially("pump-11");
    await expect.poll(() => page.locator("tbody tr").count(), { timeout: 20_000 }).toBe(11);
    await field.press("ArrowLeft");
    await say("pump-119", online(0, alarmed("warning")));
    await row("pump-119").getByText("in alarm").waitFor();
    const typing = () => page.evaluate(() => [document.activeElement.value, document.activeElement.selectionStart]);
    expect(await typing()).toEqual(["pump-11", 6]);
    await field.fill("");
    await row("pump-60").getByRole("link").selectText();
    await row("pump-60").evaluate((element) => element.scrollIntoView({ block: "center" }));
    const before = await row("pump-59").boundingBox();
    // Rows move to the top from below, and last of all the selected one.
    for (const i of [100, 101, 102, 60]) await say(`pump-${i}`, online(0, alarmed("critical")));
    await row("pump-60").getByText("critical").waitFor();
    expect(await page.evaluate(() => String(getSelection()))).toBe("pump-60");
    expect(Math.abs((await row("pump-59").boundingBox()).y - before.y)).toBeLessThan(before.height + 2);
    expect((await page.locator("tbody th").allInnerTexts()).slice(0, 6)).toEqual(
      [60, 100, 101, 102, 119, 0].map((i) => `pump-${i}`),
    );
    expect(page.problems).toEqual([]);
  });

  it("has nothing green while the broker is away, or its server is frozen or gone, however far it is scrolled", async () => {
    const { broker, say, open } = await setUp(["sys_interval 0", "persistence true"]);
    await Promise.all(series(60, (i) => say(`pump-${i}`, online())));
    const { page, served } = await open();
    const colours = () =>
      page.locator(".chip.good").evaluateAll((all) => [...new Set(all.map((one) => getComputedStyle(one).color))]);
    const [green] = await colours();
    const staleFor = async (why) => {
      await page.getByRole("alert").getByText(why).waitFor();
      await page.evaluate(() => scrollTo(0, 1000));
      const { y } = await page.getByRole("alert").boundingBox();
      expect([y >= 0 && y < 50, await colours()]).toEqual([true, [expect.not.stringContaining(green)]]);
    };
    const fresh = () => page.locator("#fleet:not(.stale)").waitFor();
    await broker.stop();
    await staleFor("no connection to");
    await broker.start();
    await fresh();
    served.child.kill("SIGSTOP");
    await staleFor("no news has come");
    served.child.kill("SIGCONT");
    await fresh();
    await served.stop();
    await staleFor("cannot be reached");
    expect(await flawsOnEveryScreen(page, "fleet stale")).toEqual([]);
  });

  it("names five open incidents, and shows all of a digest in parts, with its text, its hours and its own date", async () => {
    const { broker, on, open } = await setUp();
    const names = series(310, (i) => (i === 0 ? MARKUP : `c${i}`));
    const doors = series(5, (i) => `door${i}`);
    const watches = Object.fromEntries(doors.map((channel) => [channel, { ...LIMIT, channel }]));
    const settings = { timezone: "Pacific/Kiritimati", mqtt: { url: broker.url, digest: true }, watches };
    const rig = await testRig(settings, { wall: Date.parse("2026-03-09T00:00+14:00") });
    const read = (t) => ({
      ...Object.fromEntries(names.map((name, i) => [name, 3 + Math.sin(t / 4 + i)])),
      mode: t < 18 ? "run" : "idle",
    });
    const readDoors = (level) => {
      // Each is a device of its own, or their alarms would be one incident.
      for (const device of doors) rig.host.reading(new Map([[device, level]]), undefined, { device });
    };
    for (let t = 0; t < 24; t++) {
      rig.step(read(t), t === 0 ? HOUR / 2 : HOUR);
      readDoors(1);
    }
    await rig.online();
    rig.step(undefined, HOUR);
    readDoors(9);
    await rig.until(() => on("/digest/1").length === 1 && on("/status").at(-1).open === 5, 100);
    const { page } = await open("?gateway=gw");
    expect(await page.locator(".incidents li").allInnerTexts()).toEqual(
      Array(5).fill(expect.stringContaining("is above 5")),
    );
    expect(await page.locator(".card h3").allInnerTexts()).toEqual([...names, ...doors, "mode"]);
    expect(await page.locator(".card").last().innerText()).toContain("run 75%, idle 25%");
    expect(await page.locator(".card").first().locator("text").allTextContents()).toEqual([
      "00:00",
      "06:00",
      "12:00",
      "18:00",
      "24:00",
    ]);
    expect(await page.locator("h2").innerText()).toContain("2026-03-09:");
    expect([await flawsOnEveryScreen(page, "fleet gateway"), await page.locator("img").count(), page.problems]).toEqual(
      [[], 0, []],
    );
  });
});
