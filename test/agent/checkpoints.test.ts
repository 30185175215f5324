import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { Random } from "../../src/math/random.js";
import { MINUTE } from "../../src/model/duration.js";
import { Database, databaseFile } from "../../src/store/database.js";
import { LIMIT } from "../support/agent.js";
import { asAfterKill, testRig } from "../support/fixtures.js";

const SETTINGS = { defaults: true, trends: true };
const CHANNELS = 120;

/** Sixty devices of two sensors each. `shifts` moves some, and `undefined` there makes one silent. */
function speak(rig, rounds, shifts = {}, stepMs = 1000) {
  rig.random ??= new Random(rig.wall % 1000);
  for (let round = 0; round < rounds; round++) {
    for (let device = 0; device < CHANNELS / 2; device++) {
      const fields = ["a", "b"]
        .map((one) => `d${device}.${one}`)
        .map((name) => [name, 20 + (name in shifts ? shifts[name] : 0) + rig.random.normal()]);
      rig.host.reading(new Map(fields.filter(([, value]) => !Number.isNaN(value))), undefined, {
        device: `d${device}`,
      });
    }
    rig.step({ level: 1 }, stepMs);
  }
}

/** Gathers the keys of the checkpoints in each write. */
function writesOf({ agent: { store } }) {
  const writes = [];
  for (const [method, at] of [
    ["saveCheckpoints", 0],
    ["commit", 1],
  ]) {
    const write = store[method].bind(store);
    store[method] = (...args) => {
      writes.push(args[at].map(({ key }) => key));
      write(...args);
    };
  }
  return writes;
}

const restart = (rig, dataDir, settings = {}) =>
  testRig({ ...SETTINGS, ...settings, dataDir }, { wall: rig.wall + rig.elapsed + 1001 });
const learningIn = ({ agent }) =>
  agent.snapshot().watches.filter(({ type, phase }) => type === "change" && phase === "learning").length;

describe("a gateway of many channels", () => {
  it("makes a burst's watches in turns, with its limits at work meanwhile", async () => {
    const rig = await testRig(SETTINGS);
    speak(rig, 1);
    rig.flip();
    expect(rig.kinds()).toEqual(["above"]);
    speak(rig, 3);
    expect(rig.agent.snapshot().watches).toHaveLength(3 * CHANNELS + 4);
  });

  it("saves a hundred or so at a time, only what an event is about, and each watch once when it has learned", async () => {
    const rig = await testRig(SETTINGS);
    speak(rig, 5);
    rig.flip(2);
    const writes = writesOf(rig);
    speak(rig, 100, {}, 200);
    expect(learningIn(rig)).toBe(0);
    expect(
      writes
        .flat()
        .filter((key) => key.startsWith("watch/d"))
        .sort(),
    ).toEqual(Array.from({ length: CHANNELS }, (_, at) => `watch/d${at >> 1}.${"ab"[at % 2]}`).sort());
    writes.length = 0;
    rig.flip();
    expect(writes).toEqual([["pipeline", "channel/level", "watch/level"]]);
    await rig.agent.stop();
    expect(new Set(writes.flat()).size).toBe(4 * CHANNELS + 6);
    expect(Math.max(...writes.map(({ length }) => length))).toBeLessThan(100);
  });

  it.each(["a stop", "a kill"])(
    "goes on after %s, calls nothing silent that was not, and finds a step and a silence",
    async (how) => {
      const rig = await testRig(SETTINGS);
      // The last full save is then long ago, and only the pipeline's checkpoint is new.
      speak(rig, 110, {}, MINUTE / 4);
      rig.flip(2);
      if (how === "a stop") await rig.agent.stop();
      const again = await restart(rig, asAfterKill(rig.dataDir));
      again.step(undefined, 20_000);
      expect([learningIn(again), again.events]).toEqual([0, []]);
      speak(again, 30, { "d50.b": 9, "d7.a": Number.NaN }, MINUTE / 4);
      const pages = again.events.filter(({ page }) => page).map(({ watch, kind }) => `${watch} ${kind}`);
      expect(pages).toEqual(["d50.b level", "d7.a silent"]);
    },
  );

  it("loses only that channel's own state to a damaged checkpoint, and says so", async () => {
    const rig = await testRig(SETTINGS);
    speak(rig, 100);
    await rig.agent.stop();
    const db = new Database(databaseFile(rig.dataDir));
    db.run("UPDATE checkpoints SET state = x'00' WHERE key = 'channel/d3.a'");
    db.close();
    const again = await restart(rig, rig.dataDir);
    speak(again, 2);
    expect(again.events.map(({ kind, watch }) => `${watch} ${kind}`)).toEqual(["d3.a relearning"]);
    expect([learningIn(again), again.agent.snapshot().watches.length]).toEqual([0, 3 * CHANNELS + 4]);
  });

  it("deletes the checkpoints of watches that are gone", async () => {
    const rig = await testRig(SETTINGS);
    speak(rig, 70);
    await rig.agent.reload(() =>
      parseConfig({ gateway: "gw", dataDir: rig.dataDir, watches: { level: LIMIT }, trends: false }),
    );
    await rig.agent.stop();
    const db = new Database(databaseFile(rig.dataDir), true);
    expect(db.all("SELECT key FROM checkpoints WHERE key LIKE 'watch/%'")).toEqual([{ key: "watch/level" }]);
    db.close();
  });
});
