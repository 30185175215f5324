import { describe, expect, it } from "vitest";
import { eventSchema } from "../../src/model/event-schema.js";
import { caseFile, replayed } from "../support/cases.js";
import { BY_MINUTE, DAY, fridge, HOUR, household, pagesAfter, watch } from "../support/machines.js";
import { makePipeline, noise, START, series } from "../support/signals.js";

const ONSET = 10 * DAY + 300;
const LENGTH = 12 * DAY;
const draw = noise(1);
const daily = (t) => 10 + 2 * Math.sin((2 * Math.PI * t) / DAY);
const cycle = (t, period, on) => t % period < on;

describe("pages for a fault, and for nothing in the week before it", () => {
  const dead = fridge(LENGTH, (t) => t >= ONSET);
  it.each([
    ["a dead fridge, by its temperature", dead.temperature, 2, /for 9 days .* between/],
    ["a dead fridge, by a yes/no channel", dead.running, 5, /for 9 days/],
    ["a machine that never rests", series(LENGTH, (t) => t >= ONSET || cycle(t, 47, 15)), 3, /for 9 days/],
    [
      "a cycle that quickens",
      series(LENGTH, (t) => 3 * cycle(t, ...(t < ONSET ? [60, 20] : [12, 4]))),
      5,
      /jumped|up and down/,
    ],
    ["a leak", household(LENGTH).map((flow, t) => flow + (t >= ONSET ? t % 2 : 0)), 24, /not rested|time of day/],
    [
      "a probe gone flat",
      series(LENGTH, (t) => (t < ONSET ? daily(t) + 0.1 * draw() : 10 + 0.004 * draw())),
      3,
      /moved by only|steadier/,
    ],
    [
      "a probe gone noisy",
      series(LENGTH, (t) => daily(t) + (t < ONSET ? 0.05 : 0.5) * draw()),
      2,
      /jumped|noisier|averaged/,
    ],
  ])("%s", (_, x, hours, sentence) => {
    const events = watch(x);
    const [first, ...repeats] = pagesAfter(events, 3 * DAY);
    expect(first.row).toBeGreaterThanOrEqual(ONSET);
    expect(first.row).toBeLessThan(ONSET + hours * HOUR);
    expect(
      events
        .filter(({ row }) => row >= ONSET)
        .map(({ summary }) => summary)
        .join(),
    ).toMatch(sentence);
    expect(repeats.length).toBeLessThanOrEqual(2);
    for (const { row: _row, ...event } of events) eventSchema.parse(event);
  });
});

it("keeps a cycling channel to a few events a day, all familiar", () => {
  const events = watch(fridge(LENGTH).temperature).filter(({ row }) => row > 3 * DAY);
  expect(events.length).toBeLessThanOrEqual(3 * 9);
  expect(events.length).toBeGreaterThan(0);
  expect(events.filter(({ type, familiar }) => type === "change" && !familiar)).toEqual([]);
});

it("says when all is back to usual, and pages again when the fault returns", () => {
  const isDead = (t) => (t >= ONSET && t < ONSET + 8 * HOUR) || t >= 15 * DAY;
  const events = watch(fridge(16 * DAY, isDead).temperature);
  const back = events.find(({ kind }) => kind === "usual");
  expect(back).toMatchObject({
    severity: "info",
    incident: pagesAfter(events, ONSET).findLast(({ row }) => row < back.row).incident,
  });
  expect(back.row).toBeLessThan(ONSET + 16 * HOUR);
  expect(pagesAfter(events, back.row)[0].row - 15 * DAY).toSatisfy((delay) => delay > 0 && delay < 2 * HOUR);
});

it("takes what has lasted a week for the new usual", () => {
  const events = watch(series(24 * DAY, (t) => daily(t) + 0.1 * draw() + (t >= ONSET ? 20 : 0)));
  const accepted = events.find(({ kind }) => kind === "new-usual");
  expect(accepted.row - ONSET).toBeCloseTo(7 * DAY, -2);
  expect(pagesAfter(events, accepted.row)).toEqual([]);
});

it("knows the night from the day", () => {
  const isOn = (t) => (t % DAY > 8 * HOUR && t % DAY < 18 * HOUR) || t > 16 * DAY - 6 * HOUR - 1;
  const x = series(17 * DAY, (t) => 5 * isOn(t) + 0.3 * draw());
  const [first] = pagesAfter(watch(x, { watches: { w: { type: "unusual", channel: "x" } } }), 0);
  expect(first.summary).toMatch(/at this time of day/);
  expect(first.row).toBeLessThanOrEqual(16 * DAY - 2 * HOUR);
});

