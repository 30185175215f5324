import { describe, expect, it } from "vitest";
import { makePipeline, noise, START, series } from "../support/signals.js";

const outline = ({ events }) => events.map(({ watch, kind }) => `${watch} ${kind}`);
const quiet = (config = {}) => makePipeline({ watches: {}, ...config });
const x = series(2000, noise(1));

describe("health", () => {
  it("reports a silent source once, not each of its channels, and its return", () => {
    const run = quiet().feed({ a: x, b: x }, { to: 100 });
    for (let second = 100; second < 1000; second++) run.pipeline.tick(START + 1000 * second);
    run.feed({ a: x, b: x }, { from: 1000 });
    expect(outline(run)).toEqual(["board silent", "board recovered"]);
    expect(run.events[0].detectedAt).toBe(new Date(START + 219_000).toISOString());
    expect(run.events[1]).toMatchObject({ severity: "info", incident: run.events[0].id });
  });

  it("gives the same events for a gap in a recording", () => {
    const run = quiet().feed({ a: x, b: x }, { to: 100 }).feed({ a: x, b: x }, { from: 1000 });
    expect(outline(run)).toEqual(["board silent", "board recovered"]);
    expect(run.events[0].detectedAt).toBe(new Date(START + 219_000).toISOString());
  });

  it("reports one channel that goes silent among others", () => {
    const b = x.map((value, t) => (t > 500 && t < 900 ? Number.NaN : value));
    expect(outline(quiet().feed({ a: x, b }))).toEqual(["b silent", "b recovered"]);
  });

  it("says that no source has a channel that a watch names", () => {
    const { events } = makePipeline({ watches: { w: { type: "limit", channel: "flwo", above: 1 } } }).feed({ flow: x });
    expect(events.map(({ summary }) => summary)).toEqual([
      "flwo has had no reading for 15 min; no source has a field of that name",
    ]);
  });

  it("lets a source's own fault stand for its silence", () => {
    const run = quiet().feed({ a: x }, { to: 100 });
    for (let second = 100; second < 1000; second++)
      run.pipeline.sourceFault("board", "lost", "unplugged", START + 1000 * second);
    run.pipeline.tick(START + 1000_000);
    run.pipeline.sourceRecovered("board", START + 1000_000);
    expect(outline(run.feed({ a: x }, { from: 1001 }))).toEqual(["board lost", "board recovered"]);
  });

  it("reports a stuck channel, but not a light that is 0 every night", () => {
    expect(outline(quiet().feed({ a: x.map((value, t) => (t > 500 && t < 900 ? 3.3 : value)) }))).toEqual([
      "a stuck",
      "a recovered",
    ]);
    const light = series(3 * 1440, (minute) => (minute % 1440 < 600 ? 400 + x[minute % 1440] : 0));
    expect(outline(quiet().feed({ light }, { stepMs: 60_000 }))).toEqual([]);
  });

  it("keeps readings that are out of range from the watches", () => {
    const config = { channels: { a: { min: -50, max: 50 } }, watches: { w: { type: "change", channel: "a" } } };
    const run = makePipeline(config).feed({ a: x.map((value, t) => (t > 500 && t < 560 ? -127 : value)) });
    expect(outline(run)).toEqual(["a out-of-range", "a recovered"]);
  });

  it.each([86_400_000, -86_400_000])("is not upset when the clock is set by %i ms", (jump) => {
    const run = makePipeline({ watches: { w: { type: "limit", channel: "a", above: 50, for: "1m" } } });
    const a = x.map((value, t) => (t >= 490 ? 100 + value : value));
    const times = series(700, (t) => START + 1000 * t + (t >= 500 ? jump : 0));
    run.feed({ a }, { times, to: 500 }).pipeline.clockJumped(jump);
    run.feed({ a }, { times, from: 500, to: 700 });
    expect(run.events.map(({ row, detectedAt }) => [row, Date.parse(detectedAt)])).toEqual([[550, times[550]]]);
  });
});

describe("the fault of one part of a source", () => {
  /** Probe b dies at second 100, and the source is started again at 200. */
  function run({ isRemoved, aDiesAt = Infinity }) {
    const run = makePipeline();
    for (let t = 0; t < 1200; t++) {
      const time = START + 1000 * t;
      if (t === 200) run.pipeline.sourceStarted("board", time);
      if (t >= 100 && (t < 200 || !isRemoved)) run.pipeline.sourceFault("board", "no-answer", "b is dead", time, "b");
      run.push(time, { c: t % 7, ...(t < aDiesAt && { a: t % 7 }), ...(t < 100 && { b: t % 7 }) });
    }
    return run.events
      .filter(({ type }) => type === "health")
      .map(({ kind, watch, page, resolved }) => [kind, watch, page ?? resolved]);
  }

  it("ends when the part is no longer read, and its channel is not missed", () => {
    expect(run({ isRemoved: true })).toEqual([
      ["no-answer", "board", true],
      ["recovered", "board", true],
    ]);
  });

  it("stands while it is reported, and does not excuse another channel's silence", () => {
    expect(run({ isRemoved: false, aDiesAt: 600 })).toEqual([
      ["no-answer", "board", true],
      ["silent", "a", true],
    ]);
  });
});

it("adds up the time that a gateway listens between its sleeps", () => {
  const [events, config] = [[], { channels: { probe: { silentAfter: "30m" } } }];
  let checkpoints = [];
  for (let hour = 0; hour < 6; hour++) {
    const run = makePipeline(config, { checkpoints, lastSeq: events.length });
    for (let minute = 0; minute <= 10; minute++)
      run.push(START + 60_000 * (60 * hour + minute), { air: minute % 3, ...(hour === 0 && { probe: minute % 3 }) });
    events.push(...run.events);
    checkpoints = run.pipeline.checkpoints();
  }
  expect(events.map(({ kind, watch, detectedAt }) => [kind, watch, detectedAt.slice(11, 13)])).toEqual([
    ["silent", "probe", "04"],
  ]);
});

it("watches a channel's numbers though its first value was a word", () => {
  const draw = noise(1);
  const { events } = makePipeline().feed({
    flow: series(700, (t) => (t === 0 ? "error" : draw() + (t < 600 ? 32 : 12))),
  });
  expect(events[0]).toMatchObject({ kind: "level", page: true, row: 602 });
});

it("pages at once for a change, while the same source has a field that gives only error codes", () => {
  const run = makePipeline({ trends: false });
  for (let t = 0; t < 330; t++) {
    if (t === 200)
      run.pipeline.sourceFault("board", "error-code", "probe gives only -127", START + 1000 * t, "values of probe");
    run.push(START + 1000 * t, { flow: (t < 290 ? 20 : 29) + x[t] });
  }
  expect(run.events.filter(({ page }) => page).map(({ kind, reason }) => `${kind} ${reason}`)).toEqual([
    "error-code new",
    "level new",
  ]);
});
