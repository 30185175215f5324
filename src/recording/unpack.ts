/** Tells from a file's first bytes what it is, and gets its lines out. */
import { pipeline, Readable } from "node:stream";
import { InputError } from "../model/errors.js";
import type { Line, ReadOptions } from "./format.js";
import { readLines } from "./lines.js";
import type { Notes } from "./notes.js";

const SNIFF_BYTES = 264;
/** A download may be packed once more on its way. */
const MAX_LAYERS = 2;
const GZIP = /^1f8b/;
const ZIP = /^504b0304/;
const UNREAD: [magic: RegExp, what: string][] = [
  [/^d0cf11e0/, "an old Excel workbook (.xls), or one with a password; save it as .xlsx or CSV, without a password"],
  [/^53514c69746520/, "an SQLite database; write its readings to a file with `sentinode export`"],
  [/^fffe0000/, "in UTF-32; save it as UTF-8"],
  [/^.{514}7573746172(?:00|202000)/, "a tar archive; unpack it and name a recording in it"],
  [/^(?:1f8b|425a683.3141|fd377a585a00|28b52ffd|377abcaf)/, "compressed in a way that is not read; unpack it first"],
];

export async function* linesOf(
  bytes: AsyncIterable<Buffer>,
  options: ReadOptions,
  notes: Notes,
  layers: number = 0,
): AsyncGenerator<Line[]> {
  const chunks = bytes[Symbol.asyncIterator]();
  try {
    const start = await readStart(chunks);
    const whole = resume(start, chunks);
    const hex = start.toString("hex", 0, SNIFF_BYTES);
    if (GZIP.test(hex) && layers < MAX_LAYERS) return yield* linesOf(gunzip(whole), options, notes, layers + 1);
    if (ZIP.test(hex)) return yield* (await import("./xlsx/workbook.js")).readWorkbook(whole, options.sheet, notes);
    const unread = UNREAD.find(([magic]) => magic.test(hex));
    if (unread) throw new InputError(`the file is ${unread[1]}`);
    if (options.sheet !== undefined) throw new InputError("the file is no workbook; leave out --sheet");
    yield* readLines(whole, options.encoding, notes);
  } finally {
    // Not awaited: a pipe that is still open may never answer.
    chunks.return?.().catch(() => {});
  }
}

async function readStart(chunks: AsyncIterator<Buffer>): Promise<Buffer> {
  let start: Buffer = Buffer.alloc(0);
  while (start.length < SNIFF_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  return start;
}

async function* resume(start: Buffer, chunks: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield start;
  for (let next = await chunks.next(); !next.done; next = await chunks.next()) yield next.value;
}

async function* gunzip(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { createGunzip } = await import("node:zlib");
  try {
    yield* pipeline(Readable.from(bytes, { objectMode: false }), createGunzip({ chunkSize: 2 ** 16 }), () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith("Z_")) throw error;
    throw new InputError(
      code === "Z_BUF_ERROR"
        ? "the gzip archive is cut short; copy it again, or read what is left with: zcat FILE | sentinode replay -"
        : `the gzip archive is damaged (${message}); copy it again`,
    );
  }
}
