import { describe, expect, it } from "vitest";
import { blob, camera } from "../../bench/papers/scenes.js";
import { Lessons } from "../../src/lessons/lessons.js";
import { Random } from "../../src/math/random.js";
import { makePipeline, START, series } from "../support/signals.js";

function film(next, frames, { config = {}, stepMs = 1000, run = makePipeline(config), from = 0 } = {}) {
  for (run.row = from; run.row < frames; run.row++)
    run.push(START + run.row * stepMs, { ir: Float64Array.from(next()) });
  return run;
}

const told = ({ events }) => events.map(({ kind, severity }) => `${kind} ${severity}`);
const spotAt = (x0, y0, heatAt) => (x, y, t) => heatAt(t) * blob(x, y, x0, y0);

it.each([0.5, 20, -3])("tells of a spot of %d once, with its place, outline and end", (heat) => {
  const run = film(
    camera(
      1,
      spotAt(20.4, 15, (t) => (t >= 300 && t < 500 ? heat : 0)),
    ),
    700,
  );
  expect(told(run)).toEqual(["spot warning", "outline info", "cleared info"]);
  const [spot, { outline }, cleared] = run.events;
  expect(Math.hypot(spot.region.x - 20.4, spot.region.y - 15)).toBeLessThan(1);
  expect([spot.row < 320, (spot.after.mean - spot.before.mean) / heat > 0.6, cleared.incident]).toEqual([
    true,
    true,
    spot.id,
  ]);
  expect(outline.every(([x, y]) => Math.abs(Math.hypot(x - 20.4, y - 15) - 2.35) < 1.6)).toBe(true);
  expect(Math.max(...run.events.map((event) => JSON.stringify(event).length))).toBeLessThan(1000);
});

it.each([
  ["a room that warms at once", (_x, _y, t) => (t > 300 ? 5 : 0)],
  [
    "a pixel that dies",
    (x, y, t) =>
      t > 300 ? ({ "9,20": 400, "25,3": Number.NaN, "0,0": -60, "15,15": t % 2 ? 300 : -300 }[`${x},${y}`] ?? 0) : 0,
  ],
  ["people who walk past", (x, y, t) => (t > 200 && y > 4 ? 9 * blob(x, 0, 3 * (t % 40) - 10, 0, 2.5) : 0)],
])("says nothing of %s", (_, heat) => {
  expect(told(film(camera(2, heat), 900))).toEqual([]);
});

it("says nothing of noise that carries over from frame to frame", () => {
  expect(told(film(camera(3, undefined, 16, 12, 0.85), 6000))).toEqual([]);
});

it("finds a spot that creeps up over hours, and tells again only when it has doubled", () => {
  const { events } = film(
    camera(
      4,
      spotAt(5, 5, (t) => Math.max(t - 12_000, 0) / 8000),
      8,
      8,
    ),
    40_000,
    { config: { unusual: false } },
  );
  const spots = events.filter(({ kind }) => kind === "spot");
  expect(spots[0].row).toBeGreaterThan(12_000);
  expect(spots[0].row).toBeLessThan(28_000);
  expect(spots.length).toBeLessThanOrEqual(4);
  expect(spots.every(({ region }) => Math.hypot(region.x - 5, region.y - 5) < 1.5)).toBe(true);
});

it("finds a faint flicker that many pixels share", () => {
  const random = new Random(9);
  const flicker = series(1200, () => 0.08 * random.normal());
  expect(
    told(
      film(
        camera(5, (x, y, t) => (t > 900 ? flicker[t] * ((x + y) % 2 ? 1 : -1) : 0)),
        1200,
      ),
    ),
  ).toEqual(["together warning"]);
});

