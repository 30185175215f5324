import { createReadStream } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../src/model/errors.js";
import { lacksRecordings, recording } from "../support/needs.js";
import { read, readStream, timesOf } from "./read.js";

const CLEAN =
  "time,débit,temp\n2025-03-13 23:50:00,1234.5,-3.25\n2025-03-14 00:00:00,1236.75,\n2025-03-14 00:10:00,1230,0.5\n";
const EXPECTED = [
  ["2025-03-13T23:50:00Z", { débit: 1234.5, temp: -3.25 }],
  ["2025-03-14T00:00:00Z", { débit: 1236.75, temp: null }],
  ["2025-03-14T00:10:00Z", { débit: 1230, temp: 0.5 }],
];
const [HEADER, ...ROWS] = CLEAN.trim().split("\n");
const dated = (spell) =>
  CLEAN.replace(/2025-03-(\d\d) (\S{8})/g, (_, day, clock) =>
    spell(day, clock, Date.parse(`2025-03-${day}T${clock}Z`)),
  );
const european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");

it.each(
  Object.entries({
    "a byte-order mark and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
    "CR alone": CLEAN.replaceAll("\n", "\r"),
    "UTF-16 with tabs": Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
    "Windows-1252": Buffer.from(CLEAN, "latin1"),
    "decimal commas": european,
    "thousands points": european.replace(/;1(?=\d{3})/g, ";1."),
    "thousands commas": CLEAN.replace(/,1(\d{3}[.\d]*)/g, ',"1,$1"'),
    "every cell quoted": CLEAN.replace(/[^,\n]+/g, '"$&"'),
    "a title, details and blank rows": `Cold room\nExported,2025-04-01\n,,\n${CLEAN.replace("\n", "\n\n")},,\n`,
    "a row of units": CLEAN.replace("\n", "\n,L/min,°C\n"),
    "a row counter": `No,${HEADER}\n${ROWS.map((row, index) => `${index + 1},${row}`).join("\n")}`,
    "a row counter with decimals": `#,${HEADER}\n${ROWS.map((row, index) => `${index + 1}.0,${row}`).join("\n")}`,
    "newest first": [HEADER, ...ROWS.toReversed()].join("\n"),
    "split date and time": dated((day, clock) => `${day}.03.2025,${clock}`).replace("time", "Date,Time"),
    "day first": dated((day, clock) => `${day}/03/2025 ${clock}`),
    "month first with AM and PM": dated(
      (day, clock) => `3/${day}/25 ${clock.replace(/^23(.*)/, "11$1 PM").replace(/^00(.*)/, "12$1 AM")}`,
    ),
    "month names": dated((day, clock) => `${day} Mar 2025 ${clock}`),
    "a zone": dated((_day, _clock, ms) => new Date(ms + 2 * 3600e3).toISOString().replace("Z", "+02:00")),
    "epoch seconds": dated((_day, _clock, ms) => ms / 1000),
    "epoch milliseconds": dated((_day, _clock, ms) => ms),
    "spreadsheet days": dated((_day, _clock, ms) => (ms / 864e5 + 25569).toFixed(6)),
    "JSON lines": EXPECTED.map(([time, fields]) => JSON.stringify({ time, ...fields })).join("\n"),
    "long JSON lines": EXPECTED.flatMap(([time, fields]) =>
      Object.entries(fields).map(([channel, value]) => JSON.stringify({ time, channel, value })),
    ).join("\n"),
    "Home Assistant's history": `entity_id,state,last_changed\n${["débit", "temp"].flatMap((name) => EXPECTED.map(([time, fields]) => `${name},${fields[name] ?? "unavailable"},${time}`)).join("\n")}`,
  }),
)("reads the same from a file with %s", async (_, content) => {
  expect(await read(content)).toMatchObject({ rows: EXPECTED, skipped: 0 });
});

it("reads an export back, without the apostrophes that guard formulas", async () => {
  const { rows, units } = await read(
    "time,channel,value,unit\n2025-03-13T00:00:00Z,'=1+1,-2,'+V\n2025-03-13T00:00:00Z,mode,'@home,\n",
  );
  expect([rows, units]).toEqual([[["2025-03-13T00:00:00Z", { "=1+1": -2, mode: "@home" }]], { "=1+1": "+V" }]);
});

