import { expect, it } from "vitest";
import { BY_MINUTE, DAY, household, pagesAfter, watch } from "../support/machines.js";
import { makePipeline, noise, START, series } from "../support/signals.js";

const flow = household(10 * DAY);
const changesOf = (events) =>
  events.filter(({ type, kind, row }) => type === "change" && kind === "level" && row > 4 * DAY);
const change = { type: "change", channel: "x" };

it("tells of the shower, and does not page for it", () => {
  const events = watch(flow);
  expect(pagesAfter(events, 3 * DAY)).toEqual([]);
  expect(changesOf(events).length).toBeGreaterThan(3);
  for (const event of changesOf(events)) expect(event).toMatchObject({ severity: "info", familiar: true });
});

it.each([
  ["triage: false", { triage: false }, "warning"],
  ["triage: false on the watch", { watches: { x: { ...change, triage: false } } }, "warning"],
  ["a severity of its own", { watches: { x: { ...change, severity: "critical" } } }, "critical"],
])("lowers nothing with %s", (_, config, severity) => {
  const events = watch(flow, config);
  const alarms = changesOf(events).filter(({ reason }) => reason !== undefined && reason !== "recovery");
  expect(new Set(alarms.map((event) => event.severity))).toEqual(new Set([severity]));
  expect(pagesAfter(events, 4 * DAY).length).toBeGreaterThanOrEqual(4);
});

it("pages each time that a limit is passed", () => {
  const events = watch(flow, { watches: { high: { type: "limit", channel: "x", above: 7 } } });
  expect(events.filter(({ kind, page }) => kind === "above" && page)).toHaveLength(10);
});

it("pages for the first alarm of each incident, and not for every one", () => {
  const alarms = makePipeline()
    .feed({ a: flow, b: flow }, BY_MINUTE)
    .events.filter(({ severity }) => severity !== "info");
  const firsts = alarms.filter((alarm) => alarms.find(({ incident }) => incident === alarm.incident) === alarm);
  expect(alarms.filter(({ page }) => page).length).toBeLessThan(alarms.length);
  expect(new Set(firsts.map(({ page }) => page))).toEqual(new Set([true]));
});

const draw = noise(2);

it("pages for a fault on another device of the source, at the same moment", () => {
  const { pipeline, events } = makePipeline();
  for (let t = 0; t < 700; t++) {
    for (const device of ["a", "b"]) {
      const fields = new Map([[`${device}.x`, draw() + (t >= 600 ? 9 : 0)]]);
      pipeline.push({ source: "radio", device, time: START + 1000 * t, fields });
    }
  }
  expect(events.filter(({ page }) => page).map(({ watch }) => watch)).toEqual(["a.x", "b.x"]);
});

it("pages for a rise to critical within one trouble", () => {
  const watches = { a: { type: "change", channel: "a" }, b: { type: "change", channel: "b", severity: "critical" } };
  const step = (at) => series(700, (t) => draw() + (t >= at ? 9 : 0));
  const { events } = makePipeline({ watches }).feed({ a: step(600), b: step(603) });
  expect(events.filter(({ page }) => page).map(({ severity }) => severity)).toEqual(["warning", "critical"]);
});

it("pages ever more seldom for a fault that goes on growing", () => {
  const x = series(3000, (t) => draw() + 10 * Math.max(Math.floor((t - 550) / 50), 0));
  const rows = makePipeline()
    .feed({ x })
    .events.filter(({ page }) => page)
    .map(({ row }) => row);
  const gaps = rows.slice(1).map((row, i) => row - rows[i]);
  expect(gaps.length).toSatisfy((count) => count >= 2 && count <= 8);
  expect(gaps.at(-1)).toBeGreaterThan(3 * gaps[0]);
});
