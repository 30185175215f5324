import { deserialize, serialize } from "node:v8";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { Random } from "../../src/math/random.js";
import { duration } from "../../src/model/duration.js";
import { fingerprintOf, withoutDefaults } from "../../src/pipeline/fingerprint.js";
import { makePipeline, noise, series } from "../support/signals.js";

const LENGTH = 3000;
const draw = noise(1, 0.3);
const coin = new Random(2);
const level = (t) => 6 * (Math.floor(t / 700) % 2);
const shared = series(LENGTH, (t) => (t > 1800 ? 2 * draw() : 0));
const columns = {
  x: series(LENGTH, (t) => level(t) + draw()),
  cheap: series(LENGTH, (t) => 9 * (level(t) + 3 * draw())),
  good: series(LENGTH, (t) => level(t) + draw()),
  door: series(LENGTH, (t) => coin.uniform() < 0.1 + level(t) / 8),
  ...Object.fromEntries(series(30, (i) => [`s${i}`, shared.map((part) => draw() + (-1) ** i * part)])),
};
Object.assign(columns, {
  creep: series(LENGTH, (t) => draw() + Math.max(t - 1500, 0) / 50),
  pulses: series(LENGTH, (t) => coin.integer(4 + 2 * level(t))),
  mode: series(LENGTH, (t) => (coin.uniform() < 0.1 + level(t) / 8 ? "run" : "idle")),
  follower: series(LENGTH, (t) => 3 * columns.s0[t] + level(t) + draw()),
  spiky: series(LENGTH, (t) => draw() + (t % 350 === 0 ? 12 : 0)),
});
const names = (count) => series(count, (i) => `s${i}`);
const PACE = { stepMs: 300_000 };

describe("a restored pipeline goes on exactly as one that never stopped", () => {
  it.each([
    ["change", { type: "change", channel: "x" }],
    ["yes/no change", { type: "change", channel: "door" }],
    ["pair", { type: "change", cheap: "cheap", expensive: "good" }],
    ["small array", { type: "array", channels: names(5) }],
    ["large array", { type: "array", channels: names(30) }],
    ["eigenvalue chart", { type: "array", channels: names(5), method: "eigenvalue" }],
    ["change at a rate", { type: "change", channel: "x", falseAlarms: "1/month" }],
    ["array at a rate", { type: "array", channels: names(5), falseAlarms: "1/month" }],
    ["limit", { type: "limit", channel: "x", above: 4, for: "30m" }],
    ["trend", { type: "trend", channel: "creep" }],
    ["count", { type: "count", channel: "pulses" }],
    ["distribution of text", { type: "distribution", channel: "mode" }],
    ["distribution of numbers", { type: "distribution", channel: "x" }],
    ["relation", { type: "relation", channel: "follower", against: ["s0", "s1"] }],
    ["spike", { type: "spike", channel: "spiky" }],
    ["unusual", { type: "unusual", channel: "x" }],
    ["defaults", undefined],
  ])("%s", (_, watch) => {
    const config = watch ? { watches: { w: watch } } : {};
    const whole = makePipeline(config).feed(columns, PACE);
    const stops = [10, 701, 703, 1805, ...series(3, () => coin.integer(LENGTH)), LENGTH].sort((a, b) => a - b);
    const events = [];
    let [checkpoints, from] = [[], 0];
    for (const to of stops) {
      const part = makePipeline(config, { checkpoints, lastSeq: events.length }).feed(columns, { ...PACE, from, to });
      events.push(...part.events);
      [checkpoints, from] = [deserialize(serialize(part.pipeline.checkpoints())), to];
    }
    expect(whole.events).not.toEqual([]);
    expect(events).toEqual(whole.events);
    // It does know that it was stopped.
    checkpoints[0].state.health.listening.stops = [];
    expect(checkpoints).toEqual(whole.pipeline.checkpoints());
  });
});

describe("a checkpoint", () => {
  const config = (watch, channels = {}) => ({ channels, watches: { w: { type: "change", channel: "x", ...watch } } });
  const checkpoints = makePipeline(config()).feed({ x: columns.x }, { to: 500 }).pipeline.checkpoints();
  const phase = (settings) => makePipeline(settings, { checkpoints }).pipeline.watches()[0].phase;

  it("outlives a change of sensitivity or severity, but not of the channel's scale", () => {
    expect(phase(config({ sensitivity: "low", severity: "critical" }))).toBe("watching");
    expect(phase(config({}, { x: { scale: 10 } }))).toBe("learning");
  });

  it("of a later release is set aside, with a word", () => {
    const later = checkpoints.map((saved) => (saved.key === "watch/w" ? { ...saved, version: 99 } : saved));
    const { events } = makePipeline(config(), { checkpoints: later }).feed({ x: columns.x }, { from: 500, to: 510 });
    expect(events.map(({ summary }) => summary)).toEqual([expect.stringContaining("it is of version 99")]);
  });

  it("outlives a new option that is left at its default", () => {
    const older = z.strictObject({ channel: z.string() });
    const newer = older.extend({ window: z.number().default(40), hold: duration.prefault("5s") });
    const print = (schema, written) => fingerprintOf(withoutDefaults(schema.parse(written), schema), []);
    expect(print(newer, { channel: "x" })).toBe(print(older, { channel: "x" }));
    expect(print(newer, { channel: "x", hold: "5000ms" })).toBe(print(older, { channel: "x" }));
    expect(print(newer, { channel: "x", window: 50 })).not.toBe(print(older, { channel: "x" }));
  });

  it("of the wrong shape is set aside, with a word", () => {
    const damaged = checkpoints.map((saved) => (saved.key === "watch/w" ? { ...saved, state: { watch: {} } } : saved));
    const { events } = makePipeline(config(), { checkpoints: damaged }).feed({ x: columns.x }, { from: 500, to: 510 });
    expect(events.map(({ kind, watch }) => [kind, watch])).toEqual([["relearning", "w"]]);
  });
});
