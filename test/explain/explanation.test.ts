import { describe, expect, it } from "vitest";
import { explanationOf, FAULTS } from "../../bench/detectors/verdicts.js";
import { makePipeline, noise, START, series } from "../support/signals.js";

const rowOf = (time) => (Date.parse(time) - START) / 1000;
const CHANGE = { type: "change", channel: "x" };

function run(columns, watch = CHANGE) {
  const { pipeline, events } = makePipeline({ watches: { w: watch }, trends: false }).feed(columns);
  pipeline.finish();
  const [changes, explanations] = ["change", "explanation"].map((type) =>
    events.filter((event) => event.type === type),
  );
  return { changes, explanations };
}

function signal(length, level) {
  const draw = noise(5, 0.3);
  return { x: series(length, (t) => level(t) + draw()) };
}

describe("an explanation", () => {
  it.each(Object.keys(FAULTS))("names a %s in at least 85 of 100 cases", (fault) => {
    const verdicts = series(40, (seed) => explanationOf(fault, 0.3, seed).event?.verdict);
    expect(verdicts.filter((verdict) => verdict === fault).length).toBeGreaterThanOrEqual(34);
  });

  it("is more often unclear than wrong about a walk under correlated noise", () => {
    const verdicts = series(200, (seed) => explanationOf("wander", 0.6, seed).event?.verdict);
    const [right, unclear] = ["wander", "unclear"].map((name) => verdicts.filter((verdict) => verdict === name).length);
    expect(right).toBeGreaterThanOrEqual(170);
    expect(unclear).toBeGreaterThan(verdicts.length - right - unclear);
  });

  it.each([
    [1, 0],
    [1e-9, 0],
    [1, 1e9],
  ])("follows a step with its onset and levels, at a scale of %d and an offset of %d", (scale, offset) => {
    const x = signal(700, (t) => (t < 500 ? 0 : -8)).x.map((value) => offset + scale * value);
    const { changes, explanations } = run({ x });
    const [{ id, incident, row }] = changes;
    expect(explanations).toMatchObject([{ about: id, incident, severity: "info", verdict: "step", row: row + 59 }]);
    expect(explanations[0].onsetInterval.map(rowOf)).toEqual([499, 500]);
    expect((explanations[0].after.mean - offset) / scale).toBeCloseTo(-8, 0);
  });

  it("comes when the recording ends, or the channel falls silent", () => {
    const columns = signal(512, (t) => (t < 500 ? 0 : 8));
    expect(run(columns).explanations).toMatchObject([{ verdict: "step" }]);
    const { pipeline, events } = makePipeline({ watches: { w: CHANGE } }).feed(columns);
    pipeline.tick(START + 600_000);
    expect(events.at(-1)).toMatchObject({ type: "explanation", verdict: "step" });
  });

  it("tells two steps apart, and a transient as one", () => {
    const stairs = run(signal(800, (t) => 8 * ((t >= 500) + (t >= 540)))).explanations;
    expect(stairs.map(({ verdict, onsetAt }) => [verdict, rowOf(onsetAt)])).toEqual([
      ["step", 500],
      ["step", 540],
    ]);
    const { changes, explanations } = run(signal(800, (t) => (t >= 500 && t < 530 ? 8 : 0)));
    expect(explanations).toMatchObject([{ verdict: "transient", about: changes[0].id, alsoAbout: [changes[1].id] }]);
    expect(rowOf(explanations[0].endedAt)).toBe(530);
  });

  it("dates a change of noise", () => {
    const draw = noise(3);
    const [explanation] = run({ x: series(900, (t) => draw() * (t < 600 ? 1 : 5)) }).explanations;
    expect(explanation.summary).toMatch(/^the scatter of x stepped up/);
    expect(Math.abs(rowOf(explanation.onsetAt) - 600)).toBeLessThan(6);
  });

  it("is made for one channel a reading, however many have changed", () => {
    const draw = noise(4);
    const columns = Object.fromEntries(series(20, (i) => [`x${i}`, series(400, (t) => draw() + (t < 300 ? 0 : 20))]));
    const { events } = makePipeline().feed(columns);
    const rows = events.filter(({ type }) => type === "explanation").map(({ row }) => row);
    expect(rows.length).toBeGreaterThanOrEqual(20);
    expect(new Set(rows).size).toBe(rows.length);
  });

  it("names the connected sensors of an array, and not a far one that joins in", () => {
    const draw = noise(6);
    const shared = series(800, (t) => (t < 600 ? 0 : 2 * draw()));
    const hit = [0, 1, 4, 15];
    const columns = Object.fromEntries(
      series(16, (i) => [`s${i}`, shared.map((part) => draw() + hit.includes(i) * part)]),
    );
    const array = { type: "array", channels: Object.keys(columns) };
    const [free] = run(columns, array).explanations;
    expect(free.channels.toSorted()).toEqual(["s0", "s1", "s15", "s4"]);
    expect(free.evidence.pValue).toBeLessThan(0.05);
    expect(Math.abs(rowOf(free.onsetAt) - 600)).toBeLessThan(8);
    for (const graph of [
      { gridWidth: 4 },
      {
        edges: [
          ["s0", "s1"],
          ["s0", "s4"],
          ["s14", "s15"],
        ],
      },
    ]) {
      expect(run(columns, { ...array, ...graph }).explanations[0].channels.toSorted()).toEqual(["s0", "s1", "s4"]);
    }
    expect(() => run(columns, { ...array, edges: [["s0", "nowhere"]] })).toThrow(/one of this watch's/);
  });
});
