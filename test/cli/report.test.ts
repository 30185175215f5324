import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { lastWholeMonth } from "../../src/cli/report/days.js";
import { parseConfig } from "../../src/config/load.js";
import { HOUR, MINUTE } from "../../src/model/duration.js";
import { zoneOffset } from "../../src/model/zone.js";
import { ActionBox } from "../../src/store/action-box.js";
import { launchChromium, openPage } from "../support/browser.js";
import { sentinode, tempFolder, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";
import { MARKUP } from "../support/logged.js";
import { lacks } from "../support/needs.js";
import { series } from "../support/signals.js";
import { flawsOnEveryScreen } from "../web/every-screen.js";

const START = Date.parse("2026-02-27T00:00+01:00");
const at = (local) => Date.parse(`2026-${local}+01:00`);
const warm = (channel, above = 8) => ({ type: "limit", channel, above, hysteresis: 0, severity: "critical" });

/** An agent in Rome. `run` gives it readings up to a local time. */
async function site(names, paceMs, more = {}) {
  const watches = Object.fromEntries(names.map((name) => [name, warm(name)]));
  const settings = {
    gateway: "store-3",
    dataDir: tempFolder(),
    timezone: "Europe/Rome",
    trends: false,
    watches,
    ...more,
  };
  const rig = await testRig(settings, { wall: START });
  const config = writeTemp("c.json", settings);
  const usual = (i) => Math.round(40 + 9 * Math.sin(rig.elapsed / 1.4e7 + i) + 4 * Math.sin(rig.elapsed + i)) / 10;
  return {
    rig,
    config,
    run(until, odd = {}) {
      while (rig.wall + rig.elapsed + paceMs < at(until)) {
        const fields = names.map((name, i) => [name, name in odd ? odd[name] : usual(i)]);
        rig.step(Object.fromEntries(fields.filter(([, value]) => value !== undefined)), paceMs);
      }
    },
    /** As `ack` and `silence` leave it for the agent. */
    command(action) {
      new ActionBox(rig.dataDir).post({ id: `a${rig.events.length}`, ...action });
      rig.step(undefined, 0);
    },
    edit: (changed) => rig.agent.reload(() => parseConfig({ ...settings, watches: { ...watches, ...changed } })),
    lastPage: () => rig.events.findLast(({ page }) => page).id,
    json: (...args) => JSON.parse(sentinode(["report", ...args, "--json", "-c", config]).stdout),
  };
}

it("takes the last whole month by the zone's own calendar", () => {
  const time = Date.parse("2026-12-31T12:00Z");
  expect(["UTC", "Pacific/Auckland"].map((zone) => lastWholeMonth(time, zoneOffset(zone)))).toEqual([
    "2026-11",
    "2026-12",
  ]);
  expect(lastWholeMonth(Date.parse("2026-01-31T12:00Z"), zoneOffset("UTC"))).toBe("2025-12");
});

it("holds readings against the limit of their time, and has each incident with what people did", async () => {
  const weekly = { clean: { channels: ["b"], days: ["fri"], from: "16:00", to: "19:00" } };
  const { rig, run, command, edit, lastPage, json } = await site(["a", "b", "c"], 30 * MINUTE, { silences: weekly });
  run("02-27T10:00");
  run("02-27T12:00", { c: 9 });
  run("02-28T20:00");
  run("02-28T23:00", { a: 9 });
  command({ action: "ack", incident: lastPage(), note: "door was ajar", by: "night shift" });
  run("03-01T02:00", { a: 9 });
  run("03-06T17:00");
  run("03-06T18:30", { b: 9 });
  run("03-09T10:00");
  run("03-09T13:00", { b: 7 });
  run("03-10T00:00");
  await edit({ b: warm("b", 6) });
  run("03-11T10:00");
  run("03-11T11:00", { b: 7 });
  command({ action: "silence", channels: ["b"], for: "3h", note: "defrost", by: "service" });
  run("03-11T13:00", { b: 7 });
  run("03-31T12:00");
  run("04-02T12:00", { c: 9 });
  run("04-02T14:00", { c: 9, a: 9 });
  await rig.agent.stop();
  const { channels, incidents, silences, notes } = json("2026-03");
  const outside = channels[1].days.filter(({ outOfRange }) => outOfRange.mostMs > 0);
  expect(outside.map(({ date, outOfRange }) => [date, outOfRange])).toEqual([
    ["2026-03-06", { leastMs: 1.5 * HOUR, mostMs: 1.5 * HOUR }],
    ["2026-03-11", { leastMs: 3 * HOUR, mostMs: 3 * HOUR }],
  ]);
  expect(channels[1].limits.map(({ value, known }) => [value, known])).toEqual([
    [8, "noted"],
    [6, "noted"],
  ]);
  expect(Math.abs(Date.parse(channels[1].limits[1].from) - at("03-10T00:00"))).toBeLessThanOrEqual(30 * MINUTE);
  expect(notes.join()).not.toContain("did not note");
  expect(incidents).toMatchObject([
    {
      ...{ channels: ["a"], state: "resolved", from: "2026-02-28T19:00:00.000Z", to: "2026-03-01T01:00:00.000Z" },
      entries: [
        { page: true },
        { kind: "acknowledged", by: "night shift", note: "door was ajar" },
        { kind: "cleared" },
      ],
    },
    { channels: ["b"], state: "resolved" },
    { channels: ["c"], state: "open", severity: "critical" },
  ]);
  expect(silences).toMatchObject([
    { id: "clean", weekly: true, held: [{ kind: "above", at: "2026-03-06T16:00:00.000Z" }] },
    {
      weekly: false,
      incidents: [incidents[1].id],
      entries: [{ by: "service", note: "defrost" }, { kind: "silence-ended" }],
    },
  ]);
  const picked = json("2026-03-15..2026-04", "--channel", "C*");
  expect([picked.days.length, picked.channels.length, picked.incidents.length, picked.silences]).toEqual([
    17,
    1,
    1,
    [],
  ]);
  expect(json("2026-04-01").incidents).toMatchObject([{ channels: ["c"], state: "open" }]);
});

it("notes who acknowledged: the name that is given, or else the login", async () => {
  const { rig, run, config } = await site(["a"], HOUR);
  run("02-27T10:00", { a: 9 });
  await rig.agent.stop();
  sentinode(["ack", "last", "-c", config], { env: { USER: "root", SUDO_USER: "operator" } });
  sentinode(["silence", "a", "--for", "1h", "--as", "night shift", "-c", config]);
  const box = new ActionBox(rig.dataDir);
  expect(box.waiting().map((name) => box.read(name).by)).toEqual(["operator", "night shift"]);
});

it("names its file after the gateway and the period, and names the cause of each refusal", async () => {
  const { rig, run, config } = await site(["room"], HOUR);
  run("03-02T00:00");
  await rig.agent.stop();
  const cwd = tempFolder();
  expect(sentinode(["report", "2026-03", "-c", config], { cwd }).stderr).toContain(
    "The record is in store-3-2026-03.html.",
  );
  expect(existsSync(join(cwd, "store-3-2026-03.html"))).toBe(true);
  for (const [args, words] of [
    [["march"], "march is no period"],
    [["2026-13"], "is no time"],
    [["2999-01"], "has not begun yet"],
    [["2026-01"], "the readings begin on 2026-02-27"],
    [["2020-01..2026-04"], "more than 400 days"],
    [["2026-03", "--channel", "rooom"], "did you mean room?"],
    [["2026-03", "--out", "march.pdf"], "a browser prints that to PDF"],
    [["2026-03", "--out", "none/march.html"], "no such folder"],
    [["2026-03", "--gap", "5"], "--gap 5 is no duration"],
    [["2026-03", "--timezone", "Rome"], "--timezone Rome is unknown"],
  ]) {
    const { status, stderr } = sentinode(["report", ...args, "-c", config], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
  }
});

it.skipIf(lacks("chromium"))(
  "is one page that prints, of 40 sensors with one silent and one past its limit",
  async () => {
    const names = series(40, (i) => `room${i + 1}`);
    const channels = Object.fromEntries(
      names.map((name) => [name, { unit: "°C", label: name === "room9" ? MARKUP : undefined }]),
    );
    const { rig, run, command, lastPage, config } = await site(names, 20 * MINUTE, {
      channels,
      storage: { keepReadings: "20d" },
    });
    run("03-17T22:00");
    run("03-18T00:00", { room2: 8.004 });
    command({ action: "ack", incident: lastPage(), note: `the fan has stopped ${MARKUP}`, by: "night shift" });
    command({ action: "silence", channels: ["room2"], for: "6h", note: "fan being replaced", by: "service" });
    run("03-18T03:20", { room2: 11.6 });
    run("03-24T09:00");
    run("04-01T12:00", { room3: undefined });
    await rig.agent.stop();
    const out = join(process.env.SHOTS ?? tempFolder(), "record.html");
    const { stderr } = sentinode(["report", "2026-03", "--out", out, "--title", "Cold store", "-c", config]);
    expect(stderr).toContain("1 of 40 channels with a limit went beyond it: room2.");
    expect(readFileSync(out, "utf8")).not.toMatch(/would have|<script/);
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await openPage(browser, pathToFileURL(out).href);
    const rows = await page.locator(".overview tbody tr").allInnerTexts();
    expect(rows.length).toBe(40);
    expect(rows[1]).toMatch(/room2 °C\s+at most 8\s.*11\.60\s+5 h 20 min\s+none/s);
    expect(rows[2]).toMatch(/room3.*none seen\s+182 h 20 min/s);
    // Rounded like the others, that day's greatest would seem to be within its limit.
    expect(await page.locator("#channel-1 tbody tr").nth(16).innerText()).toMatch(/17 Mar.*8\.004\s+2 h/s);
    const [fault, silent] = await page.locator(".incident").allInnerTexts();
    expect(fault).toContain(`By night shift. Note: the fan has stopped ${MARKUP}`);
    expect(fault).toContain("By service. Note: fan being replaced");
    expect(silent).toMatch(/room3.*It was still open when this record was made. No acknowledgement/s);
    expect([await page.locator("img").count(), page.problems, page.urls.length]).toEqual([0, [], 1]);
    const pdf = await page.pdf({ format: "A4", path: process.env.SHOTS && `${process.env.SHOTS}/record.pdf` });
    expect(pdf.toString("latin1").match(/\/Type \/Page\b/g).length).toBeLessThanOrEqual(23);
    expect(await flawsOnEveryScreen(page, "record")).toEqual([]);
    await page.goto(`${page.url()}#channel-2`);
    expect(await flawsOnEveryScreen(page, "record channel")).toEqual([]);
  },
);
