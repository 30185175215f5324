import { parseColumns, parseWords } from "./columns.js";
import { jsonFields } from "./json.js";
import { parsePairs } from "./pairs.js";
import type { Line } from "./parsed.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f\ufffd]/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: colour codes, and the frame marks of instruments
const DECORATION = /\x1b\[[\d;]*m|^\x02|\x03$/g;

export function parseLine(raw: string): Line {
  // A degree sign in Latin-1 is no UTF-8.
  const text = raw
    .replace(DECORATION, "")
    .replace(/(?<=\d ?)\ufffd(?=[CF]\b)/g, "°")
    .trim();
  if (CONTROL.test(text)) return { format: "noise" };
  if (text.startsWith("{")) {
    const fields = jsonFields(text);
    return fields ? { format: "json", fields } : { format: "text" };
  }
  return parseColumns(text) ?? parsePairs(text) ?? parseWords(text) ?? { format: "text" };
}
