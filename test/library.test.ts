import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { createDetector } from "../src/library.js";
import { Random } from "../src/math/random.js";
import { tempFolder, writeTemp } from "./support/command.js";

/** A project that has the package, and none of its dependencies. */
function project() {
  const folder = tempFolder();
  for (const part of ["package.json", "dist"])
    cpSync(part, join(folder, "node_modules/sentinode", part), { recursive: true });
  return folder;
}

const run = (cwd, ...args) => spawnSync(process.execPath, args, { cwd, encoding: "utf8" });

const examples = [...readFileSync("docs/library.md", "utf8").matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
const SEEDED = "let seed = 1; Math.random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;\n";

it.each([
  ["createDetector", /^flow fell from 32/],
  ["MultiFidelityBocd", /^from 2 to 5 at tick 80\d\n\{ runLength: 200, probability: 0\.99\d* \}\n$/],
  ["SubspaceCusum", /^alarm at frame 5[0-4]\d, along -?0\.[4-7],-?0\.[0-2],-?0\.[4-7],/],
])("runs its page's example of %s without the native modules", (name, output) => {
  const folder = project();
  const example = examples.find((code) => code.startsWith(`import { ${name} }`));
  expect(example.trim().split("\n").length).toBeLessThan(20);
  expect(run(folder, writeTemp("example.mjs", SEEDED + example, folder))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(output),
  });
});

it("has types that catch a wrong option", () => {
  const folder = project();
  symlinkSync(realpathSync("node_modules/zod"), join(folder, "node_modules/zod"));
  const source = `import { createDetector, type Event, MultiFidelityBocd, SubspaceCusum } from "sentinode";
    const events: Event[] = createDetector({ watches: { a: { type: "limit", channel: "a", above: 1, for: "5m" } } }).push({ a: 1 });
    createDetector({ sensitivity: "loud" });
    const since: number | undefined = new MultiFidelityBocd({ budgets: [0.1] }).update(1, 0)?.runLength;
    new SubspaceCusum({ channels: 2 }).update(["1", 2]);`;
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--skipLibCheck"];
  const { stdout } = run(
    folder,
    realpathSync("node_modules/typescript/bin/tsc"),
    ...flags,
    writeTemp("use.mts", source, folder),
  );
  expect(stdout.trim().split("\n")).toEqual([
    expect.stringMatching(/^use.mts\(3,.*"loud"/),
    expect.stringMatching(/^use.mts\(5,.*'string'/),
  ]);
});

it("goes on from a saved state as if it had not stopped, asking for expensive reads", () => {
  const options = { timezone: "UTC", watches: { co: { type: "change", cheap: "mox", expensive: "lab", budget: 0.1 } } };
  const play = (detector, from, to) => {
    const told = [];
    for (let tick = from; tick < to; tick++) {
      const [random, level] = [new Random(tick + 1), tick < 700 ? 3 : 6];
      told.push(...detector.push({ mox: level + 0.5 * random.normal() }, tick * 1000));
      for (const field of detector.wanted())
        told.push(field, ...detector.push({ [field]: level + 0.05 * random.normal() }, tick * 1000));
    }
    return told;
  };
  const detector = createDetector(options);
  play(detector, 0, 600);
  const restored = createDetector(options, detector.save());
  const told = play(detector, 600, 1000);
  expect(told).toEqual(expect.arrayContaining(["lab", expect.objectContaining({ kind: "level" })]));
  expect(play(restored, 600, 1000)).toEqual(told);
});

it("names what is wrong with options, values, times and saved states", () => {
  expect(() => createDetector({ watches: { a: { type: "limit", channel: "a", abvoe: 1 } } })).toThrow(
    "did you mean above?",
  );
  expect(() => createDetector().push({ a: [1] })).toThrow("a is of type object");
  expect(() => createDetector().push({ a: 1 }, Number.NaN)).toThrow("the time is NaN");
  expect(() => createDetector({}, new Uint8Array([1, 2]))).toThrow("saved state is damaged");
});

it("measures a fitted texture in a loop that never yields", () => {
  const watches = { rough: { type: "limit", channel: "ir.texture", above: 0.1 } };
  const detector = createDetector({ channels: { ir: { texture: "fitted" } }, watches });
  const frame = (t) => Array.from({ length: 64 }, (_, at) => 20 + Math.sin(at / 3) + 0.1 * Math.sin(at * t));
  const events = Array.from({ length: 12 }, (_, t) => detector.push({ ir: frame(t) }, t * 1000)).flat();
  expect(events.map(({ watch, kind }) => [watch, kind])).toEqual([["rough", "above"]]);
});

it("watches a frame of more pixels than a source would send", () => {
  const detector = createDetector({
    channels: { ir: { width: 120 } },
    watches: { g: { type: "grid", channel: "ir" } },
  });
  for (let t = 0; t < 3; t++) detector.push({ ir: new Float64Array(120 * 90).fill(20 + t) }, t * 1000);
  expect(detector.watches()[0]).toMatchObject({ name: "g", phase: "learning" });
});
