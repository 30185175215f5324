import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { Connection } from "../../src/store/database.js";
import { StoreReader } from "../../src/store/reader.js";
import { Store } from "../../src/store/store.js";
import { eventNumbered } from "../support/agent.js";
import { tempFolder } from "../support/command.js";
import { asAfterKill, testRig } from "../support/fixtures.js";

const START = Date.UTC(2026, 2, 9);
const LIMITS = { maxSize: 5e8, keepReadings: 30 * DAY, keepEvents: 365 * DAY };
const FLOW = { name: "flow", source: "board", unit: "L/min", onDemand: false };

function openStore(folder, limits = {}) {
  const store = new Store(folder, { ...LIMITS, ...limits });
  store.open();
  return store;
}

function read(folder) {
  const reader = StoreReader.open(folder);
  onTestFinished(() => reader.close());
  return reader;
}

it("has an event and its checkpoint on disk when commit returns", () => {
  const folder = tempFolder();
  const store = openStore(folder);
  const state = { runs: new Float64Array([1, Number.NaN, -Infinity]), open: new Map([["a", 1]]) };
  const event = eventNumbered(1);
  store.commit([event], [{ key: "watch/flow", fingerprint: "f", version: 2, state }]);
  const revived = openStore(asAfterKill(folder));
  expect(revived.checkpoints().map((one) => ({ ...one, state: one.state }))).toEqual([
    { key: "watch/flow", fingerprint: "f", version: 2, state },
  ]);
  expect(revived.identity()).toEqual(store.identity());
  expect(revived.lettersAfter(0, 10).map(({ body }) => JSON.parse(body))).toEqual([event]);
  for (const one of [store, revived]) one.close();
});

it("gives back numbers, text and expensive reads exactly, and sums them up rightly at every scale", async () => {
  const folder = tempFolder();
  const store = openStore(folder);
  const written = Array.from({ length: 10_000 }, (_, i) => ({
    time: START + i * 1000,
    value: 1e9 + Math.sin(i),
    expensive: false,
  }));
  for (const { time, value } of written) {
    store.addReading(FLOW, time, value);
    store.tick(1000);
  }
  store.addReading({ name: "mode", source: "board", onDemand: true }, START, 'a "b"\n1 c');
  store.close();
  const reader = read(folder);
  expect([...reader.readings("flow")]).toEqual(written);
  expect([...reader.readings("flow", { from: START + 3_599_000, to: START + 3_601_000 })]).toEqual(
    written.slice(3599, 3602),
  );
  expect([...reader.readings("mode", { to: START })]).toEqual([{ time: START, value: 'a "b"\n1 c', expensive: true }]);
  expect(reader.channels().map(({ kind }) => kind)).toEqual(["number", "text"]);
  for (const most of [3, 100, 2000]) {
    const {
      widthMs,
      series: [buckets],
    } = await reader.scan().buckets(["flow"], { from: START, to: START + 3 * HOUR }, most);
    expect(buckets.reduce((sum, { count }) => sum + count, 0)).toBe(written.length);
    const { start, min, max, mean } = buckets[1];
    const values = written
      .filter(({ time }) => time >= start && time < start + widthMs)
      .map(({ value }) => value - 1e9);
    expect([min - 1e9, max - 1e9]).toEqual([Math.min(...values), Math.max(...values)]);
    expect(mean - 1e9).toBeCloseTo(values.reduce((a, b) => a + b) / values.length, 4);
  }
});

it("finds events by time, watch, type and id, across pages", () => {
  const folder = tempFolder();
  const store = openStore(folder);
  const events = Array.from({ length: 1000 }, (_, i) => eventNumbered(i + 1, { watch: i % 2 ? "odd" : "even" }));
  store.commit(events, []);
  const reader = read(folder);
  expect([...reader.events({ watch: "odd", newestFirst: true })]).toEqual(events.filter((_, i) => i % 2).reverse());
  expect([...reader.events({ from: START + 5000, to: START + 6000 })]).toEqual(events.slice(4, 6));
  expect([...reader.events({ type: "limit" })]).toEqual([]);
  expect([reader.event(events[6].id), reader.event("7"), reader.event("gw:other:7")]).toEqual([
    events[6],
    events[6],
    undefined,
  ]);
  expect(reader.isRunning()).toBe(true);
  store.close();
  expect(reader.isRunning()).toBe(false);
});

