import { closeSync, existsSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Connection } from "../../src/store/database.js";
import { MAX_HELD } from "../../src/store/outbox.js";
import { tempFolder } from "../support/command.js";
import { asAfterKill, cannotMount, smallDisk, testBroker, testRig } from "../support/fixtures.js";
import { lacks } from "../support/needs.js";

function fill(folder) {
  expect(() => writeFileSync(join(folder, "filler"), Buffer.alloc(20e6))).toThrow(/ENOSPC/);
  return () => rmSync(join(folder, "filler"));
}

const stored = (rig) => rig.agent.store.query((queries) => [...queries.events()]);

describe.skipIf(lacks("mosquitto") || cannotMount())("a failing disk", () => {
  it("goes on detecting and publishing when full, says so, and stores it all once there is room", async () => {
    const [broker, { folder }] = [await testBroker(), smallDisk("8m")];
    const { on } = await broker.subscribe("sentinode/+/event/#");
    const rig = await testRig({ dataDir: folder, mqtt: { url: broker.url } });
    rig.flip(2);
    const free = fill(folder);
    rig.flip(20);
    expect(rig.kinds().filter((kind) => kind === "disk-full")).toHaveLength(1);
    await rig.until(() => on("/event/").length === 23);
    free();
    rig.flip(10);
    expect(rig.events.find(({ kind }) => kind === "recovered").watch).toBe("storage");
    await rig.until(() => on("/event/").length === 34);
    expect(on("/event/")).toEqual(rig.events);
    expect(stored(rig)).toEqual(rig.events);
  });

  it("reuses no id of an event that was published but never stored", async () => {
    const { folder } = smallDisk("8m");
    const rig = await testRig({ dataDir: folder });
    rig.flip(2);
    const dataDir = asAfterKill(folder);
    fill(folder);
    rig.flip(20);
    const next = await testRig({ dataDir });
    next.flip(20);
    const ids = [...rig.events, ...next.events].map(({ id }) => id);
    expect(new Set(ids).size).toBe(ids.length);
  });

  it.each(["read-only", "full"])("starts on a %s disk, sends its old backlog, and recovers", async (failure) => {
    const [broker, disk] = [await testBroker(), smallDisk("8m")];
    const { on } = await broker.subscribe("sentinode/+/event/#");
    const first = await testRig({ dataDir: disk.folder });
    first.flip(4);
    await first.agent.stop();
    const mend = failure === "full" ? fill(disk.folder) : () => disk.remount("rw");
    if (failure === "read-only") disk.remount("ro");
    const rig = await testRig({ dataDir: disk.folder, mqtt: { url: broker.url } });
    rig.flip(12);
    await rig.until(() => on("/event/").length === 17);
    expect(on("/event/")).toEqual([...first.events, ...rig.events]);
    expect(rig.events[0].summary).toContain(failure);
    mend();
    rig.flip(10);
    expect(rig.kinds()).toContain("recovered");
    expect(stored(rig)).toEqual([...first.events, ...rig.events]);
  });

  it("bounds the events that wait in memory, and says how many it dropped", async () => {
    const { folder } = smallDisk("16m");
    const free = fill(folder);
    const rig = await testRig({ dataDir: folder });
    rig.flip(MAX_HELD + 100);
    expect(rig.agent.snapshot().backlog).toBe(MAX_HELD);
    free();
    rig.step(undefined, 5000);
    expect(rig.events.at(-1)).toMatchObject({ kind: "events-dropped", evidence: { dropped: 101 } });
  });

  it("gives up old readings before they fill a small disk", async () => {
    const rig = await testRig({ dataDir: smallDisk("6m").folder });
    const channel = { name: "flow", source: "probe", onDemand: false };
    for (let i = 0; i < 900_000; i++) rig.agent.store.addReading(channel, rig.wall + i, Math.sin(i));
    rig.flip();
    expect(rig.kinds()).toEqual(["above"]);
    expect(
      rig.agent.store.query((queries) => [...queries.readings("flow", { from: rig.wall + 800_000 })].length),
    ).toBeGreaterThan(90_000);
  });
});

describe("a corrupt database", () => {
  it("is set aside whole, and the agent says so and goes on", async () => {
    const dataDir = tempFolder();
    const rubbish = Buffer.alloc(5000, "rubbish");
    writeFileSync(join(dataDir, "sentinode.db"), rubbish);
    writeFileSync(join(dataDir, "sentinode.db.corrupt-1"), "an earlier one");
    const rig = await testRig({ dataDir });
    rig.flip();
    expect(stored(rig).map(({ kind }) => kind)).toEqual(["database-corrupt", "above"]);
    expect(readFileSync(join(dataDir, "sentinode.db.corrupt-2")).equals(rubbish)).toBe(true);
    expect(readFileSync(join(dataDir, "sentinode.db.corrupt-1"), "utf8")).toBe("an earlier one");
  });

  it("gives up the unsent events that are still whole", async () => {
    const first = await testRig();
    first.flip(31);
    await first.agent.stop();
    const file = join(first.dataDir, "sentinode.db");
    const db = new Connection(file);
    const page = db.prepare("SELECT rootpage FROM sqlite_schema WHERE name = 'blocks'").pluck().get();
    const size = db.pragma("page_size", { simple: true });
    db.close();
    const descriptor = openSync(file, "r+");
    writeSync(descriptor, Buffer.alloc(size, 0xff), 0, size, (page - 1) * size);
    closeSync(descriptor);

    const rig = await testRig({ dataDir: first.dataDir });
    rig.step({ level: 10 });
    expect(existsSync(`${file}.corrupt-1`)).toBe(true);
    expect(rig.events).toMatchObject([{ kind: "database-corrupt", seq: 32, evidence: { salvaged: 31 } }]);
    expect(rig.agent.store.lettersAfter(0, 99).map(({ body }) => JSON.parse(body))).toEqual([
      ...first.events,
      ...rig.events,
    ]);
  });
});
