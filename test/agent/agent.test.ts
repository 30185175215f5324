import { expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { DAY, HOUR } from "../../src/model/duration.js";
import { until } from "../support/command.js";
import { asAfterKill, testRig } from "../support/fixtures.js";

const watches = { flow: { type: "change", channel: "flow" } };

function feed(rig, count, mean, seed = 1) {
  const random = new Random(seed);
  for (let i = 0; i < count; i++) rig.step({ flow: mean + 0.1 * random.normal() });
}

it("goes on after a kill with no new learning and no repeat of the last change", async () => {
  const first = await testRig({ watches });
  feed(first, 300, 32);
  const learned = asAfterKill(first.dataDir);
  feed(first, 10, 30, 2);
  expect(first.kinds()).toEqual(["level"]);
  const wall = first.wall + HOUR;

  const afterChange = await testRig({ watches, dataDir: asAfterKill(first.dataDir) }, { wall });
  feed(afterChange, 300, 30, 3);
  expect(afterChange.events.map(({ type, verdict }) => [type, verdict])).toEqual([["explanation", "step"]]);

  const beforeChange = await testRig({ watches, dataDir: learned }, { wall });
  expect(beforeChange.agent.snapshot().watches[0].phase).toBe("watching");
  feed(beforeChange, 10, 30, 3);
  expect(beforeChange.kinds()).toEqual(["level"]);
});

it.each([
  ["forward", 400 * DAY, undefined],
  ["back", -40 * DAY, true],
])("loses no history and raises no alarm when the clock is set %s", async (direction, jump, timeDoubtful) => {
  const rig = await testRig({ watches });
  feed(rig, 700, 32);
  rig.wall += jump;
  feed(rig, 4000, 32, 2);
  expect(rig.events).toMatchObject([
    { kind: "clock-set", severity: "info", summary: expect.stringContaining(direction) },
  ]);
  feed(rig, 20, 30, 3);
  const change = rig.events[1];
  expect([change.seq, change.kind, change.timeDoubtful]).toEqual([2, "level", timeDoubtful]);
  expect(Math.abs(Date.parse(change.detectedAt) - rig.wall - rig.elapsed)).toBeLessThan(20_000);
  rig.agent.store.flush();
  expect(rig.agent.store.query((queries) => [...queries.readings("flow")])).toHaveLength(4720);
});

it("marks events as doubtful after a boot in the past, until the clock is set", async () => {
  const first = await testRig();
  await first.agent.stop();
  const rig = await testRig({ dataDir: first.dataDir }, { wall: first.wall - 3 * DAY });
  rig.flip();
  rig.wall += 4 * DAY;
  rig.flip();
  expect(rig.events.map(({ kind, timeDoubtful }) => [kind, timeDoubtful])).toEqual([
    ["above", true],
    ["clock-set", undefined],
    ["cleared", undefined],
  ]);
});

it("names the expensive fields to the source, asks within the budget, and marks what it stores", async () => {
  const random = new Random(1);
  let onDemand = [];
  const source = {
    setOnDemand(fields) {
      onDemand = [...fields];
    },
    request: (field) => rig.host.reading(new Map([[field, 0.1 * random.normal()]])),
  };
  const rig = await testRig(
    { watches: { co: { type: "change", cheap: "mox", expensive: "ref", budget: 0.1 } } },
    { source },
  );
  for (let i = 0; i < 1000; i++) {
    rig.step({ mox: random.normal() });
    await null;
  }
  rig.agent.store.flush();
  const reads = rig.agent.store.query((queries) => [...queries.readings("ref")]);
  expect(onDemand).toEqual(["ref"]);
  expect(reads.length).toBeGreaterThan(10);
  expect(reads.length).toBeLessThanOrEqual(100);
  expect(reads.filter(({ expensive }) => expensive)).toHaveLength(rig.agent.snapshot().expensiveReads);
});

it("counts skipped input, and closes after a restart a fault that was open before it", async () => {
  const first = await testRig();
  first.host.skipped("bad checksum", 2);
  first.host.skipped("bad checksum");
  for (let i = 0; i < 3; i++) first.host.fault("unplugged", "the port is gone");
  expect(first.agent.snapshot().sources[0].skipped).toEqual({ "bad checksum": 3 });
  await first.agent.stop();
  const rig = await testRig({ dataDir: first.dataDir });
  rig.host.recovered();
  await until(() => rig.events.length);
  expect([...first.kinds(), ...rig.kinds()]).toEqual(["unplugged", "recovered"]);
});
