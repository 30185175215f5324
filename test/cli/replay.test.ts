import { describe, expect, it } from "vitest";
import { jsonLines, sentinode, writeTemp } from "../support/command.js";
import { lacksRecordings, recording } from "../support/needs.js";

const INPUT = "time,f,note\n2025-03-13 12:00:00,10,\n2025-03-13 12:01:00,-9999,\n2025-03-13 12:02:00,90,\n";
const replay = (args, config, input = INPUT) =>
  sentinode(["replay", "-", ...args, ...(config ? ["--config", writeTemp("config.yaml", config)] : [])], { input });
const GATEWAY = {
  sources: { board: { type: "serial", path: "/dev/ttyUSB0" } },
  channels: { flow: { source: "board", field: "f", scale: 0.1 } },
  watches: { range: { type: "limit", channel: "flow", above: 5, below: 0 } },
};

it("applies a gateway's configuration, missing codes and a zone to standard input", () => {
  const [event, summary] = jsonLines(
    replay(["--json", "--missing", "-9999", "--timezone", "Europe/Rome"], GATEWAY).stdout,
  );
  expect(event).toMatchObject({ type: "limit", value: 9, detectedAt: "2025-03-13T11:02:00.000Z" });
  expect(summary).toMatchObject({ type: "summary", rows: 3, skipped: 0, channels: ["flow"], expensiveReads: 0 });
});

it("does not scale an export a second time", () => {
  const { stdout } = replay(["--json"], GATEWAY, "time,channel,value,unit\n2025-03-13T12:00:00Z,flow,9,\n");
  expect(jsonLines(stdout)[0].value).toBe(9);
});

it("points out a likely code for a missing value", () => {
  expect(replay([]).stderr).toContain("--missing=-9999");
});

it("lists the columns when the configuration names one that is not there", () => {
  const { status, stderr } = replay([], { watches: { x: { type: "change", channel: "flow" } } });
  expect([status, stderr]).toEqual([2, 'input: the configuration names "flow", but the columns are "f" and "note"\n']);
});

it.each([["nowhere.csv"], ["."], ["-", "--timezone", "Mars"], ["-", "--interval", "5"]])(
  "exits with 2 for %s %s",
  (...args) => {
    expect(sentinode(["replay", ...args], { input: INPUT }).status).toBe(2);
  },
);

describe.skipIf(lacksRecordings())("on public recordings", () => {
  it("tells of the fall in flow and its return", () => {
    const { stdout } = sentinode(["replay", recording("pump/valve1-8.csv"), "--exclude", "anomaly,changepoint"]);
    expect(stdout).toMatch(
      /13:0[45]:\d\d +warning +Volume Flow RateRMS fell.*13:1[12]:\d\d +\w+ +Volume Flow RateRMS rose/s,
    );
  });

  it("finds one change in the cold room, from the minute that it began", () => {
    const events = jsonLines(sentinode(["replay", recording("loggers/hobo-style.csv"), "--json"]).stdout);
    expect(events.filter(({ type }) => type === "change")).toMatchObject([
      { kind: "level", onsetAt: "2025-03-13T12:20:00.000Z", page: true },
      { kind: "unusual", incident: events[0].id },
    ]);
  });
});
