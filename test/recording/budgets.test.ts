import { expect, it } from "vitest";
import { changeOf, matches, movesAmong } from "../../src/recording/budgets/changes.js";
import { eventNumbered } from "../support/agent.js";

const change = (way, onset, detected = onset + 5) => ({ way, onset, detected });

it.each([
  ["down", {}],
  ["up", { channels: ["inverse"] }],
  ["up", { kind: "trend", before: undefined, after: { mean: 1, slopePerDay: 2 } }],
  ["down", { kind: "unusual", before: undefined, evidence: { aspect: "low" } }],
  ["unusual", { kind: "unusual", before: undefined, evidence: { aspect: "noisy" } }],
  ["drift", { kind: "drift" }],
  ["noise", { kind: "noise" }],
  ["usual", { kind: "usual", before: undefined, after: undefined }],
])("takes an event for %s: %j", (way, event) => {
  expect(changeOf(eventNumbered(1, event), (channel) => channel === "inverse").way).toBe(way);
});

it("counts a move once however many watches tell it, and no drift", () => {
  const told = [
    change("up", 100),
    change("drift", 101),
    change("up", 104, 300),
    change("down", 310),
    change("up", 315),
  ];
  expect(movesAmong(told, 10)).toEqual([told[0], told[3], told[4]]);
});

it("matches a change with the nearest of its way, once, and with none that is far off", () => {
  const reference = [change("up", 100), change("up", 120), change("down", 300), change("up", 500), change("up", 700)];
  const trial = [change("up", 112, 125), change("up", 300), change("up", 516), change("up", 702, 900)];
  expect(matches(reference, trial, 10)).toEqual([
    [reference[1], trial[0]],
    [reference[4], trial[3]],
  ]);
});
