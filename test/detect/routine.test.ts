import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { Timeline } from "../../src/pipeline/timeline.js";
import { changesIn, eventsOf, noise, series } from "../support/signals.js";

const PER_DAY = 288;
const FIVE_MINUTES = { stepMs: 300_000, triage: false };
const dayOf = (row) => Math.floor(row / PER_DAY);
const hourOf = (row) => (row % PER_DAY) / 12;

/** A machine that runs from `start(day)` to 17:00, or not at all where that is NaN. */
function machine(days, start, seed = 1) {
  const draw = noise(seed);
  return series(days * PER_DAY, (row) => {
    const isOn = hourOf(row) >= start(dayOf(row)) && hourOf(row) < 17;
    return isOn ? 80 + 3 * draw() : 20 + draw();
  });
}
const from = (day, events) => events.filter(({ row, severity }) => dayOf(row) >= day && severity !== "info");

describe("a daily routine", () => {
  it("is news at first and no longer from the fourth day, though it starts up to 20 minutes late", () => {
    const late = new Random(2);
    const starts = series(12, () => 8 + late.uniform() / 3);
    const events = changesIn(
      machine(12, (day) => starts[day]),
      FIVE_MINUTES,
    );
    expect(events[0].summary).toMatch(/^x rose from (19|20)/);
    expect(from(3, events)).toEqual([]);
  });

  it("is missed when the start never comes, within 90 minutes", () => {
    const events = from(
      3,
      changesIn(
        machine(7, (day) => (day === 4 ? Number.NaN : 8)),
        FIVE_MINUTES,
      ),
    );
    expect(events.map(({ kind, row }) => [kind, dayOf(row), hourOf(row) <= 9.5])).toEqual([["routine", 4, true]]);
    expect(events[0].summary).toMatch(/^x usually rises to [78]\d\.\d by this time of day, but is at (19|20)/);
  });

  it("does not excuse a start in the night", () => {
    const [event] = from(
      3,
      changesIn(
        machine(7, (day) => (day === 5 ? 3 : 8)),
        FIVE_MINUTES,
      ),
    );
    expect([event.kind, dayOf(event.row), Math.floor(hourOf(event.row))]).toEqual(["level", 5, 3]);
  });

  it("learns the weekend, and then reports both a dead Tuesday and a busy Sunday", () => {
    const start = (day) => (day === 27 || (day % 7 < 5 && day !== 22) ? 8 : Number.NaN);
    const events = from(7, changesIn(machine(28, start), FIVE_MINUTES));
    expect([...new Set(events.map(({ row }) => dayOf(row)))]).toEqual([22, 27]);
  });

  it("follows the local clock when summer time begins", () => {
    const timeline = new Timeline();
    timeline.setZone("Europe/Rome");
    const local = (utc) => {
      timeline.advance(Date.parse(utc));
      return new Date(timeline.localTime()).toISOString().slice(11, 16);
    };
    expect(["2025-03-29T07:00Z", "2025-03-30T06:00Z"].map(local)).toEqual(["08:00", "08:00"]);
  });

  it("takes a smooth day out, so that a small step on it is found", () => {
    const draw = noise(4);
    const at = 9 * PER_DAY + 70;
    const x = series(
      10 * PER_DAY,
      (row) => 20 * Math.sin((2 * Math.PI * row) / PER_DAY) + draw() + (row >= at ? 4 : 0),
    );
    expect(from(3, changesIn(x, FIVE_MINUTES)).map(({ row }) => row >= at && row < at + 10)).toEqual([true]);
  });

  it("does not say that a channel fell when it only failed to rise", () => {
    const draw = noise(5);
    const x = series(
      9 * PER_DAY + 40,
      (row) => (dayOf(row) < 9 ? 20 * Math.sin((2 * Math.PI * row) / PER_DAY) : 0) + draw(),
    );
    const [{ summary }] = from(3, changesIn(x, FIVE_MINUTES));
    expect(summary).toMatch(/^x is at -?[01]\.\d+, where its daily routine would have it at [2-9]\.\d+$/);
  });

  it("is no news to an array either", () => {
    const columns = { a: machine(9, () => 8, 1), b: machine(9, () => 8, 2), c: machine(9, () => 8, 3) };
    expect(from(4, eventsOf({ type: "array", channels: ["a", "b", "c"] }, columns, FIVE_MINUTES))).toEqual([]);
  });
});

it("notes a start that is missed without paging, where there is no timetable", () => {
  const on = new Set([1, 3, 8, 10, 15]);
  const events = changesIn(
    machine(18, (day) => (on.has(day) ? 8 : Number.NaN)),
    FIVE_MINUTES,
  );
  expect(events.filter(({ kind }) => kind === "routine").map(({ row, severity }) => [dayOf(row), severity])).toEqual([
    [17, "info"],
  ]);
});

it.each([[[22, 29]], [[22, 36]]])(
  "pages for a missed Tuesday though an earlier one was missed too, on days %j",
  (missed) => {
    const start = (day) => (day % 7 < 5 && !missed.includes(day) ? 8 : Number.NaN);
    const pages = changesIn(machine(38, start), FIVE_MINUTES).filter(
      ({ page, kind, row }) => page && kind === "routine" && dayOf(row) > 14,
    );
    expect(pages.map(({ row }) => dayOf(row))).toEqual(missed);
  },
);
