// Each kind of alarm from its page to its end, twice over, and what once made pages go missing.

import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { Connection } from "../../src/store/database.js";
import { testRig } from "../support/fixtures.js";
import { BY_MINUTE, DAY, HOUR } from "../support/machines.js";
import { makePipeline, noise, pagesOf, START, series } from "../support/signals.js";
import { play } from "../support/site.js";

const fates = (events) => events.flatMap(({ page, resolved }) => (page ? "page" : resolved ? "end" : []));
const within = (t, ...spans) => spans.some(([from, to]) => t >= from && t < to);

describe("a fault that comes twice pages and is resolved twice", () => {
  const FAULTS = [
    [3000, 3800],
    [6000, 6800],
  ];
  const [draw, coin] = [noise(5), new Random(5)];
  const rows = (value) => series(9000, (t) => value(Number(within(t, ...FAULTS)), t));
  const rattle = rows((on) => 1.5 * on * draw());
  const a = rows(draw);
  const array = (part) =>
    Object.fromEntries([..."abcde"].map((name, i) => [name, rows((on, t) => draw() + (i < 3 ? part(on, t) : 0))]));
  const x = (type, options) => ({ type, channel: "x", ...options });

  it.each([
    ["a level", x("change"), { x: rows((on) => draw() - 6 * on) }],
    ["a scatter", x("change"), { x: rows((on) => draw() * (on ? 4 : 1)) }],
    ["a share of yes", x("change"), { x: rows((on) => coin.uniform() < (on ? 0.7 : 0.2)) }],
    ["a rate", x("count"), { x: rows((on) => coin.integer(on ? 12 : 4)) }],
    [
      "a share of states",
      x("distribution"),
      { x: rows((on) => (coin.uniform() < (on ? 0.85 : 0.15) ? "run" : "idle")) },
    ],
    ["a relation", x("relation", { against: "a" }), { a, x: rows((on, t) => 3 * a[t] + draw() + 3 * on) }],
    ["a rattle", { type: "array", channels: [..."abcde"] }, array((_, t) => rattle[t])],
    [
      "a pair",
      { type: "change", cheap: "x", expensive: "y" },
      { x: rows((on) => 2 * draw() + 5 * on), y: rows((on) => draw() / 2 + 5 * on) },
    ],
  ])("%s", (_, watch, columns) => {
    const { events } = makePipeline({ watches: { w: watch }, trends: false }).feed(columns);
    const firsts = events.filter(({ reason, resolved }) => reason === "new" || resolved);
    expect(fates(firsts)).toEqual(["page", "end", "page", "end"]);
    expect(events.filter(({ page, row }) => page && !within(row, ...FAULTS))).toEqual([]);
    expect(events.filter(({ resolved, row }) => resolved && within(row, ...FAULTS))).toEqual([]);
  });
});

it("resolves an array's shift when the levels come back, and does not page for that", () => {
  const draw = noise(8);
  const level = (t, i) => (i < 3 && within(t, [1000, 1800]) ? 8 : 0);
  // It comes in two steps: one alone is too short to show its direction.
  const shaken = series(2600, (t) => (within(t, [996, 1000]) ? 3 : 0));
  const columns = Object.fromEntries(
    [..."abcde"].map((name, i) => [name, series(2600, (t) => draw() + level(t, i) + (i < 3 ? shaken[t] : 0))]),
  );
  const { events } = makePipeline({ watches: { w: { type: "array", channels: [..."abcde"] } } }).feed(columns);
  expect(fates(events)).toEqual(["page", "end"]);
  expect(events.find(({ resolved }) => resolved).row).toSatisfy((row) => within(row, [1800, 1830]));
});

describe("a changed level", () => {
  const draw = noise(3);
  const flow = (length, level) =>
    makePipeline().feed({ flow: series(length, (t) => level(t) + 0.3 * draw()) }, BY_MINUTE).events;

  it("is accepted after a week at most, and its repair after that does not page", () => {
    const events = flow(22 * DAY, (t) => (within(t, [9 * DAY, 20 * DAY]) ? 20 : 32));
    expect(fates(events)).toEqual(["page", "end"]);
    expect(events.find(({ resolved }) => resolved)).toMatchObject({
      kind: "new-usual",
      row: expect.closeTo(16 * DAY, -2.5),
    });
  });

  it("is not accepted within a day, however young its channel", () => {
    const events = flow(2 * DAY, (t) => (t >= 200 ? 20 : 32));
    expect(events[0]).toMatchObject({
      page: true,
      young: true,
      summary: expect.stringContaining("watched for only 3.4 h"),
    });
    expect(events.find(({ resolved }) => resolved).row).toBeGreaterThanOrEqual(200 + DAY);
  });

  it("that has become familiar still pages when it stays", () => {
    const dips = series(6, (day) => [day * DAY + (day % 3) * 5 * HOUR + 300, day * DAY + (day % 3) * 5 * HOUR + 330]);
    const events = flow(9 * DAY, (t) => (within(t, ...dips, [7 * DAY + 1200, Infinity]) ? 20 : 32));
    expect(pagesOf(events).filter(({ row }) => within(row, [4 * DAY, 7 * DAY]))).toEqual([]);
    expect(pagesOf(events).at(-1).row).toSatisfy((row) => within(row, [7 * DAY + 1200, 7 * DAY + 1200 + 3 * HOUR]));
  });
});

