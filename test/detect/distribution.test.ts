import { describe, expect, it } from "vitest";
import { states } from "../../bench/detectors/signals.js";
import { Random } from "../../src/math/random.js";
import { eventsOf, noise, series } from "../support/signals.js";

const WATCH = { type: "distribution", channel: "x" };
const NAMES = ["idle", "run", "purge"];

describe("a distribution watch", () => {
  it.each([
    ["text", (state) => NAMES[state], "purge"],
    ["codes", (state) => 10 * state, "20"],
  ])("gives the shares of lasting states before and after, as %s", (_, show, name) => {
    const next = states(new Random(3), 10);
    const x = series(14_000, (t) => show(next(t < 10_000 ? [0.7, 0.2, 0.1] : [0.1, 0.2, 0.7])));
    const [event, ...others] = eventsOf(WATCH, { x });
    expect(others).toEqual([]);
    expect(event.row).toBeGreaterThan(10_000);
    expect(event.after.shares[name] - event.before.shares[name]).toBeGreaterThan(0.4);
    expect(event.summary).toContain(`more of its time at ${name}`);
  });

  it("sees a change of shape that leaves the mean and the spread alone", () => {
    const draw = noise(4);
    const x = series(3000, (t) => 1e6 + (t < 2000 ? draw() : Math.sign(draw())));
    expect(eventsOf(WATCH, { x }).map(({ row }) => row > 2000 && row < 2300)).toEqual([true]);
  });

  it("tells at once of a state never seen before, and stays quiet on text that never repeats", () => {
    const x = series(1000, (t) => (t === 700 || t === 800 ? "fault" : NAMES[t % 2]));
    expect(eventsOf(WATCH, { x })).toMatchObject([
      { kind: "state", row: 700, page: true },
      { kind: "usual", row: 701, resolved: true },
      { kind: "state", row: 800, page: true },
      { kind: "usual", row: 801, resolved: true },
    ]);
    expect(eventsOf(WATCH, { x: series(3000, (t) => `id${t}`) })).toEqual([]);
  });
});