it("merges sensors that follow one another, past what memory holds", async () => {
  const lines = (name) => Array.from({ length: 150_000 }, (_, row) => `${1.7e9 + row},${name},${row}\n`).join("");
  const { rows } = await read(`time,name,value\n${lines("first sensor")}${lines("second sensor")}`);
  expect(rows).toHaveLength(150_000);
  expect(rows.every(([, fields], row) => fields["first sensor"] === row && fields["second sensor"] === row)).toBe(true);
});

it("passes through the hour that autumn repeats", async () => {
  const file = `time,a\n${["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"].map((clock) => `2024-10-27 ${clock},1`).join("\n")}`;
  const times = (await timesOf(file, { timezone: "Europe/Rome" })).map((time) => time.slice(11, 16));
  expect(times).toEqual(["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"]);
});

it("settles the order of dates by a night that the rows run through, or names the flag", async () => {
  expect((await timesOf("time,a\n03/04/2025 23:59,1\n03/05/2025 00:00,2"))[1]).toBe("2025-03-05T00:00:00Z");
  const oneDay = "time,a\n03/04/2025 10:00,1\n03/04/2025 10:01,2";
  await expect(read(oneDay)).rejects.toThrow(/line 2.*--date-order/);
  expect((await timesOf(oneDay, { dateOrder: "dmy" }))[0]).toBe("2025-04-03T10:00:00Z");
});

it("spaces rows without times by the interval", async () => {
  expect(await timesOf("a,b\n5,2\n3,4\n", { intervalMs: 60_000 })).toEqual([
    "1970-01-01T00:00:00Z",
    "1970-01-01T00:01:00Z",
  ]);
});

it("says on which lines it skipped rows and cells", async () => {
  const { count, notes } = await read(
    `${CLEAN}Total,1,2\n2025-03-14 00:20:00,ERR,1\n2025-02-30 00:30:00,1,2\n2025-03-14 00:40:00,12`,
  );
  expect(count).toBe(4);
  expect(notes).toMatch(/totals: line 5.*"débit": line 6.*no time that can be read: line 7.*fewer cells.*line 8/s);
});

it.each([
  ["", /empty/],
  ["time,a\n", /no rows/],
  ['time,a\n2025-03-13,"1,234"\n', /line 2.*--decimal/],
  ["time_GMT_05:00,a\n2025-03-13 10:00,1\n", /zone.*--timezone/],
  ["x".repeat(2 ** 21), /longer than 1 MB/],
])("refuses bad file %# with the way out", (content, message) => expect(read(content)).rejects.toThrow(message));

it("throws nothing but an InputError, whatever the text", async () => {
  const piece = fc.constantFrom(
    ...',;\t"\n\n {}:-.1',
    "time",
    "name",
    "value",
    "2025-03-13",
    "03/04/05",
    "12:00",
    "1e99",
    "sep=",
  );
  const survives = (text) =>
    read(text).then(
      () => true,
      (error) => error instanceof InputError || Promise.reject(error),
    );
  await fc.assert(fc.asyncProperty(fc.stringOf(piece, { maxLength: 40, size: "max" }), survives), {
    seed: 1,
    numRuns: 1000,
  });
});

describe.skipIf(lacksRecordings())("public recordings", () => {
  it.each([
    ["air/AirQualityUCI.csv", 9357, 13, "2004-03-10T18:00:00Z", { "CO(GT)": 2.6, AH: 0.7578 }, {}],
    ["loggers/campbell-toa5.dat", 57, 12, "2014-04-11T00:00:00Z", { Batt_Min: 13.04 }, { Rain_Tot: "mm" }],
    ["loggers/hobo-style.csv", 600, 2, "2025-03-12T03:00:00Z", { Temp: 38.512 }, { Temp: "°F", RH: "%" }],
    ["office/occupancy.txt", 8143, 6, "2015-02-04T17:51:00Z", { Temperature: 23.18, Occupancy: 1 }, {}],
    ["pump/quiet.csv", 9405, 8, "2020-02-08T13:30:47Z", { Current: 2.16975 }, {}],
  ])("reads %s", async (name, count, channels, start, first, units) => {
    const result = await readStream(createReadStream(recording(name)), {});
    expect({ count: result.count, units: result.units, first: result.rows[0] }).toMatchObject({
      count,
      units,
      first: [start, first],
    });
    expect(Object.keys(result.rows[0][1])).toHaveLength(channels);
  });
});
