import { expect, it } from "vitest";
import { caseFile, caseText, replayed } from "../support/cases.js";
import { read } from "./read.js";
import { workbook } from "./zip.js";

const ROWS = "2026-03-19 10:00,1.5,2.5,3.5,4.5\n2026-03-19 10:10,1.6,2.6,3.6,4.6\n";
const firstRow = (names) => ["2026-03-19T10:00:00Z", Object.fromEntries(names.map((name, at) => [name, at + 1.5]))];

it("reads WeatherLink's two rows of names and its times", async () => {
  const { values, rows } = await read(caseText("file-two-header-rows"));
  expect(rows[0][1]).toEqual({
    "Temp Out": 10,
    "Hi Temp": 10.2,
    "Low Temp": 9.8,
    "Out Hum": 70,
    "Wind Speed": 1.6,
    "Wind Dir": null,
    Bar: 1002.1,
    "In Temp": 20.5,
    "In Hum": 45,
  });
  expect(values["Temp Out"]).toEqual([10, 10.1, 10.2, 10.3, 10.4, 10.5]);
  const { summary } = replayed(caseFile("file-two-header-rows"));
  expect(summary).toMatchObject({ rows: 6, from: "2026-03-19T11:00:00.000Z", to: "2026-03-19T13:30:00.000Z" });
});

const GROUPED = ["A temp", "A rh", "B temp", "B rh"];
const PLAIN = ["temp", "rh", "wind", "rain"];

it.each([
  ["groups over blanks", ",A,,B,\ntime,temp,rh,temp,rh", GROUPED],
  ["groups beside the time, under a title", "Shed\ntime,A,,B,\n,temp,rh,temp,rh", GROUPED],
  ["pandas' levels", ",A,A,B,B\n,temp,rh,temp,rh\ntime,,,,", GROUPED],
  ["pandas' named levels", "site,A,A,B,B\nvariable,temp,rh,temp,rh\ntime,,,,", GROUPED],
  ["pandas' fillers", "time,A,A,B,B\nUnnamed: 0_level_1,temp,rh,temp,rh", GROUPED],
  ["three levels", ",X,,Y,\n,temp,,temp,\ntime,lo,hi,lo,hi", ["X temp lo", "X temp hi", "Y temp lo", "Y temp hi"]],
  ["one level that repeats", "time,T,T,T,T\n,Min,Avg,Max,Std", ["T Min", "T Avg", "T Max", "T Std"]],
  ["groups over names that need none", ",Air,,Other,\ntime,temp,rh,wind,rain", PLAIN],
  ["descriptions under the names", "time,temp,rh,wind,rain\n,north wall,north wall,mast,lawn", PLAIN],
  ["statistics under names that need none", "time,temp,rh,wind,rain\n,Avg,Smp,Max,Tot", PLAIN],
  ["a comment", "# time,temp,rh,wind,rain", PLAIN],
  [
    "a comment with spaces",
    "# Made by my own logger\n# time temp rh wind rain\n# Started after the last repair",
    PLAIN,
  ],
  ["a labelled comment", "% Site: shed\n% Columns: time, temp, rh, wind, rain\n%", PLAIN],
  ["a comment in C's style", "// time\ttemp\trh\twind\train", PLAIN],
  ["a comment for each column", ["time", ...PLAIN].map((name, at) => `# Column ${at + 1}: ${name}`).join("\n"), PLAIN],
  ["names under pages of comments", `${"# a, b, c, d, e, f\n".repeat(700)}time,temp,rh,wind,rain`, PLAIN],
  ["a comment that names nothing", "# Made by my own logger", ["col1", "col2", "col3", "col4"]],
])("takes the names from %s", async (_, header, names) => {
  const { rows, skipped } = await read(`${header}\n${ROWS}`);
  expect([rows[0], skipped]).toEqual([firstRow(names), 0]);
});

it("joins names and statistics across a row of units", async () => {
  const { rows, units } = await read(`time,Temp,Temp,RH,RH\n,°C,°C,%,%\n,Avg,Max,Avg,Max\n${ROWS}`);
  expect(rows[0]).toEqual(firstRow(["Temp Avg", "Temp Max", "RH Avg", "RH Max"]));
  expect(units).toEqual({ "Temp Avg": "°C", "Temp Max": "°C", "RH Avg": "%", "RH Max": "%" });
});

