import { expect, it } from "vitest";
import { asStates } from "../../src/display/state-trace.js";

const traceOf = (...points) => ({ channel: "leak", stepMs: 1, points });

it("draws a brief state at its full height and by its name, whichever way round the contact is", () => {
  const leak = asStates(traceOf([0, 0], [1, 0.2, 0, 1], [2, 0]), { 0: "dry", 1: "wet" });
  expect([leak.states, leak.points.map(([, state]) => state)]).toEqual([
    ["dry", "wet"],
    [0, 1, 0],
  ]);
  expect(asStates(traceOf([0, 1], [1, 0.8, 0, 1], [2, 1])).points.map(([, state]) => state)).toEqual([1, 0, 1]);
});

it("leaves a measurement as it is, even one that rests at 0", () => {
  for (const trace of [traceOf([0, 0], [1, 0.5], [2, 1]), traceOf([0, 0], [1, 0])]) expect(asStates(trace)).toBe(trace);
});
