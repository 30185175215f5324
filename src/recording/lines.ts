/** Bytes to numbered lines, whatever the encoding and the line ends. */
import { isUtf8 } from "node:buffer";
import { InputError } from "../model/errors.js";
import type { Line } from "./format.js";
import type { Notes } from "./notes.js";

const MAX_LINE_LENGTH = 2 ** 20;
const MAX_LINES_IN_A_CELL = 20;
const OPEN_QUOTE = /(?:^|[,;\t|] ?)"(?:[^"]|"")*$/;

/**
 * Batches of the lines that are not blank. A quoted cell with line breaks in it stays on one line.
 * The first chunk must be long enough to show the encoding.
 */
export async function* readLines(
  bytes: AsyncIterable<Buffer>,
  encoding: string | undefined,
  notes: Notes,
): AsyncGenerator<Line[]> {
  let [rest, number] = ["", 0];
  let unclosed: Line[] = [];
  const gather = (texts: string[]): Line[] => {
    const batch: Line[] = [];
    for (const raw of texts) {
      const text = raw.includes("\0") || raw.includes("\x1a") ? raw.replaceAll("\0", "").replaceAll("\x1a", "") : raw;
      const line = { number: ++number, text };
      if (text.trim() === "" || text.startsWith("```")) continue;
      const isOdd = hasOddQuotes(text);
      if (unclosed.length === 0) (isOdd && OPEN_QUOTE.test(text) && text[0] !== "{" ? unclosed : batch).push(line);
      else if (unclosed.push(line) > MAX_LINES_IN_A_CELL) batch.push(...unclosed.splice(0));
      else if (isOdd) {
        batch.push({ number: unclosed[0].number, text: unclosed.map((part) => part.text).join(" ") });
        unclosed = [];
      }
    }
    return batch;
  };
  for await (const text of decode(bytes, encoding, notes)) {
    // A CR at the very end may be the start of a CRLF, which some programs write with two.
    const texts = (rest + text).split(/\r{0,2}\n|\r(?!\r?$)/);
    rest = texts.pop() ?? "";
    if (rest.length > MAX_LINE_LENGTH || texts[0]?.length > MAX_LINE_LENGTH) throw tooLong();
    yield gather(texts);
  }
  yield [...gather([rest.replace(/\r{1,2}$/, "")]), ...unclosed];
}

const tooLong = (): InputError => new InputError("a line is longer than 1 MB; give CSV or JSON lines, one row a line");

function hasOddQuotes(text: string): boolean {
  let odd = false;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) odd = !odd;
  return odd;
}

async function* decode(bytes: AsyncIterable<Buffer>, given: string | undefined, notes: Notes): AsyncGenerator<string> {
  let held: Buffer = Buffer.alloc(0);
  let decoder: TextDecoder | "utf-8" | undefined;
  const take = (isLast: boolean): string => {
    decoder ??= decoderFor(held, given);
    const end = isLast || decoder !== "utf-8" ? held.length : Math.max(held.lastIndexOf(10), held.lastIndexOf(13)) + 1;
    const whole = held.subarray(0, end);
    held = held.subarray(end);
    if (held.length > MAX_LINE_LENGTH) throw tooLong();
    const text = decoder === "utf-8" ? utf8OrWindows(whole, notes) : decoder.decode(whole, { stream: true });
    return text.replaceAll("\ufeff", "");
  };
  for await (const chunk of bytes) {
    held = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    yield take(false);
  }
  yield take(true);
}

function decoderFor(start: Buffer, given: string | undefined): TextDecoder | "utf-8" {
  const hex = start.toString("hex", 0, 8);
  if (/^(?:fffe|(?:(?!00)..00){3})/.test(hex)) return new TextDecoder("utf-16le");
  if (/^(?:feff|(?:00(?!00)..){3})/.test(hex)) return new TextDecoder("utf-16be");
  if (given === undefined || hex.startsWith("efbbbf")) return "utf-8";
  try {
    return new TextDecoder(given);
  } catch {
    throw new InputError(`--encoding ${given} is unknown; use a name such as windows-1251, shift_jis or gbk`);
  }
}

/** Decides word by word, since a file that two programs have written to may hold both. */
function utf8OrWindows(bytes: Buffer, notes: Notes): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  notes.assume("Text that is not UTF-8 is read as Windows-1252; if names look wrong, give --encoding.");
  const windows = new TextDecoder("windows-1252");
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const piece = Buffer.from(run, "latin1");
    return isUtf8(piece) ? piece.toString("utf8") : windows.decode(piece, { stream: true });
  });
}