it("reads merged cells, and dates beside times, in a workbook", async () => {
  const { rows, notes } = await read(workbook("merged"));
  const fields = { "North temp": 21.5, "North rh": 60, "South temp": 26.5, "South rh": 50, Sum: null };
  expect(rows[1]).toEqual(["2026-03-10T00:00:00Z", fields]);
  expect(notes).toMatch(/formula without a result.*lines 5, 6 and 7/);
});

it("passes over comments among rows that spaces separate", async () => {
  const { rows, units, skipped } = await read(
    "# time temp (°C) rh\n2026-03-19 10:00 1.5 60\n# time was set\n#2026-03-19 10:05 9 9\n2026-03-19 10:10 1.6 61\n",
  );
  expect(rows).toEqual([
    ["2026-03-19T10:00:00Z", { "temp (°C)": 1.5, rh: 60 }],
    ["2026-03-19T10:10:00Z", { "temp (°C)": 1.6, rh: 61 }],
  ]);
  expect([units, skipped]).toEqual([{ "temp (°C)": "°C" }, 0]);
});

it("reads a buoy's file, newest first", async () => {
  const { rows, units } = await read(
    [
      "#YY  MM DD hh mm WDIR WSPD  WVHT   PRES",
      "#yr  mo dy hr mn degT m/s      m    hPa",
      "2026 03 20 00 10 120   5.5    MM 1011.5",
      "2026 03 19 23 50 110   5.0    MM 1011.7",
    ].join("\n"),
  );
  expect(rows).toEqual([
    ["2026-03-19T23:50:00Z", { WDIR: 110, WSPD: 5, WVHT: null, PRES: 1011.7 }],
    ["2026-03-20T00:10:00Z", { WDIR: 120, WSPD: 5.5, WVHT: null, PRES: 1011.5 }],
  ]);
  expect(units).toEqual({ WDIR: "degT", WSPD: "m/s", WVHT: "m", PRES: "hPa" });
});

it("reads RDB without its formats and qualifiers, for one site or several", async () => {
  const site = (number, series, flow) =>
    `# Data for site ${number}\n#\nagency_cd\tsite_no\tdatetime\ttz_cd\t${series}\t${series}_cd\n5s\t15s\t20d\t6s\t14n\t10s\n` +
    `USGS\t${number}\t2026-03-08 01:45\tCST\t${flow}\tP\nUSGS\t${number}\t2026-03-08 03:00\tCDT\t${flow + 1}\tP:e\n`;
  expect(await read(site("0100", "7_00060", 40))).toMatchObject({
    rows: [
      ["2026-03-08T07:45:00Z", { "7_00060": 40 }],
      ["2026-03-08T08:00:00Z", { "7_00060": 41 }],
    ],
    skipped: 0,
  });
  const { values, skipped } = await read(site("0100", "7_00060", 40) + site("0200", "9_00060", 900));
  expect([values, skipped]).toEqual([{ "0100.7_00060": [40, 41], "0200.9_00060": [900, 901] }, 0]);
});

it.each([2, 5000])("follows a header that changes after %i rows", async (count) => {
  const rows = Array.from({ length: count }, (_, row) => `${1.7e9 + row},1,2\n`).join("");
  const { values, skipped } = await read(
    `time,a,b\n${rows}time,b,c,a\n1700009000,20,30,10\ntime,a,b\n1700009001,1,2\n`,
  );
  expect([values.a.slice(-3), values.b.slice(-3), values.c, skipped]).toEqual([[1, 10, 1], [2, 20, 2], [30], 0]);
});

it("names a HOBO channel by its label only if that is a name", async () => {
  const heading = (label) => `"Temp, °C (LGR S/N: 1, SEN S/N: 2, LBL: ${label})"`;
  const { rows } = await read(`"Date Time, GMT+00:00",${["25", "50", "Fridge", "-0.5"].map(heading)}\n${ROWS}`);
  expect(rows[0]).toEqual(firstRow(["Temp 25", "Temp 50", "Fridge", "Temp -0.5"]));
});
