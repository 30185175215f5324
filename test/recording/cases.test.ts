import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { readLabels } from "../../src/recording/labels.js";
import { caseFile, replayed } from "../support/cases.js";
import { chunks, read, timesOf } from "./read.js";

const readCase = (name) => read(readFileSync(caseFile(name)));

it("puts blocks of days in order, and takes a phase's letter for no unit", () => {
  const { summary, events } = replayed(caseFile("file-blocks-out-of-order"));
  expect([summary.from, summary.to, summary.rows]).toEqual([
    "2026-03-02T00:00:00.000Z",
    "2026-03-13T23:50:00.000Z",
    1728,
  ]);
  expect(events.filter(({ page }) => page)).toMatchObject([
    {
      summary: expect.stringMatching(/rose from (29|30)\.\d to (59|60)\.\d Wh/),
      detectedAt: expect.stringContaining("03-12T10"),
    },
  ]);
});

it.each([
  ["overlap", ["03-02 00", "03-02 06", "03-02 12", "03-02 03", "03-02 09", "03-02 15"]],
  ["come from a clock that was reset", ["03-02 00", "03-02 01", "03-02 02", "01-01 00", "01-01 01", "01-01 02"]],
])("takes blocks that %s as they come", async (_, hours) => {
  const times = await timesOf(`time,a\n${hours.map((hour) => `2026-${hour}:00,1.5\n`).join("")}`);
  expect(times.map((time) => time.slice(5, 13).replace("T", " "))).toEqual(hours);
});

it("reads a time that stands before its date", async () => {
  const { rows } = await readCase("file-time-before-date");
  expect([rows.length, rows[0][0], rows[7][0]]).toEqual([8, "2026-03-19T00:00:00Z", "2026-03-19T03:30:00Z"]);
});

it("names columns by the sections of a logger's preamble", async () => {
  const { units, count } = await readCase("file-lev-names");
  expect([units, count]).toEqual([{ LEVEL: "m", TEMPERATURE: "°C" }, 40]);
});

it("finds the header of labels whatever their only name holds", async () => {
  const labelled = (name) =>
    readLabels(chunks(Buffer.from(`from,to,verdict,name\n2026-03-02,2026-03-03,real,${name}\n`), 99), {});
  expect(await labelled("<b>door</b> &amp; seal")).toMatchObject([{ name: "<b>door</b> &amp; seal" }]);
  await expect(labelled("door\tseal")).rejects.toThrow(/line 2: use 1 to 80 characters/);
});
