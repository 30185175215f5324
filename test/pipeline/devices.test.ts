import { describe, expect, it } from "vitest";
import { port, topic } from "../support/heard.js";
import { makePipeline, noise, pagesOf, START, series } from "../support/signals.js";

const draw = noise(3);
const near = (level) => Number((level + 0.1 * draw()).toFixed(2));
const MINUTE = 60_000;
const kinds = (run) => run.events.map(({ kind }) => kind);

describe("sensors that share a port", () => {
  it.each([
    ["id=1 t=4.5\nid=2 t=-18.5", "id-1.t", "id-2.t"],
    ["Sensor: 1 t: 4.5\nSensor: 2 t: -18.5", "Sensor-1.t", "Sensor-2.t"],
    ["node1 t=4.5 rh=1\nnode2 t=-18.5 rh=1", "node1.t", "node2.t"],
    ["Sensor 1: t=4.5\nSensor 2: t=-18.5", "Sensor-1.t", "Sensor-2.t"],
    ["[fridge] t=4.5 rh=1\n[freezer] t=-18.5 rh=1", "fridge.t", "freezer.t"],
    ["mac=AA:BB:CC:00:00:01 t=4.5\nmac=AA:BB:CC:00:00:02 t=-18.5", "AA:BB:CC:00:00:01.t", "AA:BB:CC:00:00:02.t"],
    ["Fridge:\nt: 4.5\nFreezer:\nt: -18.5", "Fridge.t", "Freezer.t"],
    ["--- Probe 1 ---\nt: 4.5\n--- Probe 2 ---\nt: -18.5", "Probe-1.t", "Probe-2.t"],
    ["Sensor 0\n4.5\nSensor 1\n-18.5", "Sensor-0.value", "Sensor-1.value"],
    ["channel: 0\nt: 4.5\nchannel: 1\nt: -18.5", "channel-0.t", "channel-1.t"],
    ["I (1) fridge: t=4.5\nI (2) freezer: t=-18.5", "fridge.t", "freezer.t"],
    ["A,4.5\nB,-18.5,60", "A.col2", "B.col2"],
    ["fridge,4.5\nfreezer,-18.5", "fridge.col2", "freezer.col2"],
    ["28-0000000000a1 4.5\n28-0000000000b2 -18.5", "28-0000000000a1.col2", "28-0000000000b2.col2"],
    ["0+4.5\n1-18.5", "0.value", "1.value"],
  ])("are kept apart in %j", (round, fridge, freezer) => {
    const { stored } = port().send(`${round}\n`.repeat(6));
    expect([new Set(stored[fridge]), new Set(stored[freezer])]).toEqual([new Set([4.5]), new Set([-18.5])]);
    for (const values of Object.values(stored)) expect(new Set(values).size).toBe(1);
  });

  it("are kept apart by a column that the header or `fields` names", () => {
    const rows = "1,4.5\n2,-18.5\n".repeat(3);
    for (const run of [port().send(`id,t\n${rows}`), port({ dialect: { fields: ["id", "t"] } }).send(rows)])
      expect(Object.values(run.stored).map((values) => new Set(values).size)).toEqual([1, 1]);
  });

  it.each([
    ['{"id":"a","model":"x","t":4.5}', ["t"]],
    ["Air temp: 4.5 rh: 60", ["Air temp", "rh"]],
    ["DHT:\nt: 4.5\nBMP:\np: 1000", ["t", "p"]],
    ["sensor = 3\t output = 0\nsensor = 7\t output = 1\nsensor = 2\t output = 0", ["sensor", "output"]],
    ["heating,4.5\nheating,4.5\nheating,4.5\nheating,4.5\nidle,4.5", ["col1", "col2"]],
    ["ST,GS,4.5,1\nUS,GS,4.5,1", ["col1", "col2", "col3", "col4"]],
  ])("are not imagined in %j", (round, names) => {
    expect(Object.keys(port().send(`${round}\n`.repeat(6)).stored).sort()).toEqual(names.sort());
  });

  it("skip a reading whose index line was lost, and take a banner for no index", () => {
    const round = "Probe number: 0\nt: 4.5\nProbe number: 1\nt: -18.5\n";
    const run = port().send(`${round.repeat(3)}t: 4.5\n${round}`);
    expect([run.stored["Probe-1.t"].includes(4.5), run.skipped["unclear device"]]).toEqual([false, 1]);
    expect(port().send(`x\nDevice ID: 96\n${"t: 4.5\n".repeat(5)}`).stored).toEqual({ t: [4.5, 4.5, 4.5, 4.5] });
  });
});

describe("devices on one topic", () => {
  const radio = (run, id, t, stepMs = 1000) => run.send("r", { model: "TH", id, t }, { stepMs });

  it("leave the plain names with the first, whoever speaks first after a restart", () => {
    const first = radio(radio(topic("r"), 1, 21), 2, -18);
    const second = radio(radio(topic("r", { saved: { checkpoints: first.pipeline.checkpoints() } }), 2, -18), 1, 21);
    for (const { stored } of [first, second]) expect(stored).toEqual({ t: [21], "TH-2.t": [-18] });
    expect(first.events[0].summary).toMatch(/TH-2 has the same fields as TH-1.*`device`/);
  });

  it("are named by the option, or not split at all", () => {
    const send = (device) =>
      topic("r", { dialect: { device } }).send("r", { id: 1, ch: "A", t: 1 }).send("r", { id: 2, ch: "B", t: 2 });
    expect(send(["ch"]).stored).toMatchObject({ "A.t": [1], "B.t": [2] });
    expect(send([]).stored).toMatchObject({ t: [1, 2] });
  });

  it("bound the strangers, forget them without a page, and take a newcomer that stays", () => {
    const run = topic("r");
    for (let minute = 0; minute < 1600; minute++) {
      radio(run, 1, near(21), MINUTE - 13_000);
      for (let repeat = 0; repeat < 12; repeat++) radio(run, 1000 + minute, 30);
      radio(run, minute > 200 ? 2 : 1, near(minute > 200 ? -18 : 21));
      if (minute === 300) expect(run.pipeline.channels()).toHaveLength(66);
    }
    expect(run.pipeline.channels().map(({ name }) => name)).toEqual(["t", "TH-2.t"]);
    expect([pagesOf(run.events), kinds(run)]).toEqual([[], ["several-devices", "many-devices"]]);
  });

  it("are not made of an id that numbers the messages", () => {
    const run = topic("r");
    for (let id = 0; id < 100; id++) run.send("r", { id, t: 4 });
    expect(run.pipeline.channels().map(({ name }) => name)).toEqual(["t", "id"]);
    expect(run.stored.t.length).toBeGreaterThan(60);
  });
});

