import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { impossibleChannels } from "../../src/agent/listed-fields.js";
import { parseConfig } from "../../src/config/load.js";
import { jsonLines, sentinode, startSentinode, tempFolder, until, writeTemp } from "../support/command.js";

const PLC = { type: "modbus", path: "/nonexistent/port", registers: { flow: { address: 0 } } };
const PORT = { path: "/nonexistent/port" };
const check = (file, ...flags) => sentinode(["check", "--config", file, ...flags]);
const problemsOf = (sources, channel, channels) =>
  impossibleChannels(parseConfig({ sources, channels, watches: { w: { type: "change", channel } } }));

describe("a channel that no source can give", () => {
  it("is refused by check with its file and line, and only warned of by run", async () => {
    const folder = tempFolder();
    writeTemp("fleet.yaml", "watches:\n  dry:\n    type: limit\n    channel: flwo\n    below: 2", folder);
    const file = writeTemp("site.yaml", { extends: "fleet.yaml", sources: { plc: PLC } }, folder);
    const message = /fleet.yaml:4: watches.dry.channel is .*flwo.*, which no source gives; did you mean flow\?/;
    expect(check(file)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    const agent = startSentinode(["run", "--config", file]);
    await until(() => (agent.stdout + agent.stderr).includes("is running"));
    expect(agent.stdout + agent.stderr).toMatch(message);
  });

  it.each([
    [PLC, ["flow", "FLOW", "s.flow"], "flow.max"],
    [{ type: "bridge", ...PORT, pins: { gas: "A0" } }, ["gas"], "gass"],
    [{ type: "firmata", ...PORT, i2c: { air: { controller: "BMP280" } } }, ["air.pressure"], "air.humidity"],
    [{ type: "gpio", lines: { door: { line: "GPIO17" } } }, ["door"], "dor"],
    [{ type: "serial", ...PORT, instrument: "sds011" }, ["pm10"], "pm1"],
    [{ type: "serial", ...PORT, pattern: "T(?<t>.+)", requests: { ph: "R" } }, ["t", "ph"], "x.t"],
    [{ type: "command", command: ["x"], pattern: "(?<id>.) (?P<t>.+)" }, ["t", "cellar.t"], "cellar.rh"],
    [{ type: "mqtt", url: "mqtt://127.0.0.1", topic: "a/+", pattern: "(?<t>.+)" }, ["cellar.t"], "rh"],
  ])("is told from those that %j lists", (s, given, other) => {
    expect([...given, other].map((name) => problemsOf({ s }, name).length)).toEqual([...given.map(() => 0), 1]);
  });

  it("is not claimed where a source may give anything, unless the channel names one that lists its fields", () => {
    const sources = { plc: PLC, board: { type: "serial", ...PORT } };
    expect(problemsOf(sources, "flwo")).toEqual([]);
    expect(problemsOf(sources, "q", { q: { source: "plc", field: "flwo" } })).toEqual([
      { path: ["channels", "q", "field"], text: 'is "flwo", which plc does not give; did you mean flow?' },
    ]);
  });

  it("is not a renamed or worked-out one", () => {
    expect(problemsOf({ plc: PLC }, "twice", { q: { field: "flow" }, twice: { formula: "2 * q" } })).toEqual([]);
  });
});

it("refuses a pattern that would be huge once compiled", () => {
  const file = writeTemp("c.yaml", {
    sources: { s: { type: "serial", ...PORT, pattern: "(?<t>((a{1000}){1000}){1000})" } },
  });
  const { status, stderr } = sentinode(["check", "--config", file], { timeout: 10_000 });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/c.yaml:1: sources.s.pattern .*1,000 times in all/)]);
});

describe("a site's file", () => {
  const fleet = (above) => ({
    sources: { s: { type: "command", command: ["echo", '{"t1":7,"token":"hunter2"}'], interval: "100ms" } },
    ignore: ["token"],
    channels: { room: { field: "t1" } },
    watches: { warm: { type: "limit", channel: "room", above }, spare: { type: "change", channel: "room" } },
  });
  const site = (more) => {
    const folder = tempFolder();
    writeTemp("fleet.yaml", fleet(10), folder);
    const file = writeTemp(
      "site.yaml",
      { extends: "fleet.yaml", gateway: "shop", watches: { spare: null }, ...more },
      folder,
    );
    return { folder, file };
  };

  it("is shown merged, without a program's arguments, and with a word on a removal that finds nothing", () => {
    const { stdout, stderr } = check(site({ channels: { rom: null } }).file, "--merged");
    expect([parse(stdout).gateway, parse(stdout).watches]).toEqual(["shop", { warm: fleet(10).watches.warm }]);
    expect(stdout).not.toContain("hunter2");
    expect(stderr).toMatch(/site.yaml:1: channels.rom removes nothing/);
  });

  it("is reloaded with the fleet's, and the agent goes on if that is wrong", async () => {
    const { folder, file } = site();
    const agent = startSentinode(["run", "--config", file]);
    const told = (text) => until(() => (agent.stdout + agent.stderr).includes(text));
    await told("is running as shop");
    for (const [above, news] of [
      ["high", "fleet.yaml:1: watches.warm.above"],
      [5, "room is above 5"],
      [20, "limit #2"],
    ]) {
      writeTemp("fleet.yaml", fleet(above), folder);
      agent.child.kill("SIGHUP");
      await told(news);
    }
    expect(jsonLines(sentinode(["events", "--config", file, "--json"]).stdout)[0]).toMatchObject({
      gateway: "shop",
      watch: "warm",
    });
  });

  it("is replayed as it is, and as updates would leave it", () => {
    const { file } = site();
    const recording = writeTemp("r.csv", "time,t1\n2025-03-13 04:00,3\n2025-03-13 04:10,7\n");
    const replay = (...updates) =>
      sentinode([
        "replay",
        recording,
        "--config",
        file,
        "--json",
        ...updates.flatMap((one) => ["--update", writeTemp("u.yaml", one)]),
      ]);
    const [lower, warmer] = [
      { patch: { watches: { warm: { above: 8 } } } },
      { patch: { channels: { room: { offset: 2 } } } },
    ];
    const pages = (...updates) => jsonLines(replay(...updates).stdout).filter(({ page }) => page).length;
    expect([pages(), pages(lower), pages(warmer), pages(lower, warmer)]).toEqual([0, 0, 0, 1]);
    expect(replay({ channels: {} }).stderr).toMatch(/would refuse .* the watch warm is left without room/);
    expect(replay({ patch: { watches: { warm: { abve: 1 } } } }).stderr).toMatch(/u.yaml: watches.warm.abve .*above/);
    expect(replay({ patch: {}, trends: false }).stderr).toMatch(/u.yaml:1: trends stands beside `patch`/);
  });
});