it("drops old readings and delivered events, and never an unsent event for its age", () => {
  const folder = tempFolder();
  const store = openStore(folder, { keepReadings: DAY, keepEvents: 2 * DAY });
  store.commit([eventNumbered(1), eventNumbered(2)], []);
  store.outbox.answer(1);
  for (let hour = 0; hour < 100; hour++) {
    store.addReading(FLOW, START + hour * HOUR, hour);
    store.tick(HOUR);
  }
  store.close();
  const reader = read(folder);
  expect([...reader.readings("flow")].map(({ value }) => value)).toEqual(Array.from({ length: 25 }, (_, i) => 75 + i));
  expect([...reader.events()].map(({ seq }) => seq)).toEqual([2]);
});

it("stays within its size: readings go first, and an event says how many unsent events went", async () => {
  const rig = await testRig({ storage: { maxSize: "1MB" } });
  const { store } = rig.agent;
  rig.flip(10);
  for (let i = 0; i < 300_000; i++) store.addReading(FLOW, START + i, Math.sin(i));
  const oldest = store.query((queries) => queries.readings("flow").next().value);
  expect(oldest.time).toBeGreaterThan(START + 100_000);
  expect(store.counts().backlog).toBe(10);

  while (!rig.kinds().includes("events-dropped")) rig.flip();
  const { dropped } = rig.events.find(({ kind }) => kind === "events-dropped").evidence;
  expect(store.query((queries) => [...queries.readings("flow")])).toEqual([]);
  expect(store.counts().backlog).toBe(rig.events.length - dropped);
  expect(store.lettersAfter(0, 1)[0].seq).toBe(dropped + 1);
  await rig.agent.stop();
  expect(statSync(join(rig.dataDir, "sentinode.db")).size).toBeLessThan(1.1e6);
});

it("refuses a database of a newer release and leaves it untouched", () => {
  const folder = tempFolder();
  const file = join(folder, "sentinode.db");
  new Connection(file).exec("CREATE TABLE future (x); PRAGMA user_version = 999").close();
  const before = readFileSync(file);
  expect(() => openStore(folder)).toThrow(/newer release/);
  expect(() => StoreReader.open(folder)).toThrow(/newer release/);
  expect(readFileSync(file).equals(before)).toBe(true);
});

it("draws new ids when the folder has been wiped", async () => {
  const rigs = [await testRig(), await testRig()];
  for (const rig of rigs) rig.flip();
  expect(rigs[0].events[0].id).not.toBe(rigs[1].events[0].id);
});

it("gives every id that an event mentions the epoch of the event that bears it", () => {
  const store = openStore(tempFolder());
  const explanation = eventNumbered(3, { type: "explanation", about: "gw:e:1", alsoAbout: ["gw:e:2"] });
  store.commit([eventNumbered(1), eventNumbered(2), explanation], []);
  const [first, second, { about, alsoAbout }] = store.query((queries) => [...queries.events()]);
  expect([about, alsoAbout]).toEqual([first.id, [second.id]]);
  store.close();
});

it("keeps an event's picture, however many frames come before the next write", () => {
  const folder = tempFolder();
  const store = openStore(folder);
  const picture = { layout: { width: 2, height: 1 }, before: [1, 2], after: [1, 9] };
  store.frames.putPicture(1, picture);
  for (let i = 0; i < 100; i++)
    store.frames.putFrame("ir", { time: START + i, layout: picture.layout, pixels: [1, i] });
  store.tick(1);
  expect(read(folder).picture(1)).toEqual(picture);
  expect(read(folder).frameAt("ir", START + HOUR, false).pixels).toEqual([1, 99]);
  store.close();
});

it("plots nothing within a silence, and summaries where the readings have been pruned", async () => {
  const folder = tempFolder();
  const store = openStore(folder, { keepReadings: DAY });
  for (let minute = 0; minute < 120; minute++) {
    if (minute < 10 || minute > 50) store.addReading(FLOW, START + minute * MINUTE, 32);
    store.tick(MINUTE);
  }
  const plotted = async (from, to) => {
    const period = { from: START + from * MINUTE, to: START + to * MINUTE };
    return (await read(folder).scan().traces(["flow"], period, 100))[0].points;
  };
  expect(await plotted(20, 40)).toEqual([]);
  store.tick(2 * DAY);
  expect(await plotted(0, 9)).toEqual([[START + 9 * MINUTE, 32]]);
  store.close();
});
