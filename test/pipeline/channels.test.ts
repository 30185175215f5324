import { describe, expect, it } from "vitest";
import { clean } from "../../src/pipeline/clean.js";
import { makePipeline, noise, START, series } from "../support/signals.js";

const limitOn = (channel) => ({ w: { type: "limit", channel, above: 10 } });

describe("channels", () => {
  it.each([null, "", " nan ", "N/A", "unavailable", "ovf", -200, "-200.0", "ERR", Infinity, 3.4e38])(
    "take %j for no reading, never for a zero",
    (raw) => expect(clean(raw, { missing: [-200, "ERR"], scale: 2, offset: 1 })).toBeNaN(),
  );

  it("read numbers, yes and no, and text", () => {
    expect(["1e2", " -.5", true, "OFF", "Open"].map((raw) => clean(raw, {}))).toEqual([100, -0.5, 1, 0, "Open"]);
  });

  it("rename and scale a field, and speak in its unit", () => {
    const channels = { flow: { field: "f", unit: "L/min", scale: 0.1, offset: 2 } };
    const run = makePipeline({ channels, watches: limitOn("flow") }).feed({ f: [50, 120] });
    expect(run.events.map(({ summary }) => summary)).toEqual(["flow is above 10 L/min: 14.0 L/min"]);
    expect(run.pipeline.channels().map(({ name }) => name)).toEqual(["flow"]);
  });

  it.each([
    [1800, []],
    [2000, ["flow is below 2000: 1920"]],
  ])("hold their last value in a new scale against a new limit of %d", (below, told) => {
    const watch = (limit) => ({ w: { type: "limit", channel: "flow", below: limit } });
    const run = makePipeline({ watches: watch(30) }).feed({ flow: [32, 32] });
    run.reconfigure({ channels: { flow: { scale: 60 } }, watches: watch(below) });
    run.feed({ other: [1] });
    expect(run.events.map(({ summary }) => summary)).toEqual(told);
  });

  it("find a field in another letter case, unless one has the very spelling", () => {
    expect(makePipeline({ watches: limitOn("flow") }).feed({ FLOW: [11] }).events).toHaveLength(1);
    expect(makePipeline({ watches: limitOn("t") }).feed({ T: [11], t: [1] }).events).toEqual([]);
  });

  it("keep apart fields of one name from two sources", () => {
    const run = makePipeline({ watches: limitOn("shed.t") });
    run.push(START, { t: 20 }, "house");
    run.push(START, { t: 30 }, "shed");
    expect(run.events.map(({ channels, value }) => [channels, value])).toEqual([[["shed.t"], 30]]);
  });

  it("stop at 2,048, with one event", () => {
    const run = makePipeline({ watches: {} });
    for (let i = 0; i < 2200; i++) run.push(START + i, { [`f${i}`]: i });
    expect(run.pipeline.channels()).toHaveLength(2048);
    expect(run.events.map(({ kind }) => kind)).toEqual(["too-many-channels"]);
    run.pipeline.tick(START + 3_600_000);
    expect(run.events.at(-1)).toMatchObject({ watch: "board", kind: "silent" });
  });

  it("get a change watch each by default, and an array from three on", () => {
    const watchesOf = (columns) =>
      makePipeline()
        .feed(columns)
        .pipeline.watches()
        .filter(({ type }) => type === "change" || type === "array");
    const x = series(3, noise(1));
    expect(watchesOf({ a: x, b: x }).map(({ name }) => name)).toEqual(["a", "b"]);
    expect(watchesOf({ a: x, b: x, c: x }).at(-1)).toMatchObject({
      name: "board",
      type: "array",
      channels: ["a", "b", "c"],
    });
  });
});
