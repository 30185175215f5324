// Inputs that are past a stated limit, for the test of their messages and the bench of their cost.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { unzip, workbook, zip } from "../recording/zip.js";

const MB = 2 ** 20;
const SHEET = "xl/worksheets/sheet2.xml";
const ROWS = "time,a\n2026-03-02 00:00,1\n2026-03-02 00:01,2\n";
const times = (count, text) => Array.from({ length: count }, (_, at) => text(at)).join("");
const packed = (unit, megabytes) => Buffer.concat(Array(megabytes).fill(gzipSync(Buffer.alloc(MB, unit))));
const sheet = (rows) => `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
const book = async (parts) => zip({ ...(await unzip(workbook("shared"))), ...parts });
const lesson = (at) => `{"v":1,"id":"${at}","verdict":"real","watch":"w","summary":"","signature":[]}\n`;
const watched = (watch) =>
  `sources: { s: { type: serial, path: p } }\nwatches: { w: { type: limit, channel: a, above: 1, ${watch} } }`;

const replay = (file) => ["replay", file];
const check = (file) => ["check", "--config", file];
const beside = (flag) => (file, rows) => ["replay", rows, flag, file];

/** What it is, the command, the file's content or a path that has no end, and the message. */
const FILES = [
  ["a line of 100 MB", replay, () => Buffer.alloc(100 * MB, "1,"), /line is longer than 1 MB/],
  ["a line of 1 GB in gzip", replay, () => packed("a", 1024), /line is longer than 1 MB/],
  ["gzip within gzip within gzip", replay, () => gzipSync(gzipSync(packed("a", 64))), /unpack it first/],
  ["a recording without an end", replay, "/dev/zero", /line is longer than 1 MB/],
  ["200,000 carriage returns", replay, () => "\r".repeat(200_000), /the file is empty/],
  ["400,000 columns", replay, () => `${"1,".repeat(400_000)}1\n`.repeat(3), /over 2048 columns/],
  ["450,000 columns of stray quotes", replay, () => `${ROWS}${',"'.repeat(45e4)}x\n`, /over 2048 columns/],
  ["JSON 400,000 levels deep", replay, () => `{"a":${"[".repeat(4e5)}${"]".repeat(4e5)}}\n`, /8 levels/],
  ["JSON of 60,000 fields", replay, () => `{${times(6e4, (at) => `"f${at}":1,`)}"a":1}\n`, /1,024 values/],
  ["a workbook of 80 MB", replay, () => Buffer.concat([workbook("shared"), Buffer.alloc(80 * MB)]), /over 64 MB/],
  ["a sheet that unpacks 700-fold", replay, () => book({ [SHEET]: sheet("<row/>".repeat(4e6)) }), /would unpack to/],
  [
    "a shared string of 1 MB, used 3,000 times",
    replay,
    () =>
      book({
        "xl/sharedStrings.xml": `<sst><si><t>${"a".repeat(1e6)}</t></si></sst>`,
        [SHEET]: sheet('<row><c><v>1</v></c><c t="s"><v>0</v></c></row>'.repeat(3000)),
      }),
    /megabytes of long texts; save the sheet as CSV/,
  ],
  [
    "a cell in column 16,384",
    replay,
    () => book({ [SHEET]: sheet('<row><c r="XFD1"><v>1</v></c></row>') }),
    /2048 columns/,
  ],
  [
    "a zip of 20,000 parts",
    replay,
    () => zip(Object.fromEntries(Array.from({ length: 2e4 }, (_, at) => [`p${at}`, ""]))),
    /over 10000 parts/,
  ],
  ["a million labels", beside("--labels"), () => `from,to,verdict\n${"1,2,real\n".repeat(1e6)}`, /over 10000 rows/],
  [
    "1 GB of labels in gzip",
    beside("--labels"),
    () => Buffer.concat(Array(1024).fill(gzipSync(`${"a".repeat(MB - 1)}\n`))),
    /over 16 MB/,
  ],
  ["lessons without an end", beside("--lessons"), "/dev/zero", /over 16(\.0)? MB/],
  ["180,000 lessons", beside("--lessons"), () => times(18e4, lesson), /over 10000 entries/],
  ["9,000 lessons", beside("--lessons"), () => times(9e3, lesson), /the limit is 500/],
  ["a lesson of 15 MB", beside("--lessons"), () => `${"\r".repeat(2e5)}${"[".repeat(15e6)}`, /too long/],
  ["a list 400,000 levels deep", check, () => `${"- ".repeat(4e5)}1`, /nested too deeply/],
  ["a configuration without an end", check, "/dev/zero", /larger than 1 MB/],
  ["a configuration 400,000 levels deep", check, () => `a: ${"[".repeat(4e5)}${"]".repeat(4e5)}`, /nested too deeply/],
  [
    "a configuration whose aliases make a billion values",
    check,
    () => `a0: &a0 [1]\n${times(9, (at) => `a${at + 1}: &a${at + 1} [${`*a${at},`.repeat(10)}]\n`)}`,
    /alias/,
  ],
  ["a condition of 900,000 characters", check, () => watched(`when: "${"a + ".repeat(225_000)}1 > 0"`), /500/],
  ["a condition 80 levels deep", check, () => watched(`when: "${"abs(".repeat(80)}a${")".repeat(80)} > 0"`), /nested/],
  [
    "a pattern of a billion repeats",
    check,
    () => "sources: { s: { type: serial, path: p, pattern: '(?<t>((a{1000}){1000}){1000})' } }",
    /repeat nothing more than 1,000 times/,
  ],
  [
    "an update of 30,000 channels",
    (file, rows, config) => ["replay", rows, "--config", config, "--update", file],
    () => `channels:\n${times(3e4, (at) => `  c${at}: { unit: m }\n`)}`,
    /over 256 kB/,
  ],
];

export const OVERSIZED_FILES = FILES.map(([what, command, content, message]) => ({
  what,
  message,
  /** Writes the input, and gives the command's arguments. */
  async prepare(folder) {
    const [file, rows, config] = ["input", "rows.csv", "config.yaml"].map((name) => join(folder, name));
    writeFileSync(config, "{}");
    writeFileSync(rows, ROWS);
    if (typeof content !== "string") writeFileSync(file, await content());
    return command(typeof content === "string" ? content : file, rows, config);
  },
}));
