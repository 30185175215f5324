import { describe, expect, it } from "vitest";
import { matcherOf } from "../../src/pipeline/patterns.js";
import { caseFile, caseText, replayed } from "../support/cases.js";
import { topic } from "../support/heard.js";
import { makePipeline, noise, START, series } from "../support/signals.js";

const draw = noise(1);
const rolesOf = ({ pipeline }) => Object.fromEntries(pipeline.roles().map(({ name, role }) => [name, role]));
const alarmsOf = (events) => events.filter(({ severity }) => severity !== "info");

function heard(name, filter, first, stepMs) {
  const run = Object.assign(topic(filter), { now: Date.parse(first) - stepMs });
  for (const line of caseText(name, "messages.txt").trim().split("\n")) run.send(...line.split(/ (.*)/, 2), { stepMs });
  return run;
}

describe("a running total", () => {
  it("does not page for a steady load, nor for its reset at midnight", () => {
    expect(alarmsOf(replayed(caseFile("total-daily-reset")).events)).toEqual([]);
  });

  it("pages once when its rate falls, and quotes no level", () => {
    const { events } = replayed(caseFile("total-said-to-fall"));
    const pages = events.filter(({ page }) => page);
    expect(pages.map(({ detectedAt }) => detectedAt.slice(0, 10))).toEqual(["2026-03-21"]);
    expect(pages[0].before.ratePerHour).toBeCloseTo(2, 0);
    expect(pages[0].after.ratePerHour).toBeCloseTo(0.2, 1);
    expect(events.filter(({ summary }) => /\b1[0-3]\d\d\b/.test(summary))).toEqual([]);
  });

  it("is known by its behaviour, through wraps", () => {
    let sum = 0;
    const x = series(3000, (t) => (sum = (sum + Math.round((t < 2500 ? 100 : 200) + 5 * draw())) % 65_536));
    const run = makePipeline().feed({ x });
    expect(rolesOf(run)).toEqual({ x: "total" });
    expect(alarmsOf(run.events).map(({ kind, row }) => [kind, row])).toEqual([["rate", 2502]]);
  });

  it("is not what a freezer is when it fails", () => {
    const run = makePipeline().feed({ x: series(1000, (t) => 2 + Math.max(t - 800, 0) / 10) });
    expect(rolesOf(run)).toEqual({ x: "measurement" });
    expect(alarmsOf(run.events)).not.toEqual([]);
  });
});

it("passes over a device's clock", () => {
  const { events, summary } = replayed(caseFile("mqtt-clock-field"));
  expect([events, summary.channels]).toEqual([[], ["apower"]]);
  const live = heard("mqtt-clock-field", "+/status/switch:0", "2026-12-01T00:00Z", 60_000);
  expect([live.events, rolesOf(live)]).toEqual([[], { "plug.apower": "measurement" }]);
});

it("tells clocks and counters from totals, and obeys a role that is given", () => {
  const [a, b] = [series(200, (t) => 7 + t), series(200, (t) => 5000 * t)];
  const run = makePipeline({ channels: { c: { role: "measurement" } } }).feed({ a, b, c: b }, { stepMs: 5000 });
  expect(rolesOf(run)).toEqual({ a: "counter", b: "clock", c: "measurement" });
});

it("gives no warning for a radio's housekeeping", () => {
  const run = heard("mqtt-zigbee-housekeeping", "zigbee2mqtt/+", "2026-03-09T10:00Z", 300_000);
  expect(alarmsOf(run.events)).toEqual([]);
  const measured = Object.entries(rolesOf(run)).filter(([, role]) => role === "measurement");
  expect(measured.map(([name]) => name)).toEqual(["cellar.humidity", "cellar.temperature"]);
});

it("pages for a battery that is running out, and again when it is nearly empty", () => {
  const battery = series(2000, (t) => Math.round(100 - t / 21));
  const { events } = makePipeline().feed({ battery }, { stepMs: 600_000 });
  expect(alarmsOf(events).map(({ kind, value }) => [kind, value])).toEqual([
    ["below", 14],
    ["below", 5],
  ]);
});

it("takes a wind from 352 to 4 degrees for a turn of 12", () => {
  const alarms = alarmsOf(replayed(caseFile("file-wind-direction")).events);
  expect(alarms.map(({ evidence }) => Math.round(evidence.turn / 3) * 3)).toEqual([12]);
});

it("ignores the fields that a pattern fits", () => {
  const run = makePipeline({ ignore: ["*.Debug*", "board.raw"] });
  run.push(START, { "a.debug1": 1, raw: 2, "a.temp": 3, bug: 4 });
  expect(Object.keys(rolesOf(run))).toEqual(["a.temp", "bug"]);
  expect(matcherOf([`${"a*".repeat(100)}b`])("a".repeat(200))).toBe(false);
});

it("keeps the default watches beside one's own only when asked", () => {
  const watches = { full: { type: "limit", channel: "a", above: 5 } };
  const watched = (config) =>
    makePipeline({ watches, ...config })
      .feed({ a: [1, 1], b: [1, 1] })
      .pipeline.roles()
      .map(({ watched }) => watched);
  expect([watched({}), watched({ defaults: true })]).toEqual([
    [true, false],
    [true, true],
  ]);
});
