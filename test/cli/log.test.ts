import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { jsonLines, sentinode, startSentinode, until, writeTemp } from "../support/command.js";
import { FALL_AT, FORMULA, MARKUP, START, startLogged } from "../support/logged.js";

async function stopped() {
  const rig = await startLogged();
  await rig.agent.stop();
  return { ...rig, run: (...args) => sentinode([...args, "--config", rig.config]) };
}

const at = (seconds) => new Date(START + seconds * 1000).toISOString();

describe("events", () => {
  it("picks by watch, type, time and count", async () => {
    const { run, events, fall } = await stopped();
    const listed = (...flags) => jsonLines(run("events", "--json", ...flags).stdout);
    expect(listed()).toEqual(events);
    expect(listed("--watch", "flow", "--type", "change")).toEqual([fall]);
    expect(listed("--since", fall.detectedAt, "--until", fall.detectedAt)).toContainEqual(fall);
    expect(listed("--until", at(FALL_AT - 1))).toEqual([]);
    expect(listed("--pages")).toEqual(events.filter(({ page }) => page));
    expect(listed("--pages").length).toSatisfy((count) => count > 0 && count < events.length);
    expect(listed("--last", "2")).toEqual(events.slice(-2));
    expect(run("events", "--watch", "flwo").stderr).toContain("did you mean flow?");
    for (const since of ["2", "2026-02-30"]) {
      expect(run("events", "--since", since)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("such as 2h"),
      });
    }
  });

  it("lines up its columns, with no colour in a pipe", async () => {
    const { run, events } = await stopped();
    const { stdout } = run("events", "--watch", "flow");
    const [heading, row] = stdout.split("\n");
    expect(row.indexOf(events.find(({ watch }) => watch === "flow").summary)).toBe(heading.indexOf("SUMMARY"));
    expect(stdout).not.toContain("\x1b");
  });

  it("follows a running agent, and prints each event once", async () => {
    const rig = await startLogged();
    const follower = startSentinode(["events", "--follow", "--json", "--config", rig.config]);
    await until(() => jsonLines(follower.stdout).length === rig.events.length);
    rig.step({ [MARKUP]: 0 });
    await until(() => follower.stdout.includes("no longer"));
    expect(await follower.stop("SIGINT")).toBe(0);
    expect(jsonLines(follower.stdout)).toEqual(rig.events);
  });
});

it("gives in status each watch's state and level", async () => {
  const { stdout } = (await stopped()).run("status");
  expect(stdout).toMatch(
    /gw is stopped[\s\S]*\nprobe +\w+ +3600 [\s\S]*\nflow +change +in alarm +(29\.9|30\.0)\d* L\/min/,
  );
  expect(stdout).toMatch(/limit +in alarm/);
  const calm = await startLogged({}, FALL_AT - 1);
  await calm.agent.stop();
  expect(sentinode(["status", "--config", calm.config]).stdout).toMatch(/\nflow +change +watching +3[12]\.\d+ L\/min/);
});

it("says in status and check what each channel is taken for, and which nothing watches", async () => {
  const rig = await startLogged({ channels: { mode: { role: "housekeeping" } } });
  await rig.agent.stop();
  const sources = { probe: { type: "serial", path: "/dev/ttyUSB0" } };
  const settings = { ...JSON.parse(readFileSync(rig.config, "utf8")), sources };
  const said = (command, more) =>
    sentinode([command, "--config", writeTemp("c.json", { ...settings, ...more })]).stdout;
  for (const command of ["status", "check"]) {
    expect(said(command)).toContain("housekeeping, only stored: mode");
    expect(said(command)).toContain(`nothing watches ${FORMULA};`);
  }
  expect(said("check", { defaults: true })).not.toContain("nothing watches");
});

describe("show", () => {
  it("plots a change high before its onset and low after, with its explanation", async () => {
    const { run, fall, events } = await stopped();
    const { stdout } = run("show", fall.id);
    const rows = stdout.split("\n").filter((line) => /[│┤]/.test(line));
    const detection = /^.*└.*?▲/m.exec(stdout)[0].length - 1;
    const dots = (row) => [...row].flatMap((mark, column) => (/[\u2801-\u28ff]/.test(mark) ? column : []));
    expect(Math.max(...dots(rows[0]))).toBeLessThanOrEqual(detection);
    expect(Math.min(...dots(rows.at(-1)))).toBeGreaterThanOrEqual(detection - 2);
    const explanation = events.find(({ about }) => about === fall.id);
    expect(stdout).toMatch(/verdict +step\n[\s\S]*onset, 95% +2026-03-09 00:06:/);
    expect(stdout).toContain(explanation.summary);
    expect(run("show", String(explanation.seq)).stdout).toBe(stdout);
    const { channels, ...detail } = JSON.parse(run("show", String(fall.seq), "--json").stdout);
    expect(detail).toMatchObject({ event: fall, explanation });
    expect(channels[0].points.find(([, value]) => value < 31)[0]).toBe(START + FALL_AT * 1000);
  });

  it("says where to look for an id that is not stored", async () => {
    const { status, stderr } = (await stopped()).run("show", "gw:other:1");
    expect([status, stderr]).toEqual([2, expect.stringContaining("`sentinode events` lists")]);
  });
});

describe("export", () => {
  it("keeps formulas as text, and negative numbers as numbers", async () => {
    const lines = (await stopped()).run("export").stdout.split("\n");
    expect(lines).toHaveLength(1 + 3600 + 1);
    expect(lines[0]).toBe("time,channel,value,unit");
    expect(lines[3]).toMatch(/^2026-03-09T00:00:01.000Z,'=1\+1,-[23]\.\d+,$/);
    expect([lines[4], lines.at(-2)]).toEqual([`${at(1)},mode,''=x,`, `${at(900)},mode,"'@say ""a,b""",`]);
  });

  it.each([[[]], [["--json"]]])("is replayed to the same events and texts, with %j", async (flags) => {
    const { run, events } = await stopped();
    const file = writeTemp("export.txt", run("export", ...flags).stdout);
    const replayed = jsonLines(run("replay", file, "--json", "--report", `${file}.html`).stdout);
    const gist = (list) =>
      list.map(({ type, detectedAt, onsetAt, summary }) => ({ type, detectedAt, onsetAt, summary }));
    expect(replayed.pop()).toMatchObject({
      skipped: 0,
      channels: ["flow", MARKUP, FORMULA, "mode"],
      units: { flow: "L/min" },
    });
    expect(gist(replayed)).toEqual(gist(events));
    expect(readFileSync(`${file}.html`, "utf8")).toContain(JSON.stringify(["'=x", '@say "a,b"']));
  });

  it.each([[[]], [["--json"]]])("writes events, which replay refuses with the way out, with %j", async (flags) => {
    const { run, fall } = await stopped();
    const { stdout } = run("export", "events", ...flags);
    expect(stdout).toContain(fall.summary);
    const replayed = sentinode(["replay", "-"], { input: stdout });
    expect([replayed.status, replayed.stderr]).toEqual([2, expect.stringContaining("sentinode export readings")]);
  });

  it("picks channels and times", async () => {
    const { run } = await stopped();
    const rows = jsonLines(run("export", "--json", "--channel", FORMULA, "--since", at(10), "--until", at(11)).stdout);
    expect(rows.map(({ time, channel }) => [time, channel])).toEqual([
      [at(10), FORMULA],
      [at(11), FORMULA],
    ]);
    expect(run("export", "--channel", "flw").stderr).toContain("did you mean flow?");
  });
});
