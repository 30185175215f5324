import { describe, expect, it } from "vitest";
import { plant } from "../bench/recordings/labelled.js";
import { load, run } from "../bench/recordings/run.js";
import { describeUntruth, untruths } from "../bench/recordings/truth.js";
import { lacksRecordings } from "./support/needs.js";

describe("the check of sentences", () => {
  const readings = [0, 1, 2, 3].map((hour) => ({
    source: "site",
    time: Date.UTC(2025, 0, 1, hour),
    fields: new Map([
      ["flow", [1.04, 3.2, 2.5, 90][hour]],
      ["pump", hour % 2],
    ]),
  }));
  const said = (summary, rest = {}) => ({
    type: "change",
    kind: "level",
    channels: [summary.includes("pump") ? "pump" : "flow"],
    detectedAt: "2025-01-01T02:00:00.000Z",
    summary,
    ...rest,
  });
  const broken = (...events) => untruths(readings, events).map(({ rule }) => rule);

  it.each([
    ["flow rose from 1.0 to 3.20 L/min", []],
    ["flow rose from -976 to -31.8", ["level"]],
    ["flow rose from 1.04 to 90.0", ["level"]],
    ["flow spiked to 3.2 L/min from 0.5 for one reading", ["level"]],
    ["the rate of flow rose from 10 to 20 an hour", []],
    ["flow has been creeping up by 9 a day for 2 h, and its trend line is at 4.39", []],
    ["flow has been above -Infinity for 2 h", ["finite"]],
    ["flow is at 2.5; it usually kept between 3.0 and 2.0", ["range"]],
    ["flow stepped up between 23:30:00 and 01:15:00 UTC", []],
    ["pump usually rises to 1.00 by this time of day, but is at 0.822", ["yes/no"]],
    ["pump has averaged 0.82 for 2 h", []],
  ])("judges: %s", (summary, rules) => expect(broken(said(summary))).toEqual(rules));

  it.each([Number.NaN, Number.POSITIVE_INFINITY, null, undefined])("finds %s in a payload", (value) => {
    expect(broken(said("flow changed", { evidence: { usual: [1, value] } }))).toEqual(["finite"]);
  });

  it("tells a return from part of one", () => {
    const move = (summary, before, after) => said(summary, { before: { mean: before }, after: { mean: after } });
    const rise = { ...move("flow rose from 1.04 to 3.20", 1.04, 3.2), onsetAt: "2025-01-01T01:00:00.000Z" };
    const fall = (to) => move(`flow fell from 3.20 to ${to}, back to where it was`, 3.2, to);
    expect(broken(rise, fall(1.1))).toEqual([]);
    expect(broken(rise, fall(2.51))).toEqual(["back"]);
  });
});

// `npm run bench:recordings -- sentences` checks every recording in full.
describe.skipIf(lacksRecordings())("events on public recordings", () => {
  it.each([
    ["a river's failing probes and their codes", "river/main-street.csv.gz", /./, "2019-01-01", "2019-01-28"],
    ["a river's codes alone", "river/main-street.csv.gz", /_qual$/, "2019-01-01", "2020-01-01"],
    ["a solar array", "life/solar.csv.gz", /./, "2011-01-01", "2012-01-01"],
    ["a network's pumps", "network/ctown.csv.gz", /^[FS]_PU(?:2|4|7|8|10)$/, "2015-07-01", "2015-09-15"],
    ["a water meter", "meters/meter3.csv.gz", /./, "2017-01-01", "2019-01-01"],
    ["a running total", "house/gas.csv.gz", /^counter$/, "2000-01-01", "2020-01-01"],
  ])("are true of %s", async (_, file, columns, from, to) => {
    const all = await load(file, (column) => columns.test(column));
    const readings = all.filter(({ time }) => time >= Date.parse(from) && time < Date.parse(to));
    const { events } = run(readings);
    expect(events.length).toBeGreaterThan(0);
    expect(untruths(readings, events).map(describeUntruth)).toEqual([]);
  });

  it.each(["d18_te", "d06_te"])("are true of a plant that swings, or stops: %s", (name) => {
    const readings = plant(`plant/${name}.dat.gz`).readings.slice(0, 420);
    expect(untruths(readings, run(readings).events).map(describeUntruth)).toEqual([]);
  });
});
