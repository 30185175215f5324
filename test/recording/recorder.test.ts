import { pathToFileURL } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { Random } from "../../src/math/random.js";
import type { Event } from "../../src/model/event.js";
import { gapOf } from "../../src/model/trace.js";
import { Recorder, ROOM } from "../../src/recording/recorder.js";
import { eventNumbered } from "../support/agent.js";
import { launchChromium, openPage } from "../support/browser.js";
import { sentinode, tempFolder, writeTemp } from "../support/command.js";
import { lacks } from "../support/needs.js";
import { START, series } from "../support/signals.js";

const FLOW = { name: "flow", source: "recording", onDemand: false };

/** A row a second. An event's `seq` is its row. */
function record(rows: number, eventAt: (row: number) => Partial<Event> | false, levelAt = (_row: number) => 0) {
  const [recorder, random, values] = [new Recorder(), new Random(3), []];
  for (let row = 0; row < rows; row++) {
    values.push(row === 77_777 ? 500 : levelAt(row) + random.normal());
    recorder.sample(FLOW, row * 1000, values[row]);
    const event = eventAt(row);
    if (event) recorder.event(eventNumbered(row, { time: row * 1000, ...event }));
  }
  const recorded = recorder.finish([FLOW]);
  const seqs = recorded.events.map(({ event }) => event.seq);
  return { ...recorded, recorder, values, seqs, points: recorded.traces[0].points };
}

/** A page at row 100 of each `every`, and its resolution 50 rows later. */
const incidentAt = (row: number, every: number): Partial<Event> | false =>
  (row % every === 100 && { page: true }) ||
  (row % every === 150 && { resolved: true, incident: `gw:e:${row - 50}`, severity: "info" });

it("keeps every reading around an event, and the extremes of the rest", () => {
  const { points, values, leftOut } = record(300_000, (row) => (row === 200_000 || row === 77_670) && {});
  const near = points.filter(([time]) => Math.abs(time - 200_000_000) <= 100_000);
  expect(near.map(([, value]) => value)).toEqual(values.slice(199_900, 200_101));
  expect(Math.max(...points.map((point) => point.at(-1)))).toBe(500);
  expect([points.length < 2500, leftOut]).toEqual([true, []]);
});

it("keeps every incident and a rare watch's event among thousands of others, and counts what it leaves out", () => {
  const { recorder, events, seqs, leftOut } = record(
    200_000,
    (row) => incidentAt(row, 1000) || (row === 123_457 && { watch: "rare" }) || (row % 20 === 19 && {}),
  );
  expect(events.filter(({ event }) => event.page || event.resolved)).toHaveLength(400);
  expect(seqs).toContain(123_457);
  expect(seqs).toEqual(seqs.toSorted((a, b) => a - b));
  expect(events).toHaveLength(400 + ROOM.others.listed);
  expect(leftOut.reduce((sum, stretch) => sum + stretch.events, events.length)).toBe(recorder.eventCount);
  for (const count of series(10, (tenth) => seqs.filter((seq) => Math.floor(seq / 20_000) === tenth).length))
    expect(count).toBeGreaterThan(150);
});

it("past its limit thins a storm of incidents, each with its resolution, and keeps every step sharp", () => {
  const isStorm = (row: number): boolean => row < 500_000;
  const isHigh = (row: number): boolean =>
    row % (isStorm(row) ? 200 : 20_000) >= 100 && row % (isStorm(row) ? 200 : 20_000) < 150;
  const { recorder, events, seqs, leftOut, points, traces } = record(
    600_000,
    (row) => incidentAt(row, isStorm(row) ? 200 : 20_000),
    (row) => (isHigh(row) ? 40 : 0),
  );
  const pages = events.filter(({ event }) => event.page).map(({ event }) => event.seq);
  expect(pages).toHaveLength(ROOM.incidents.listed);
  expect(seqs).toEqual(pages.flatMap((seq) => [seq, seq + 50]));
  expect(pages.filter((seq) => !isStorm(seq))).toHaveLength(5);
  expect(leftOut.reduce((sum, { alerts }) => sum + alerts, pages.length)).toBe(recorder.alertCount);
  expect(points.length).toBeLessThan(ROOM.incidents.readings + 2000);
  const byTime = new Map(points.map(([time, value]) => [time / 1000, value]));
  expect(pages.filter((seq) => !((byTime.get(seq) ?? 0) - (byTime.get(seq - 1) ?? 40) > 30))).toEqual([]);
  const gapMs = gapOf(traces[0]);
  expect(points.filter(([time], at) => at > 0 && time - points[at - 1][0] > gapMs)).toEqual([]);
});

it("is as fair to late events when each is of another watch", () => {
  const { seqs } = record(4000, (row) => ({ watch: `w${row}`, channels: [] }));
  expect(seqs.filter((seq) => seq >= 2000).length).toBeGreaterThan(800);
});

it("spreads its pictures over the whole recording", () => {
  const recorder = new Recorder();
  for (let seq = 1; seq <= 500; seq++) {
    recorder.picture(seq, { layout: { width: 1, height: 1 }, before: [0], after: [seq] });
    recorder.event(eventNumbered(seq));
  }
  const { events, picturesLeftOut } = recorder.finish([]);
  expect(picturesLeftOut).toBe(400);
  expect(events.slice(250).filter(({ picture }) => picture).length).toBeGreaterThan(35);
});

it.skipIf(lacks("chromium"))("opens the last of 2,200 incidents in a report, which says what it left out", async () => {
  const rows = series(22_000, (t) => `${new Date(START + t * 3_600_000).toISOString()},${t % 10 === 5 ? 9 : 1}\n`);
  const config = writeTemp("c.json", { watches: { high: { type: "limit", channel: "level", above: 5 } } });
  const [file, report] = [writeTemp("long.csv", `time,level\n${rows.join("")}`), writeTemp("report.html", "")];
  const { stdout } = sentinode(["replay", file, "-c", config, "--report", report, "--json"]);
  const last: Event = JSON.parse(stdout.split("\n").findLast((line) => line.includes('"page":true')) ?? "");
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await openPage(browser, `${pathToFileURL(report).href}#event=${last.id}`);
  await page.locator("dialog").getByText(last.summary).first().waitFor();
  expect(await page.locator("body").textContent()).toContain("small: 400, of which 200 paged");
  expect(page.problems).toEqual([]);
});

it("refuses a report that it could not write, before reading anything", () => {
  const refusal = (path) => sentinode(["replay", "absent.csv", "--report", path]).stderr;
  expect(refusal(`${tempFolder()}/none/out.html`)).toContain("no such folder");
  expect(refusal("readings.csv")).toContain("ends in .html");
});
