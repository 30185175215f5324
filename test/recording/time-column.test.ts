import { expect, it } from "vitest";
import { read, timesOf } from "./read.js";

/** A heading, then rows between bars, each of which gets a reading. */
const file = (heading, rows) =>
  [`${heading},temp`, ...rows.split("|").map((cells, row) => `${cells},${20.5 + row}`)].join("\n");
const HOURS = ["2026-03-19T22:00:00Z", "2026-03-19T23:00:00Z", "2026-03-20T00:00:00Z", "2026-03-20T01:00:00Z"];
const MINUTES = ["2026-03-19T23:05:00Z", "2026-03-19T23:35:00Z", "2026-03-20T00:05:00Z", "2026-03-20T00:35:00Z"];

it.each([
  ["Date,Time", "3/19/26,11:05 p|3/19/26,11:35 p|3/20/26,12:05 a|3/20/26,12:35a", MINUTES],
  ["Date,Time", "3/19/26,10 PM|3/19/26,11 PM|3/20/26,12 AM|3/20/26,1 AM", HOURS],
  ["date,hour", "2026-03-19,22|2026-03-19,23|2026-03-20,0|2026-03-20,1", HOURS],
  ["Date,Hour Ending", "2026-03-19,22|2026-03-19,23|2026-03-19,24|2026-03-20,1", HOURS],
  ["date,hour", "2026-03-19,22.0|2026-03-19,23.0|2026-03-20,0.0|2026-03-20,1.0", HOURS],
  ["YYYYMMDD,HH", "20260319,22|20260319,23|20260319,24|20260320,1", HOURS],
  ["date,hour,minute", "2026-03-19,23,5|2026-03-19,23,35|2026-03-20,0,5|2026-03-20,0,35", MINUTES],
  ["Date,Time", "2026-03-19,2305|2026-03-19,2335|2026-03-20,5|2026-03-20,35", MINUTES],
  ["Date,Hour (PST)", "3/19/2026,1400|3/19/2026,1500|3/19/2026,1600|3/19/2026,1700", HOURS],
  ["UTC_DATE,UTC_TIME", "20260319,230500|20260319,233500|20260320,000500|20260320,003500", MINUTES],
  ["Date,Time", "46100,23:05|46100,23:35|46101,00:05|46101,00:35", MINUTES],
  ["Date,Time", "2026-03-19 00:00,22:00|2026-03-19 00:00,23:00|2026-03-20 00:00,0:00|2026-03-20 00:00,1:00", HOURS],
  ["date,time", HOURS.map((time) => `${time.slice(0, 10)},${Date.parse(time) / 1000}`).join("|"), HOURS],
  ["YY,MM,DD,hh,mm", "26,03,19,23,05|26,03,19,23,35|26,03,20,00,05|26,03,20,00,35", MINUTES],
  ["hh,mm,dd,mm,yyyy", "23,5,19,3,2026|23,35,19,3,2026|0,5,20,3,2026|0,35,20,3,2026", MINUTES],
  ["Jahr,Monat,Tag,Stunde", "2026,3,19,22|2026,3,19,23|2026,3,20,0|2026,3,20,1", HOURS],
  ["Year,Month,Day,Time", "2026,Mar,19,23:05|2026,Mar,19,23:35|2026,Mar,20,0:05|2026,Mar,20,0:35", MINUTES],
  ["Year_RTM,Day_RTM,Hour_Minute_RTM", "2026,78,2200|2026,78,2300|2026,78,2400|2026,79,100", HOURS],
  ["year,doy,hhmm", "2026,78,2305|2026,78,2335|2026,79,5|2026,79,35", MINUTES],
  ["YEAR,DOY", "2026,78.916667|2026,78.958333|2026,79.0|2026,79.041667", HOURS],
  ["time,tz", "2026-03-19 17:00,EST|2026-03-19 19:00,EDT|2026-03-20 05:30,+05:30|2026-03-20 01:00,UTC", HOURS],
  ["time,utc_offset", "2026-03-19 23:00,1|2026-03-19 18:00,-5|2026-03-20 05:30,5.5|2026-03-20 00:00,-3600", HOURS],
  ["date,hour,zone", ["19,23", "20,0", "20,1", "20,2"].map((day) => `2026-03-${day},Europe/Rome`).join("|"), HOURS],
])("puts the time together from %s (%#)", async (heading, rows, times) => {
  expect((await read(file(heading, rows))).rows).toEqual(times.map((time, row) => [time, { temp: 20.5 + row }]));
});

it.each([
  ["date,HR", "2026-03-19,20|2026-03-20,21", ["HR"], "2026-03-19T00:00:00Z"],
  ["date,hour,min,max", "2026-03-19,5,2,9|2026-03-19,6,4,8", ["min", "max"], "2026-03-19T05:00:00Z"],
  ["year,month,day,hour,mm", "2026,3,19,5,2|2026,3,19,6,0", ["mm"], "2026-03-19T05:00:00Z"],
  ["time,offset", "2026-03-19 05:00,2|2026-03-19 06:00,2", ["offset"], "2026-03-19T05:00:00Z"],
  ["time_utc,tz", "2026-03-19 05:00,EST|2026-03-19 06:00,EST", ["tz"], "2026-03-19T05:00:00Z"],
])("takes no reading for a part of the time in %s", async (heading, rows, sensors, start) => {
  const result = await read(file(heading, rows));
  expect([result.rows[0][0], Object.keys(result.values)]).toEqual([start, [...sensors, "temp"]]);
});

it("skips a row whose parts make no time", async () => {
  const { count, notes } = await read(file("year,doy,hour", "2026,364,1|2026,365,1|2026,365,|2026,366,1"));
  expect([count, notes]).toEqual([2, expect.stringMatching(/no time that can be read: lines 4 and 5/)]);
});

it("stops at a time of day that it cannot read, and does not put the rows at midnight", async () => {
  await expect(read(file("Date,Time", "2026-03-19,0.5|2026-03-19,0.625"))).rejects.toThrow(/"Time".*--time-column/);
  await expect(read(file("Date,Time", "2026-03-19,90|2026-03-19,180"))).rejects.toThrow(/no time of day/);
});

it("asks about a zone with several meanings", async () => {
  const unclear = file("time,tz", "2026-01-19 16:00,CST");
  await expect(read(unclear)).rejects.toThrow(/"CST" is unclear; give --timezone/);
  expect(await timesOf(unclear, { timezone: "America/Chicago" })).toEqual(["2026-01-19T22:00:00Z"]);
});

it("takes parts of other names from --time-column", async () => {
  const parts = file("rok,miesiac,dzien,godzina", "2026,3,19,22|2026,3,19,23|2026,3,20,0|2026,3,20,1");
  expect(await timesOf(parts, { timeColumn: "rok,miesiac,dzien,godzina" })).toEqual(HOURS);
  await expect(read(parts, { timeColumn: "temp,rok" })).rejects.toThrow(/make no time/);
});