describe("a page that is delayed", () => {
  const draw = noise(4);
  const run = (until) =>
    makePipeline({ trends: false }).feed({
      a: series(2000, (t) => draw() + (t >= 600 ? 9 : 0)),
      b: series(2000, (t) => draw() + (within(t, [700, until]) ? 9 : 0)),
    });

  it("comes when the gap is over, if its fault still stands", () => {
    expect(pagesOf(run(2000).events).map(({ watch, row, reason }) => [watch, row, reason])).toEqual([
      ["a", 602, "new"],
      ["b", 902, "another"],
    ]);
  });

  it("does not come for one that is over, and its incident stays open for the first", () => {
    const { events, pipeline } = run(800);
    expect([fates(events), pipeline.incidents()[0].alarms.map(({ watch }) => watch)]).toEqual([["page"], ["a"]]);
  });
});

describe("a new configuration", () => {
  const limit = (options) => ({
    watches: { warm: { type: "limit", channel: "air", above: 8, ...options } },
    trends: false,
  });
  const after = (first, ...later) => {
    const run = makePipeline(first);
    run.push(START, { air: 14 });
    for (const [i, config] of later.entries()) {
      run.reconfigure(config);
      run.pipeline.tick(START + 5000 * (i + 1));
    }
    return [fates(run.events), run.pipeline.incidents().map(({ severity }) => severity)];
  };

  it.each([
    [
      "pages a limit that was passed while it was info",
      [limit({ severity: "info" }), limit({ severity: "critical" })],
      [["page"], ["critical"]],
    ],
    [
      "pages again for one that becomes critical",
      [limit(), limit({ severity: "critical" })],
      [["page", "page"], ["critical"]],
    ],
    [
      "resolves one that becomes info, and pages when that is undone",
      [limit(), limit({ severity: "info" }), limit()],
      [["page", "end", "page"], ["warning"]],
    ],
    ["resolves one whose threshold is moved past the value", [limit(), limit({ above: 20 })], [["page", "end"], []]],
    ["leaves one open that is still passed", [limit(), limit({ above: 10 })], [["page"], ["warning"]]],
    ["pages one that is moved below the value", [limit({ above: 20 }), limit()], [["page"], ["warning"]]],
    ["resolves one that is removed", [limit(), { watches: {} }], [["page", "end"], []]],
  ])("%s", (_, configs, expected) => expect(after(...configs)).toEqual(expected));
});

it("gives no page for a thermostat's room that heads for its limit in every cycle, and one when it does not turn", () => {
  const draw = noise(6);
  const saw = (t) => (t % 4000 < 2400 ? (t % 4000) / 2400 : (4000 - (t % 4000)) / 1600);
  const room = series(12_000, (i) => 20 + (i < 8000 ? saw(10 * i + 2400) : 1 + (i - 8000) / 2000) + 0.02 * draw());
  const config = { watches: { warm: { type: "limit", channel: "room", above: 23.5 } } };
  const pages = pagesOf(makePipeline(config).feed({ room }, { stepMs: 10_000 }).events);
  expect(pages.filter(({ row }) => row < 8000)).toEqual([]);
  expect(pages.map(({ kind }) => kind)).toContain("trend");
});

it("stores a verdict against the event that was judged, and not against the incident before it", async () => {
  const rig = await testRig({ watches: undefined });
  const rule = async (event) => {
    const lesson = rig.agent.teacher.judge({ event: event.id, verdict: "false" });
    await rig.agent.teacher.refresh();
    return lesson.summary;
  };
  const rises = () => rig.events.filter(({ summary, type }) => summary.startsWith("a rose") && type === "change");
  play(rig, [{ at: 400, moves: { a: 8 } }], 800);
  await rule(rises()[0]);
  play(
    rig,
    [
      { at: 100, moves: { b: -30 }, rows: 2000 },
      { at: 700, moves: { a: 8 } },
    ],
    1000,
    2,
  );
  expect([rises().length, await rule(rises()[1])]).toEqual([2, expect.stringMatching(/^a rose/)]);
});

it("pages for a muted alarm that still stands when its verdict is undone", async () => {
  const rig = await testRig({ watches: undefined });
  play(rig, [{ at: 400, moves: { a: 8 } }], 800);
  const [{ id: event }] = rig.events;
  for (const verdict of ["false", "undo"]) {
    expect(pagesOf(rig.events)).toHaveLength(1);
    rig.agent.teacher.judge({ event, verdict });
    await rig.agent.teacher.refresh();
    play(rig, [{ at: 0, moves: { a: 8 } }], 15, 2);
  }
  expect(pagesOf(rig.events)[1].summary).toMatch("no longer holds");
});

it("resolves what a damaged checkpoint left open, says so, and goes on with the sound ones", async () => {
  const first = await testRig({ watches: undefined });
  play(first, [{ at: 400, moves: { a: 12 }, rows: 200 }], 500);
  await first.agent.stop();
  const db = new Connection(join(first.dataDir, "sentinode.db"));
  const state = db.prepare("SELECT state FROM checkpoints WHERE key = 'pipeline'").pluck().get();
  state[state.length >> 1] ^= 4;
  db.prepare("UPDATE checkpoints SET state = ? WHERE key = 'pipeline'").run(state);
  db.close();
  const rig = await testRig({ watches: undefined, dataDir: first.dataDir }, { wall: first.wall + first.elapsed });
  play(
    rig,
    [
      { at: 0, moves: { a: 12 }, rows: 10 },
      { at: 30, moves: { b: 12 }, rows: 10 },
    ],
    60,
    2,
  );
  expect(rig.events.filter(({ kind }) => kind === "relearning").map(({ watch }) => watch)).toEqual(["pipeline"]);
  expect(rig.events.find(({ resolved }) => resolved).incident).toBe(pagesOf(first.events)[0].id);
  expect(pagesOf(rig.events).map(({ watch }) => watch)).toEqual(["b"]);
});