it("knows a device that reports only when it changes", () => {
  const all = fridge(LENGTH, (t) => t >= ONSET).temperature.map((value) => Math.round(2 * value) / 2);
  const rows = [...all.keys()].filter((t) => all[t] !== all[t - 1]);
  const { events } = makePipeline().feed(
    { x: rows.map((t) => all[t]) },
    { times: rows.map((t) => START + 60_000 * t) },
  );
  const [first] = events.filter(({ page, row }) => page && rows[row] > 3 * DAY);
  expect(rows[first.row] - ONSET).toSatisfy((delay) => delay > 0 && delay < 3 * HOUR);
});

it("forgets nothing in an outage, and finds nothing in it", () => {
  const x = fridge(LENGTH, (t) => t >= ONSET).temperature;
  const times = series(LENGTH, (t) => START + 60_000 * (t < 9 * DAY ? t : t + 60 * DAY));
  const found = makePipeline()
    .feed({ x }, { ...BY_MINUTE, times })
    .events.find(({ kind }) => kind === "unusual");
  expect(found.row - ONSET).toSatisfy((delay) => delay > 0 && delay < 2 * HOUR);
});

it.each(["input.csv", "every-30-min.csv"])("pages for a room that cools by four in the morning, in %s", (file) => {
  const pages = replayed(caseFile("file-change-only-late", file)).events.filter(({ page, young }) => page && !young);
  expect(pages[0].detectedAt).toSatisfy((at) => at > "2026-03-20T00" && at < "2026-03-20T04:01");
});

it("holds no reading across a night without any", () => {
  const { events } = replayed(caseFile("file-night-gap-held"));
  expect(events.filter(({ page }) => page).map(({ kind }) => kind)).toEqual(["silent"]);
});

it("pages within a day for a pump that gives a fifth less, and not when it is repaired", () => {
  const [from, to] = [22 * DAY + 100, 25 * DAY];
  const flow = series(28 * DAY, (t) => (cycle(t, 60, 40) ? (t >= from && t < to ? 25.6 : 32) + 0.3 * draw() : 0));
  const events = watch(flow).filter(({ row }) => row > 3 * DAY);
  expect(pagesAfter(events, 0).map(({ row }) => row >= from && row < from + DAY)).toEqual([true]);
  expect(events.filter(({ resolved }) => resolved).map(({ row }) => row > to && row < to + DAY + HOUR)).toEqual([true]);
});

it("finds a freezer that warms by a degree a day, while its days differ by several", () => {
  const weather = noise(3, 0.99);
  const x = series(54 * 96, (t) => -34 + weather() + 0.5 * draw() + Math.max(t / 96 - 42, 0));
  const { events } = makePipeline().feed({ x }, { stepMs: 15 * 60_000 });
  expect(pagesAfter(events, 14 * 96)[0].row / 96).toSatisfy((day) => day > 42 && day < 50);
});

it("is taught nothing by two outages, and finds a far smaller fault after them", () => {
  const during = (t, day) => t >= day * DAY && t < day * DAY + 3 * HOUR;
  const x = series(34 * DAY, (t) =>
    during(t, 20) || during(t, 26) ? 0 : 8.4 + 0.02 * draw() - (during(t, 33) ? 0.4 : 0),
  );
  const firsts = pagesAfter(watch(x), DAY).filter(({ reason }) => reason === "new");
  expect(firsts.map(({ row }) => Math.floor(row / DAY))).toEqual([20, 26, 33]);
});

it("still pages for a faint oddity of the shape when it lasts", () => {
  const sun = (t) => Math.max(Math.sin((2 * Math.PI * t) / DAY), 0) * 100;
  const dull = (days) =>
    watch(series(26 * DAY, (t) => sun(t) * (t >= 20 * DAY && t < (20 + days) * DAY ? 0.8 : 1) + draw() / 2));
  expect([1, 4].map((days) => pagesAfter(dull(days), 3 * DAY).length > 0)).toEqual([false, true]);
});

it.each([
  ["a freezer that warms", (age) => -20 + Math.min(age / 200, 8) + 0.2 * draw(), (_) => -20 + 0.2 * draw()],
  ["a pump that stands", (_) => 0, (t) => (cycle(t, 12, 8) ? 50 + draw() : 0)],
])("pages again for %s, after the first time was accepted and then repaired", (_, faulty, sound) => {
  const [day, onsets] = [288, [30, 52]];
  const x = series(56 * day, (t) => {
    const onset = onsets.find((from) => t >= from * day && t < (from + 9) * day);
    return onset ? faulty(t - onset * day) : sound(t);
  });
  const { events } = makePipeline().feed({ x }, { stepMs: 300_000 });
  const firsts = pagesAfter(events, 14 * day).filter(({ reason }) => reason === "new");
  expect(events.map(({ kind }) => kind)).toContain("new-usual");
  expect(firsts.map(({ row }) => onsets.findIndex((from) => row >= from * day && row < (from + 2) * day))).toEqual([
    0, 1,
  ]);
});