describe("a kettle that boils each day, and a fault elsewhere", () => {
  const heat = (x, y, t) =>
    (t % 720 > 400 && t % 720 < 430 ? 6 * blob(x, y, 12, 3, 1.2) : 0) + (t > 3500 ? 3 * blob(x, y, 11, 9, 1.2) : 0);
  const spots = (run) =>
    run.events.filter(({ kind, page }) => kind === "spot" && page).map(({ region }) => Math.round(region.y));
  const days = (run) => film(camera(6, heat, 16, 12), 3600, { stepMs: 120_000, run });

  it("becomes familiar", () => {
    expect(spots(days(makePipeline({ unusual: false })))).toEqual([3, 3, 3, 9]);
  });

  it("is muted by a verdict", () => {
    const [{ id, signature, watch, summary }] = days(makePipeline({ unusual: false })).signed;
    const taught = makePipeline({ unusual: false });
    taught.pipeline.teach(new Lessons([{ id: `old${id}`, verdict: "false", signature, watch, summary }]));
    expect(spots(days(taught))).toEqual([9]);
  });
});

it("goes on from a checkpoint exactly as it would have", () => {
  const heat = spotAt(10, 6, (t) => (t >= 200 && t < 300 ? 2 : 0));
  const next = camera(7, heat, 16, 12);
  const first = film(next, 220);
  const second = makePipeline({}, { checkpoints: first.pipeline.checkpoints(), lastSeq: first.events.length });
  film(next, 400, { run: second, from: 220 });
  expect([...first.events, ...second.events]).toEqual(film(camera(7, heat, 16, 12), 400).events);
});

it("keeps a pixel that the configuration names, and sets a limit on the hottest", () => {
  const watches = {
    one: { type: "limit", channel: "ir.534", above: 30 },
    hot: { type: "limit", channel: "ir.max", above: 60 },
  };
  const run = film(
    camera(
      8,
      spotAt(22, 16, (t) => (t > 20 ? 50 : t > 10 ? 20 : 0)),
    ),
    30,
    { config: { watches } },
  );
  expect(run.events.map(({ watch, row }) => [watch, row])).toEqual([
    ["one", 11],
    ["hot", 21],
  ]);
  expect(Object.keys(run.stored).sort()).toEqual(["ir.534", "ir.max", "ir.median"]);
});

it.each([
  [{}, 100, 100],
  [{ channels: { ir: { width: 10, texture: "plain" } } }, 100, 3],
  [{ channels: { ir: { width: 0 } } }, 64, 64],
  [{ ignore: "ir.*" }, 64, 0],
])("under %j makes of a list of %i numbers %i channels", (config, length, channels) => {
  expect(film(() => series(length, (at) => at), 3, { config }).pipeline.channels().length).toBe(channels);
});

it("drops the watches of pixels that were channels, and misses none of them", () => {
  const next = camera(9, undefined, 8, 8);
  const old = film(next, 50, { config: { channels: { ir: { width: 0 } } } });
  const run = film(next, 400, { run: makePipeline({}, { checkpoints: old.pipeline.checkpoints() }), from: 50 });
  expect([run.events, run.pipeline.watches().map(({ name }) => name)]).toEqual([[], ["ir", "ir.median-unusual"]]);
});

it("finds a spot among sensors on a map", () => {
  const random = new Random(10);
  const positions = Object.fromEntries(
    series(30, (i) => [`s${i}`, [10 * (i % 6) + 4 * random.uniform(), 10 * Math.floor(i / 6) + 4 * random.uniform()]]),
  );
  const columns = Object.entries(positions).map(([name, [x, y]]) => [
    name,
    series(400, (t) => x + Math.sin(t / 30) + 0.2 * random.normal() + (t > 300 ? 3 * blob(x, y, 32, 22, 9) : 0)),
  ]);
  const run = makePipeline({ watches: { silo: { type: "grid", positions } } }).feed(Object.fromEntries(columns));
  expect(told(run)).toEqual(["spot warning", "outline info"]);
  expect([run.events[0].channels[0], Math.hypot(run.events[0].region.x - 32, run.events[0].region.y - 22) < 5]).toEqual(
    ["s15", true],
  );
});
