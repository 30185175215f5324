import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { eventLine, formatTime } from "../../src/cli/terminal.js";
import { Random } from "../../src/math/random.js";
import { settings as released, START, STORED_ROWS } from "../store/released/station.js";
import { LIMIT } from "../support/agent.js";
import { jsonLines, sentinode, tempFolder, writeTemp } from "../support/command.js";
import { testRig } from "../support/fixtures.js";

const WATCHES = {
  flow: { type: "change", channel: "flow" },
  heat: { type: "change", channel: "heat" },
  door: { ...LIMIT, channel: "door", severity: "info" },
};

function commandsOn(settings) {
  const config = writeTemp("config.json", { gateway: "gw", ...settings });
  return (...args) => sentinode([...args, "--config", config]);
}

/** A pump whose flow falls, and which runs hot two minutes later. */
async function pump() {
  const rig = await testRig({ watches: WATCHES });
  const random = new Random(1);
  const hold = (flow, heat, seconds, door = 0) => {
    for (let t = 0; t < seconds; t++)
      rig.step({ flow: flow + 0.2 * random.normal(), heat: heat + 0.2 * random.normal(), door });
  };
  hold(32, 50, 400);
  const run = commandsOn({ dataDir: rig.dataDir, watches: WATCHES });
  const fail = () => {
    hold(20, 50, 120);
    hold(20, 60, 120);
    return ["flow", "heat"].map((name) => rig.events.find(({ watch }) => watch === name));
  };
  return { rig, hold, run, fail };
}

describe("incidents", () => {
  it("lists each open one with its alarms and its delayed page, with the agent running or stopped", async () => {
    const { rig, run, fail } = await pump();
    const [fall, heat] = fail();
    const { pagesAt } = rig.agent.snapshot().incidents[0].alarms[1];
    const alarms = [{ watch: "flow" }, { watch: "heat", pagesAt }];
    const running = run("incidents", "--json");
    expect(jsonLines(running.stdout)).toMatchObject([{ id: fall.id, state: "open", pages: 1, alarms }]);
    expect(running.stderr).toBe("");
    const [, first, second] = run("incidents").stdout.split("\n");
    expect(first).toMatch(new RegExp(`^${fall.id} +open +1 +warning .* flow +flow fell`));
    expect(second).toContain(`${heat.summary} (pages at ${formatTime(pagesAt)}, if it still stands)`);
    expect(run("status").stdout).toContain(`gw is running.\n\n${run("incidents").stdout}`);
    expect(JSON.parse(run("status", "--json").stdout).incidents).toEqual(jsonLines(running.stdout));
    await rig.agent.stop();
    expect(run("incidents", "--json")).toMatchObject({
      status: 0,
      stdout: running.stdout,
      stderr: expect.stringContaining("is stopped"),
    });
  });

  it("gives the time at which a delayed page does come", async () => {
    const { rig, hold, run, fail } = await pump();
    fail();
    const [{ alarms }] = jsonLines(run("incidents", "--json").stdout);
    hold(20, 60, 900);
    expect(rig.events.findLast(({ page }) => page)).toMatchObject({ watch: "heat", detectedAt: alarms[1].pagesAt });
  });

  it("has none before a fault and after its repair", async () => {
    const { hold, run, fail } = await pump();
    expect(run("incidents").stdout).toBe("No incident is open.\n");
    fail();
    hold(32, 50, 120);
    expect([run("incidents").stdout, run("incidents", "--json").stdout]).toEqual(["No incident is open.\n", ""]);
  });

  it("does not claim to know of a folder in which no agent has run", () => {
    expect(commandsOn({ dataDir: tempFolder() })("incidents")).toMatchObject({ status: 2, stdout: "" });
  });

  it.each([1, 2])(
    "says that it cannot know of release %i's database, until the agent has opened it",
    async (format) => {
      const settings = { ...released, dataDir: tempFolder() };
      const stored = readFileSync(new URL(`../store/released/format-${format}.db.gz`, import.meta.url));
      writeFileSync(join(settings.dataDir, "sentinode.db"), gunzipSync(stored));
      const run = commandsOn(settings);
      const unknown = expect.stringContaining("an earlier release wrote this database");
      expect(run("incidents", "--json")).toMatchObject({ status: 2, stdout: "", stderr: unknown });
      expect(run("status")).toMatchObject({ status: 0, stdout: unknown });
      const [page] = jsonLines(run("events", "--pages", "--json").stdout);
      expect(run("show", page.id).stdout).toMatch(
        /paged +yes; .* did not record why\nincident +its end is not on record/,
      );
      await (await testRig(settings, { wall: START + 1000 * STORED_ROWS })).agent.stop();
      expect(run("incidents").status).toBe(0);
    },
  );
});

it("says in show why an event paged or did not, and whether its incident is over", async () => {
  const { rig, hold, run, fail } = await pump();
  const [fall, heat] = fail();
  const shown = ({ id }) => run("show", id).stdout;
  expect(shown(fall)).toMatch(/paged +yes: it is the first alarm.*less than a week.*\nincident +still open\n/);
  expect(shown(heat)).toMatch(
    /paged +no: its incident paged a short while ago.*\nincident +still open; .* pages at 2026/,
  );
  hold(32, 50, 120, 9);
  const end = rig.events.find(({ resolved }) => resolved);
  expect(shown(fall)).toContain(`over since ${formatTime(end.detectedAt)}, resolved by ${end.id}: ${end.summary}`);
  expect(shown(end)).toContain("resolved by this event");
  expect(JSON.parse(run("show", fall.id, "--json").stdout).outcome).toMatchObject({ state: "resolved", by: end.id });
  const door = shown(rig.events.find(({ watch }) => watch === "door"));
  expect(door).toMatch(/paged +no: its severity is info/);
  expect(door).not.toMatch(/^incident/m);
});

it("marks every page of an incident, and its resolution, in each list of events", async () => {
  const { rig, hold, run, fail } = await pump();
  const [fall] = fail();
  hold(20, 60, 900);
  hold(32, 50, 120);
  await rig.agent.stop();
  const marked = rig.events.filter(({ page, resolved }) => page || resolved);
  expect(marked.map(({ incident }) => incident)).toEqual([fall.id, fall.id, fall.id]);
  const marks = (text, pattern) => [...text.matchAll(pattern)].map(([, mark]) => mark);
  const expected = ["page", "page", "resolved"];
  expect(marks(run("events").stdout, / (page|resolved) +change /g)).toEqual(expected);
  expect(marks(rig.events.map(eventLine).join("\n"), /\[(page|resolved)\]/g)).toEqual(expected);
  expect(marks(run("replay", writeTemp("all.csv", run("export").stdout)).stdout, /\[(page|resolved)\]/g)).toEqual(
    expected,
  );
  const { stdout } = run("export", "events");
  expect(stdout).toMatch(/,summary,page,resolved,reason\n/);
  expect(marks(stdout, /,(true,,\w+|,true,\w+)$/gm)).toEqual(["true,,new", "true,,another", ",true,recovery"]);
});
