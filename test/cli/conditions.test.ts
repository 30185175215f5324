import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { createDetector } from "../../src/library.js";
import { MINUTE } from "../../src/model/duration.js";
import { COMMAND, jsonLines, sentinode, tempFolder, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";
import { noise, pagesOf, START, series } from "../support/signals.js";

const [, EXAMPLE] = /```yaml\n(.*?)```/s.exec(readFileSync("docs/conditions.md", "utf8"));
const DRY_FROM = 3 * 1440;

function station() {
  const jitter = noise(1);
  let energy = 0;
  return series(DRY_FROM + 300, (t) => {
    const running = Number(t % 60 < 40);
    const near = (level, spread) => Number((level + spread * jitter()).toFixed(3));
    energy += near((t - 1) % 60 < 40 ? 0.2 : 0.01, 0.002);
    const flow = running && near(t < DRY_FROM ? 32 : 5, 0.3);
    return { running, flow, p_in: near(3, 0.02), p_out: near(2.6, 0.02), energy, mode: "auto" };
  });
}

it("runs the manual's example alike in a replay and in the library", () => {
  const rows = station();
  const lines = rows.map((row, t) => [new Date(START + t * MINUTE).toISOString(), ...Object.values(row)].join());
  const file = writeTemp("pump.csv", [`time,${Object.keys(rows[0])}`, ...lines].join("\n"));
  const replayed = jsonLines(sentinode(["replay", file, "--config", writeTemp("c.yaml", EXAMPLE), "--json"]).stdout);
  const detector = createDetector({ ...parse(EXAMPLE), timezone: "UTC" });
  const pushed = rows.flatMap((row, t) => detector.push(row, START + t * MINUTE));
  const gist = (events) =>
    pagesOf(events)
      .filter(({ channels }) => channels.some((name) => ["flow", "drop", "kwh_per_m3"].includes(name)))
      .map(({ watch, detectedAt }) => [watch, (Date.parse(detectedAt) - START) / MINUTE - DRY_FROM]);
  expect(gist(replayed)).toEqual(gist(pushed));
  expect(gist(pushed).filter(([watch]) => watch === "dry")).toEqual([["dry", 7]]);
  expect(gist(pushed).filter(([, minute]) => minute < 0 || minute > 7)).toEqual([]);
});

it("shows conditions in `status` and `check`, exports a formula, and replays that export", async () => {
  const settings = { ...parse(EXAMPLE), dataDir: tempFolder() };
  const rig = await testRig(settings);
  for (const row of station().slice(0, 50)) rig.step(row, MINUTE);
  await rig.agent.stop();
  const sources = { probe: { type: "command", command: ["true"] } };
  const run = (args, edits = {}) =>
    sentinode([...args, "--config", writeTemp("c.yaml", { ...settings, sources, ...edits })]);
  expect(run(["status"]).stdout).toMatch(/drop = p_in - p_out.*dry +limit +waiting [^\n]*when running/s);
  expect(run(["check"]).stdout).toContain("flow below 20 for 5 min, when running, after 2 min to settle");
  expect(run(["check"]).stdout).not.toContain("which no source");
  expect(run(["check"], { channels: { flow: { when: "runing" } } }).stdout).toContain("did you mean running?");
  const exported = run(["export"]).stdout;
  expect(exported).toMatch(/drop.*0\.[34]\d+/s);
  const replayed = run(["replay", writeTemp("export.csv", exported)]);
  expect([replayed.status, replayed.stdout + replayed.stderr]).toEqual([0, expect.not.stringContaining(".drop")]);
});

it("refuses in `check` a name that no register has", () => {
  const sources = { plc: { type: "modbus", host: "localhost", registers: { "p-in": { address: 1 } } } };
  const check = (formula) =>
    sentinode(["check", "--config", writeTemp("c.yaml", { sources, channels: { kpa: { formula } } })]);
  expect(check("p-in * 100")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("write `p-in`, in backticks"),
  });
  expect(check("`p-in` * 100").status).toBe(0);
});

it("loads the parser only for a configuration that has an expression", () => {
  const spy = writeTemp("spy.cjs", 'process.on("exit", () => console.error(Object.keys(require.cache).join()));');
  const isLoadedFor = (config) =>
    sentinode(["check", "--config", writeTemp("c.yaml", config)], {
      env: { NODE_OPTIONS: `--require ${spy}` },
    }).stderr.includes("language.cjs");
  expect([EXAMPLE, { watches: { flow: { type: "change", channel: "flow" } } }].map(isLoadedFor)).toEqual([true, false]);
  const chunks = join(dirname(COMMAND), "chunks");
  expect(
    readdirSync(chunks).filter((name) => readFileSync(join(chunks, name), "utf8").includes("gobbleToken")),
  ).toEqual([]);
});
