import { describe, expect, it } from "vitest";
import { MINUTE, SECOND } from "../../src/model/duration.js";
import { makePipeline, noise, pagesOf, START, series } from "../support/signals.js";

const DROP = { drop: { formula: "p_in - p_out" } };
const quiet = (channels) => makePipeline({ channels, watches: {} });
const rowsOf = (events) => events.map(({ kind, row }) => `${kind} ${row}`);

describe("a formula", () => {
  it("may rest on others, in any order, and is cleaned like any channel", () => {
    const run = quiet({ kpa: { formula: "drop", scale: 100 }, high: { formula: "kpa > 30" }, ...DROP });
    run.feed({ p_out: [0.1, 0.1], p_in: [0.3, 0.6] });
    expect(run.stored).toMatchObject({ drop: [0.2, 0.5], kpa: [20, 50], high: [0, 1] });
  });

  it("gives one reading for two messages of one moment, also after one is lost", () => {
    const run = quiet(DROP);
    for (let t = 0; t < 40; t++) {
      const mains = t < 5 ? 3 : 3 + t;
      run.push(START + t * MINUTE, { p_in: mains }, "a");
      if (t !== 20) run.push(START + t * MINUTE + 300, { p_out: mains - 1 }, "b");
    }
    const late = run.stored.drop.filter((_, i) => run.storedAt.drop[i] >= START + 5 * MINUTE);
    expect(late).toEqual(series(35, (i) => (i === 15 ? 2 : 1)));
  });

  it("keeps the pace of its fastest input, and gives nothing once a slower one is stale", () => {
    const run = quiet(DROP);
    for (let t = 0; t < 600; t++) {
      run.push(START + t * SECOND, { p_in: t }, "a");
      if (t % 60 === 0 && t <= 240) run.push(START + t * SECOND + 500, { p_out: 2 }, "b");
    }
    expect(run.stored.drop).toEqual(expect.arrayContaining(series(200, (i) => 240 + i)));
    expect(run.stored.drop.at(-1)).toBe(450 - 2);
  });

  it("takes a total's rate an hour, through a reset and a restart", () => {
    const config = { channels: { kw: { formula: "rate(meter)" } }, watches: {} };
    const columns = { meter: series(40, (i) => (i < 20 ? 500 + i : i - 20) / 10) };
    const first = makePipeline(config).feed(columns, { stepMs: MINUTE, to: 10 });
    const run = makePipeline(config, { checkpoints: first.pipeline.checkpoints() });
    run.feed(columns, { stepMs: MINUTE, from: 10 });
    expect([...new Set(run.stored.kw.map((kw) => kw.toFixed(6)))]).toEqual(["6.000000"]);
    expect([run.storedAt.kw[0], run.storedAt.kw.at(-1)]).toEqual([START + 10 * MINUTE, START + 39 * MINUTE]);
  });

  it("gets the default watches, which keep what they know through a restart and lose it with an edit", () => {
    const [a, b] = [noise(1), noise(2)];
    const mains = series(700, (i) => 3 + Math.sin(i / 20));
    const columns = {
      p_in: mains.map((p) => p + 0.01 * a()),
      p_out: mains.map((p, i) => p - (i < 610 ? 0.4 : 0.5) + 0.01 * b()),
    };
    const first = makePipeline({ channels: DROP }).feed(columns, { stepMs: MINUTE, to: 600 });
    const foundWith = (channels) =>
      makePipeline({ channels }, { checkpoints: first.pipeline.checkpoints() })
        .feed(columns, { stepMs: MINUTE, from: 600 })
        .events.some(({ watch, kind, severity }) => watch === "drop" && kind === "level" && severity === "warning");
    expect([DROP, { drop: { formula: "p_out - p_in" } }].map(foundWith)).toEqual([true, false]);
  });

  it("pages each time that it stays without readings, and says why", () => {
    const run = quiet({ ratio: { formula: "power / flow" } });
    const flow = series(600, (i) => ((i >= 100 && i < 200) || (i >= 400 && i < 500) ? 0 : 30 + (i % 3)));
    run.feed({ flow, power: series(600, (i) => 5 + (i % 2)) }, { stepMs: MINUTE });
    expect(rowsOf(run.events)).toEqual(["formula-failed 115", "recovered 200", "formula-failed 420", "recovered 500"]);
    expect(pagesOf(run.events)).toHaveLength(2);
    expect(run.events[0].summary).toMatch(/ratio has had no reading for 15 min.*divides by zero/);
  });

  it("is missed only while its condition holds, however short the runs", () => {
    const running = series(600, (i) => Number(i % 60 < 10));
    const flow = running.map((is, i) => (i < 300 ? is * (30 + (i % 3)) : 0));
    const run = quiet({ ratio: { formula: "5 / flow", when: "running" } }).feed({ flow, running }, { stepMs: MINUTE });
    expect(pagesOf(run.events).map(({ kind, row }) => [kind, row])).toEqual([
      ["formula-failed", expect.closeTo(365, -0.5)],
    ]);
  });

  it("pages once for an input that no source has", () => {
    const run = quiet(DROP).feed({ p_in: series(60, (i) => i % 3) }, { stepMs: MINUTE });
    expect(pagesOf(run.events).map(({ summary }) => summary)).toEqual([expect.stringMatching(/p_out .*no source has/)]);
  });
});
