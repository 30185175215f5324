import { expect, it } from "vitest";
import { formatDuration, parseDuration } from "../../src/model/duration.js";
import { fromTo, listNames, printable } from "../../src/model/text.js";

it.each([
  [32, 30.4, "from 32.0 to 30.4"],
  [1013.21, 1013.68, "from 1013.21 to 1013.68"],
  [-0.001, 250, "from 0.0 to 250"],
  [2e-9, 3.5e-9, "from 2.00e-9 to 3.50e-9"],
])("shows a move from %d to %d with the digits that it needs", (before, after, text) => {
  expect(fromTo(before, after)).toBe(text);
});

it("keeps a terminal's escape codes out of text", () => {
  expect(printable("a\u001b[2J\nb°")).toBe("a\\u001b[2J\\u000ab°");
});

it("shortens a long list of names", () => {
  expect([listNames(["a"]), listNames(["a", "b", "c"]), listNames([..."abcdef"])]).toEqual([
    "a",
    "a, b and c",
    "a, b, c and 3 more",
  ]);
});

it("reads and says durations", () => {
  expect(["500ms", "1.5 h", "2D", "10", "soon"].map(parseDuration)).toEqual([
    500,
    5_400_000,
    172_800_000,
    undefined,
    undefined,
  ]);
  expect([250, 45_000, 12_600_000].map(formatDuration)).toEqual(["250 ms", "45 s", "3.5 h"]);
});
