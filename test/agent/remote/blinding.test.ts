import { describe, expect, it } from "vitest";
import { blindedBy } from "../../../src/agent/remote/blinding.js";
import { outcomeOf } from "../../../src/agent/remote/outcome.js";
import { parseConfig } from "../../../src/config/load.js";
import { Pipeline } from "../../../src/pipeline/pipeline.js";

const limit = (channel, more) => ({ type: "limit", channel, above: 100, ...more });
const SITE = {
  sources: { a: { type: "serial", path: "/dev/a" }, b: { type: "serial", path: "/dev/b" } },
  channels: { room: { field: "t1" }, on: { field: "d1" }, inlet: { field: "p1" }, drop: { formula: "inlet - p2" } },
  watches: {
    warm: limit("room"),
    dry: limit("flow", { when: "on == 1" }),
    clog: limit("drop"),
    eye: { type: "grid", channel: "cam" },
    hot: limit("cam.max"),
    quiet: limit("door"),
  },
};
const FIELDS = { t1: 4, t2: 4, d1: 1, p1: 3, p2: 2, flow: 30, linkquality: 90, cam: new Float64Array(64).fill(20) };

/** The watches that are said to go blind, and the channels that a real pipeline then stops sampling. */
function tried(patch, site = SITE) {
  const before = parseConfig(site);
  const sampled = new Set();
  const sink = { events() {}, sample: ({ name }) => sampled.add(name), frame: (name) => sampled.add(name) };
  const identity = { gateway: "gw", epoch: "e", nextSeq: 1 };
  const pipeline = Pipeline.create({ settings: before, identity, sink, sources: ["a", "b"] });
  let time = 0;
  const listen = (ms) => {
    for (const end = time + ms; time < end; time += 1000) {
      sampled.clear();
      pipeline.push({ source: "a", time, fields: new Map(Object.entries(FIELDS)) });
    }
    return [...sampled];
  };
  const had = listen(20_000);
  const after = outcomeOf({ kind: "patch", patch }, 1, before, undefined).config;
  const lines = blindedBy(before, after, pipeline.heard());
  pipeline.reconfigure(after, ["a", "b"]);
  const has = listen(20_000);
  return {
    lines,
    watches: lines.map((line) => line.split(" ")[2]),
    gone: had.filter((name) => !has.includes(name)).sort(),
  };
}

describe("an update that blinds a watch", () => {
  it.each([
    ["a dropped name", { channels: { room: null } }, ["warm"], ["room"], /of the field t1, is gone/],
    ["a changed field", { channels: { room: { field: "t9" } } }, ["warm"], ["room"], /no source has given a field t9/],
    ["a changed source", { channels: { room: { source: "b" } } }, ["warm"], ["room"], /b has not given a field t1/],
    ["a removed formula", { channels: { drop: null } }, ["clog"], ["drop"], /works it out, is gone/],
    ["a formula's input", { channels: { inlet: null } }, ["clog"], ["drop", "inlet"], /without inlet/],
    ["a mistyped formula", { channels: { drop: { formula: "inlte - p2" } } }, ["clog"], ["drop"], /did you mean inlet/],
    ["a condition's input", { channels: { on: null } }, ["dry"], ["on"], /without on/],
    ["a mistyped condition", { watches: { warm: { when: "flwo > 1" } } }, ["warm"], [], /did you mean flow/],
    ["a mistyped channel", { watches: { dry: { channel: "flwo" } } }, ["dry"], [], /did you mean flow/],
    ["ignored pixels", { ignore: ["cam.*"] }, ["eye", "hot"], ["cam", "cam.max", "cam.median"], /pixels are ignored/],
    [
      "a frame that is one no more",
      { channels: { cam: { width: 0 } } },
      ["eye", "hot"],
      ["cam", "cam.max", "cam.median"],
      /frame/,
    ],
  ])("is found for %s", (_, patch, watches, gone, cause) => {
    const found = tried(patch);
    expect(found).toMatchObject({ watches, gone });
    expect(found.lines[0]).toMatch(cause);
  });

  it("is found where `ignore` takes a default watch's channel, but not one that nothing watches", () => {
    const site = { sources: SITE.sources };
    expect(tried({ ignore: ["t*"] }, site)).toMatchObject({ watches: ["t1", "t2"], gone: ["t1", "t2"] });
    expect(tried({ ignore: ["link*"] }, site)).toMatchObject({ watches: [], gone: ["linkquality"] });
  });

  it("is found where a default watch's formula loses its input", () => {
    expect(tried({ channels: { inlet: null } }, { ...SITE, watches: undefined }).watches).toEqual(["drop"]);
  });
});

it.each([
  ["a calibration", { channels: { room: { offset: 1 } } }, []],
  ["another field that has been heard", { channels: { room: { field: "t2" } } }, ["t2"]],
  ["the source that has the field", { channels: { room: { source: "a" } } }, []],
  ["`ignore` on fields that are named", { ignore: ["flow", "t1", "p2", "cam.3"] }, []],
  ["a channel that goes with its watch", { channels: { room: null }, watches: { warm: null } }, ["room"]],
  ["a watch that waits for its channel", { watches: { leak: limit("wet") } }, []],
  [
    "a new watch whose condition waits for its channel",
    { watches: { cold: limit("room", { when: "door == 0" }) } },
    [],
  ],
  ["a change to a watch that has never had a reading", { watches: { quiet: { channel: "hatch" } } }, []],
])("lets through %s", (_, patch, gone) => {
  expect(tried(patch)).toMatchObject({ watches: [], gone });
});
