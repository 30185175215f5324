import { describe, expect, it } from "vitest";
import { ANY_DIALECT } from "../../src/formats/dialect.js";
import { OutputReader } from "../../src/formats/output.js";
import { read } from "../recording/read.js";
import { port, topic } from "../support/heard.js";
import { START, series } from "../support/signals.js";

const row = (width, value) => `${series(width, () => value).join(", ")}, \r\n`;
const frame = (value) => row(32, value).repeat(24);

describe.each([8, 16, 32])("a logger whose %i columns look like a frame's row", (width) => {
  it.each([
    ["", ""],
    [", with blank lines between", "\r\n"],
  ])("loses no row on a port, and each keeps its time%s", (_, gap) => {
    const run = port().send("logging\r\n", 0);
    for (let t = 1; t <= 70; t++) run.send(row(width, t) + gap, 100);
    // As with any columns, the first row is not yet believed.
    expect(run.stored[`col${width}`]).toEqual(series(69, (t) => t + 2));
    expect(run.storedAt.col1).toEqual(series(69, (t) => START + 100 * (t + 2)));
  });

  it("is known by its third row if it is slow, and keeps its header", () => {
    const run = port().send(`${series(width, (at) => `probe${at}`)}\r\n`, 0);
    for (const t of [1, 2, 3]) run.send(row(width, t), 60_000);
    expect(run.stored.probe0).toEqual([1, 2, 3]);
  });

  it("loses no message on a topic", () => {
    const run = topic("farm/+");
    for (const t of [1, 2, 3]) run.send("farm/shed", row(width, t));
    expect(run.stored[`shed.col${width}`]).toEqual([1, 2, 3]);
  });

  it("loses no row in a serial monitor's log", async () => {
    const log = series(5, (t) => `10:00:0${t}.000 -> ${row(width, t)}`).join("");
    expect((await read(log)).values[`col${width}`]).toEqual([0, 1, 2, 3, 4]);
  });
});

it("makes no columns of a slow camera that is joined in mid-frame, with a pause among its rows", () => {
  const run = port();
  for (const text of [row(32, 1), row(32, 1).repeat(5), ...[2, 3, 4].map((t) => `\r\n${frame(t)}`)])
    run.send(text, 60_000);
  expect(run.stored).toEqual({ "frame.max": [3, 4], "frame.median": [3, 4] });
});

it("reads the frame that a program prints in each run", () => {
  const reader = new OutputReader(ANY_DIALECT);
  const pixels = [1, 2].map((t) => reader.read(frame(t)).readings.map(({ fields }) => fields.get("frame")));
  expect(pixels).toEqual([1, 2].map((t) => [new Float64Array(768).fill(t)]));
});
