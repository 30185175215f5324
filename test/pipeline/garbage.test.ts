import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { caseFile, replayed } from "../support/cases.js";
import { writeTemp } from "../support/command.js";
import { makePipeline, noise, pagesOf, series } from "../support/signals.js";

const runOf = (columns, config = {}) => makePipeline(config).feed(columns, { stepMs: 60_000 });
const kindsOf = (events) => events.map(({ kind }) => kind);
const healthOf = ({ events }) => events.filter(({ type }) => type === "health");

/** Readings near `levelAt`, of which 3% are spoilt until row `until`. */
function spoilt(length, spoil, { levelAt = () => 21, until = length, seed = 1 } = {}) {
  const [draw, random] = [noise(seed), new Random(seed + 100)];
  return series(length, (t) => {
    const value = Number((levelAt(t) + 0.1 * draw()).toFixed(2));
    return t < until && random.uniform() < 0.03 ? spoil(value) : value;
  });
}

const GARBAGE = {
  "a set bit": (value) => value + 3276.8,
  "a probe's -127": () => -127,
  "a probe's 85": () => 85,
  zeros: () => 0,
};

describe("garbage that keeps coming", () => {
  it("pages once, as the sensor's fault, with or without a `max`", () => {
    const file = caseFile("file-garbage-readings");
    const config = writeTemp("config.yaml", { channels: { humidity: { max: 100 } } });
    expect(kindsOf(pagesOf(replayed(file).events))).toEqual(["impossible"]);
    expect(kindsOf(pagesOf(replayed(file, "--config", config).events))).toEqual(["out-of-range"]);
  });

  it.each(Object.keys(GARBAGE))("is one incident, which ends when %s stops", (kind) => {
    for (let seed = 1; seed <= 5; seed++) {
      const { events } = runOf({ x: spoilt(4000, GARBAGE[kind], { until: 3000, seed }) });
      const told = events.filter(({ page, resolved }) => page || resolved);
      expect(told.map(({ kind, row }) => [kind, row > 3000])).toEqual([
        ["impossible", false],
        ["recovered", true],
      ]);
    }
  });

  it.each([
    [25, 2],
    [3000, 5],
  ])("does not hide or delay a real step to %i", (level, delay) => {
    const x = spoilt(2100, GARBAGE["a probe's -127"], { levelAt: (t) => (t < 2000 ? 21 : level), until: 1995 });
    expect(pagesOf(runOf({ x }).events)).toMatchObject([{ kind: "impossible" }, { type: "change", row: 2000 + delay }]);
  });

  it.each([
    ["silent", Number.NaN, {}],
    ["stuck", 21, {}],
    ["out-of-range", -127, { channels: { x: { min: -50 } } }],
  ])("pages again when the sensor is then %s for good", (kind, value, config) => {
    const x = spoilt(2200, () => -127).map((one, t) => (t < 2000 ? one : value));
    expect(kindsOf(pagesOf(healthOf(runOf({ x }, config))).filter(({ row }) => row >= 2000))).toEqual([kind]);
  });

  it("is seen by a limit and by a spike watch", () => {
    const x = spoilt(1000, (value) => value).with(900, 3000);
    const watches = { hot: { type: "limit", channel: "x", above: 50 }, blip: { type: "spike", channel: "x" } };
    const { events } = runOf({ x }, { watches });
    expect(new Set(events.filter(({ value }) => value === 3000).map(({ watch }) => watch))).toEqual(
      new Set(["hot", "blip"]),
    );
  });

  it("goes on as one incident after a restart", () => {
    const x = spoilt(2000, GARBAGE.zeros);
    const first = makePipeline().feed({ x }, { stepMs: 60_000, to: 1000 });
    const second = makePipeline({}, { checkpoints: first.pipeline.checkpoints(), lastSeq: first.events.length });
    expect(healthOf(second.feed({ x }, { stepMs: 60_000, from: 1000 }))).toEqual([]);
  });
});

describe("a reading that is far out", () => {
  it("pages at the third, if it lasts", () => {
    const x = spoilt(700, (value) => value, { levelAt: (t) => (t < 600 ? 21 : 3000) });
    expect(pagesOf(runOf({ x }).events)).toMatchObject([{ kind: "level", row: 602 }]);
  });

  it("pages if there are two, and not for one", () => {
    const x = spoilt(700, (value) => value).with(600, 3000);
    expect(pagesOf(runOf({ x }).events)).toEqual([]);
    expect(pagesOf(runOf({ x: x.with(601, 3000) }).events)).toMatchObject([{ kind: "impossible", row: 602 }]);
  });

  it.each([
    ["power", 60, 2400],
    ["turbidity", 3, 900],
    ["x", 0.3, 2000],
    ["volts", 230, 150],
  ])("is no fault of the sensor on %s, from %d to %d", (name, level, pulse) => {
    const x = spoilt(2000, () => pulse, { levelAt: () => level }).map(Math.abs);
    expect(healthOf(runOf({ [name]: x }))).toEqual([]);
  });

  it("is one on a load, if it is a code", () => {
    expect(kindsOf(healthOf(runOf({ power: spoilt(2000, () => 65_535) })))).toEqual(["impossible"]);
  });
});

it("does not take a coarse flow, or one that is sent when it starts and stops, for two sensors", () => {
  const draw = noise(1);
  const flows = [(t) => (t % 2 ? 32.98 : 32.02) + 0.001 * draw(), (t) => 32 * (t % 2), (t) => (32 + draw()) * (t % 2)];
  for (const flow of flows) expect(healthOf(runOf({ flow: series(200, flow) }))).toEqual([]);
  const rooms = series(200, (t) => (t % 2 ? 20.2 : 21.4) + 0.03 * draw());
  expect(kindsOf(healthOf(runOf({ rooms })))).toEqual(["alternating"]);
});
