import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { createDetector } from "../../src/library.js";
import { eventSchema } from "../../src/model/event-schema.js";
import { startRig } from "../support/agent.js";
import { jsonLines, sentinode, tempFolder, writeTemp } from "../support/command.js";
import { BACKWASH, play } from "../support/site.js";
import { laterRows } from "./released/faults.js";
import { DIES_AT, fridgeRows, STORED_MINUTES } from "./released/fridge.js";
import { rows, START, STORED_ROWS, settings } from "./released/station.js";

const folder = new URL("released/", import.meta.url);

const stored = (name) => gunzipSync(readFileSync(new URL(name, folder)));
const formats = readdirSync(folder).flatMap((name) => /^(format-\d+)\.db\.gz$/.exec(name)?.[1] ?? []);

function startOn(format) {
  const dataDir = tempFolder();
  writeFileSync(join(dataDir, "sentinode.db"), stored(`${format}.db.gz`));
  return startRig({ ...settings, timezone: "UTC", dataDir }, { wall: START + 1000 * STORED_ROWS });
}

describe.each(formats)("each watch goes on from %s", (format) => {
  const theirs = jsonLines(readFileSync(new URL(`${format}.events.jsonl`, folder), "utf8"));
  const firstOf = (events, watch) => events.find((event) => event.watch === watch && event.type !== "explanation");

  /** The faults begin at once, so only a watch that has kept what it learned finds its own as soon as its release did. */
  function expectSameFaults(events) {
    for (const watch of Object.keys(settings.watches)) {
      const [was, is] = [firstOf(theirs, watch), firstOf(events, watch)];
      expect([watch, is?.kind]).toEqual([watch, was.kind]);
      expect(Date.parse(is.detectedAt) - Date.parse(was.detectedAt)).toBeLessThanOrEqual(10_000);
    }
    expect(events.filter(({ kind }) => kind === "relearning")).toEqual([]);
    // The flow was below its limit when the state was stored, and has come back.
    expect(firstOf(events, "low").incident).toMatch(/:1$/);
    expect(events.filter(({ channels, page }) => page && channels.includes("flow"))).toEqual([]);
  }

  it("whose events are valid, and come from every watch", () => {
    for (const event of theirs) eventSchema.parse(event);
    expect(new Set(theirs.map(({ watch }) => watch))).toEqual(new Set(Object.keys(settings.watches)));
  });

  it("in a database", async () => {
    const rig = await startOn(format);
    for (const { values } of laterRows()) rig.step(values);
    await rig.agent.stop();
    expectSameFaults(rig.events);
  });

  it("in what the library saved", () => {
    const detector = createDetector({ ...settings, timezone: "UTC" }, stored(`${format}.save.gz`));
    expectSameFaults([...laterRows()].flatMap(({ values, time }) => detector.push(values, time)));
  });
});

it.each(formats)("opens %s whole, and goes on from it", async (format) => {
  const station = rows();
  const earlier = Array.from({ length: STORED_ROWS }, () => station.next().value);

  const rig = await startOn(format);
  const { dataDir } = rig.agent.config;
  const { watches, backlog } = rig.agent.snapshot();
  expect(watches.map(({ name, phase }) => [name, phase])).toEqual(
    Object.keys(settings.watches).map((name) => [name, "watching"]),
  );
  expect(backlog).toBe(3);
  expect(rig.agent.snapshot().incidents).toMatchObject([{ id: expect.stringMatching(/:1$/), state: "open" }]);
  for (let row = 0; row < 20; row++) rig.step(station.next().value);
  expect([rig.agent.snapshot().incidents, rig.events.filter(({ resolved }) => resolved).length]).toEqual([[], 1]);
  await rig.agent.stop();

  const config = ["--config", writeTemp("config.yaml", JSON.stringify({ dataDir })), "--json"];
  const events = jsonLines(sentinode(["events", ...config]).stdout).map(
    ({ seq, type, kind }) => `${seq} ${type} ${kind}`,
  );
  expect(events).toEqual([
    "1 limit below",
    "2 change level",
    "3 explanation level",
    "4 limit cleared",
    "5 change level",
  ]);
  const flow = jsonLines(sentinode(["export", ...config]).stdout).filter(({ channel }) => channel === "flow");
  expect(flow.slice(0, STORED_ROWS).map(({ value }) => value)).toEqual(earlier.map((row) => row.flow));
});

it("mutes a look-alike by the lessons of format 2", async () => {
  const dataDir = tempFolder();
  writeFileSync(join(dataDir, "lessons.jsonl"), readFileSync(new URL("format-2.lessons.jsonl", folder)));
  const rig = await startRig({ watches: undefined, dataDir });
  await rig.agent.teacher.refresh();
  play(rig, [{ at: 400, moves: BACKWASH }], 600, 2);
  await rig.agent.stop();
  expect(rig.events.find(({ kind }) => kind === "level")).toMatchObject({
    severity: "info",
    resembles: { name: "backwash" },
  });
});

it.each(readdirSync(folder).filter((name) => name.endsWith(".memory.gz")))("knows what is usual from %s", (name) => {
  const detector = createDetector({ timezone: "UTC" }, stored(name));
  expect(detector.watches().map(({ phase }) => phase)).toEqual(["watching", "watching", "watching"]);
  const events = fridgeRows()
    .slice(STORED_MINUTES)
    .flatMap(({ values, time }) => detector.push(values, time));
  const minuteOf = ({ detectedAt }) => (Date.parse(detectedAt) - START) / 60_000 - DIES_AT;
  expect(events.filter(({ page }) => page).map(minuteOf)[0]).toSatisfy((minute) => minute > 0 && minute < 90);
  expect(events.find(({ kind }) => kind === "unusual").summary).toMatch(/for 2 weeks/);
});

it.each(formats)("makes a record of %s as it is, with the figures of its export", (format) => {
  const dataDir = tempFolder();
  writeFileSync(join(dataDir, "sentinode.db"), stored(`${format}.db.gz`));
  const config = writeTemp("c.json", { ...settings, timezone: "UTC", dataDir });
  const run = (...args) => jsonLines(sentinode([...args, "--json", "-c", config]).stdout);
  const [{ channels, incidents, notes }] = run("report", new Date(START).toISOString().slice(0, 7));
  const values = run("export", "--channel", "flow").map(({ value }) => value);
  const flow = channels.find(({ name }) => name === "flow");
  expect(flow).toMatchObject({ count: values.length, min: Math.min(...values), max: Math.max(...values) });
  expect(flow.outOfRange.leastMs).toBeGreaterThan(0);
  expect(incidents[0]).toMatchObject({ watches: expect.arrayContaining(["low"]), state: "unknown" });
  expect(notes.join()).toContain("did not note its limits");
});