describe("a device", () => {
  const report = (run, name) => run.send(`z/${name}`, { a: near(1), b: near(2), c: near(3) }, { stepMs: 5000 });

  it("has its own array, which goes on when another device comes", () => {
    const run = topic("z/+");
    for (let row = 0; row < 600; row++) report(run, "old");
    for (let row = 0; row < 2; row++) report(run, "new");
    const arrays = run.pipeline.watches().filter(({ type }) => type === "array");
    expect(arrays.map(({ name, channels, phase }) => [name, channels[0], phase])).toEqual([
      ["in", "old.a", "watching"],
      ["in.new", "new.a", "learning"],
    ]);
  });

  it("falls silent in one event, and comes back in one", () => {
    const run = topic("z/+");
    for (let row = 0; row < 200; row++)
      for (const name of row < 40 || row > 180 ? ["shed", "hall"] : ["hall"]) report(run, name);
    const health = run.events.filter(({ type }) => type === "health");
    expect(health.map(({ kind, channels }) => [kind, channels])).toEqual([
      ["silent", ["shed.a", "shed.b", "shed.c"]],
      ["recovered", ["shed.a", "shed.b", "shed.c"]],
    ]);
    expect(health[0].summary).toMatch(/^shed has sent no readings/);
  });
});

describe("a channel that two sensors feed", () => {
  const told = (value) =>
    makePipeline()
      .feed({ x: series(3000, value) })
      .events.filter(({ kind }) => kind === "alternating");

  it("is pointed out once", () => {
    expect(told((i) => near(i % 2 ? 21 : -18)).map(({ summary }) => summary)).toEqual([
      expect.stringMatching(/^x alternates between about -1[78]\.\d and 2[01]\.\d; .*`device`/),
    ]);
    expect(told((i) => near([4, 21, 9][i % 3]))).toHaveLength(1);
  });

  it("is not seen in noise, flicker or a switch", () => {
    for (const value of [() => near(5), () => 10 * Math.round(draw()), (i) => i % 2, (i) => (i % 2 ? 21 : 21.1)])
      expect(told(value)).toEqual([]);
  });
});

describe("a payload's own time", () => {
  const seconds = (run, ago) => (run.now + 1000 - ago) / 1000;

  it("dates a batch in either order, whose change then has its true onset", () => {
    const run = topic("l/+");
    for (let hour = 0; hour < 10; hour++) {
      run.now += 60 * MINUTE - 1000;
      const readings = series(60, (i) => ({ ts: seconds(run, i * MINUTE), t: near(hour === 9 && i < 30 ? 9 : 4) }));
      run.send("l/a", { id: "x", readings });
    }
    expect(run.storedAt["a.t"]).toEqual(series(600, (i) => START + (i + 1) * MINUTE));
    expect(pagesOf(run.events).map(({ onsetAt }) => Date.parse(onsetAt))).toEqual([run.now - 29 * MINUTE]);
  });

  it("is SenML's, from its base or from now", () => {
    const run = topic("s");
    run.send("s", [
      { bt: seconds(run, 60_000), n: "t", v: 1 },
      { n: "t", t: 30, v: 2 },
      { bt: 0, n: "t", t: -10, v: 3 },
    ]);
    expect([run.stored.t, run.storedAt.t.map((time) => run.now - time)]).toEqual([
      [1, 2, 3],
      [60_000, 30_000, 10_000],
    ]);
  });

  it.each([
    ["in 1970", -START],
    ["a year ahead", 365 * 1440 * MINUTE],
    ["an hour behind", -60 * MINUTE],
  ])("gives way to the arrival where the clock is %s, and disturbs no other device", (_, error) => {
    const run = topic("z/+");
    for (let row = 0; row < 20; row++) {
      run.send("z/odd", { time: new Date(run.now + MINUTE + error).toISOString(), t: 1 }, { stepMs: MINUTE });
      run.send("z/good", { t: 1 }, { stepMs: 0 });
    }
    const arrivals = series(20, (i) => START + (i + 1) * MINUTE);
    expect([run.storedAt["odd.t"].slice(1), run.storedAt["good.t"], run.events]).toEqual([
      arrivals.slice(1),
      arrivals,
      [],
    ]);
    expect(run.notices).toHaveLength(error === -START ? 0 : 1);
  });

  it("tells a stale retained message from a fresh one", () => {
    const run = topic("z/+");
    for (const [name, ago] of [
      ["old", 60 * MINUTE],
      ["new", MINUTE],
    ])
      run.send(`z/${name}`, { ts: seconds(run, ago), t: 1 }, { retained: true });
    expect([Object.keys(run.stored), run.skipped]).toEqual([["new.t"], { "stale retained message": 1 }]);
  });
});
