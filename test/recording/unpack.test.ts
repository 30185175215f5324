import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { read } from "./read.js";
import { unzip, workbook, zip } from "./zip.js";

describe("gzip", () => {
  const text = `time,a\n${Array.from({ length: 5000 }, (_, row) => `${1.7e9 + row},${row % 7}\n`).join("")}`;
  const packed = gzipSync(text);

  it("reads what the archive holds, in one member or several", async () => {
    const plain = await read(text);
    expect(await read(packed)).toEqual(plain);
    expect(await read(Buffer.concat([gzipSync(text.slice(0, 999)), gzipSync(text.slice(999))]))).toEqual(plain);
  });

  it("says that an archive is cut or damaged", async () => {
    await expect(read(packed.subarray(0, -100))).rejects.toThrow(/gzip archive is cut short/);
    const wrongSum = Buffer.concat([packed.subarray(0, -8), Buffer.alloc(4), packed.subarray(-4)]);
    await expect(read(wrongSum)).rejects.toThrow(/gzip archive is damaged/);
  });
});

describe("workbooks", () => {
  const LOG = "xl/worksheets/sheet2.xml";

  it.each(["shared", "inline-1904"])("reads the first table of %s.xlsx, past the cover sheet", async (name) => {
    const { rows, units, notes, skipped } = await read(workbook(name));
    expect(rows).toEqual([
      ["2026-03-09T23:50:00Z", { "temp (°C)": 1.125, double: 2.25, door: "true", 'R&D "mode"': "idle" }],
      ["2026-03-10T00:00:00Z", { "temp (°C)": null, double: null, door: "false", 'R&D "mode"': null }],
      ["2026-03-10T00:10:00Z", { "temp (°C)": -3.5, double: -7, door: "true", 'R&D "mode"': "a, b" }],
    ]);
    expect([units, skipped]).toEqual([{ "temp (°C)": "°C" }, 0]);
    expect(notes).toMatch(/sheet "Log" is read.*--sheet/);
  });

  it("reads the sheet that is named, or lists the sheets", async () => {
    expect((await read(gzipSync(workbook("shared")), { sheet: "cellar" })).values).toEqual({ rh: [61, 62, 63] });
    await expect(read(workbook("shared"), { sheet: "Attic" })).rejects.toThrow(/"About", "Log" and "Cellar"/);
    await expect(read("a\n1\n", { sheet: "Log" })).rejects.toThrow(/no workbook/);
  });

  it("refuses a part that unpacks out of all proportion, whatever size it states", async () => {
    const parts = { ...(await unzip(workbook("shared"))), [LOG]: `<a>${"<row/>".repeat(4e6)}</a>` };
    await expect(read(zip(parts))).rejects.toThrow(/too large.*23 MB/);
    const understated = zip(parts, (path, truth) => (path === LOG ? { ...truth, size: 5000 } : truth));
    await expect(read(understated)).rejects.toThrow(/damaged/);
  });

  it("says that a workbook is cut, or fails its checksum", async () => {
    await expect(read(workbook("shared").subarray(0, 3000))).rejects.toThrow(/cut short or damaged/);
    const changed = zip(await unzip(workbook("shared")), (path, truth) =>
      path === LOG ? { ...truth, crc: 1 } : truth,
    );
    await expect(read(changed)).rejects.toThrow(/checksum/);
  });
});

it.each([
  ["another zip", zip({ "log.csv": "a\n1\n" }), /zip archive but no .xlsx workbook; unpack it/],
  ["an old workbook", Buffer.from("d0cf11e0a1b11ae1", "hex"), /\.xls\).*save it as \.xlsx or CSV/],
  ["a tar archive", gzipSync(`${"log.csv".padEnd(257, "\0")}ustar\0`), /tar archive/],
  ["xz", Buffer.from("fd377a585a000004", "hex"), /unpack it first/],
])("says what to do with %s", (_, bytes, message) => expect(read(bytes)).rejects.toThrow(message));
