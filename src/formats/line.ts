/** The shapes in which boards and programs print readings. */
import type { Value } from "../model/reading.js";
import { flatten, parseJson } from "./json.js";

export type Line =
  | { format: "json" | "pairs"; fields: Map<string, Value>; units?: Map<string, string> }
  | { format: "columns"; values: Value[] }
  /** Words between separators: a header, if columns of that number follow. */
  | { format: "words"; names: string[] }
  | { format: "text" | "noise" };

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?`;
const WHOLE_NUMBER = new RegExp(`^${NUMBER}$`);
const FIRST_NUMBER = new RegExp(String.raw`(?<![\w.])${NUMBER}`);
const NUMBER_AND_UNIT = new RegExp(String.raw`^(${NUMBER}) ?([\p{L}%°*][\p{L}\p{N}%°/^]{0,11})?$`, "u");
const FAILED_READ = /^(?:|-?nan|-?inf|ovf|null|none)$/i;
const YES_OR_NO = /^(?:true|false|on|off|yes|no)$/i;
const WORD = /^\p{L}[\p{L}\p{N}_-]{0,39}$/u;
const NAME = /^\p{L}[\p{L}\p{N}_.\-/()[\]%° ]{0,63}$/u;
const CLOCK = /^(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d[\d.Z:+-]*$|^\d{4}-\d\d-\d\d$/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f\ufffd]/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: colour codes, and the frame marks of instruments
const DECORATION = /\x1b\[[\d;]*m|^\x02|\x03$/g;
const MAX_PAIRS_LENGTH = 4096;

export function parseLine(raw: string): Line {
  // A degree sign in Latin-1 is no UTF-8.
  const text = raw
    .replace(DECORATION, "")
    .replace(/(?<=\d ?)\ufffd(?=[CF]\b)/g, "°")
    .trim();
  if (CONTROL.test(text)) return { format: "noise" };
  if (text.startsWith("{")) {
    const json = parseJson(text);
    const fields = new Map<string, Value>();
    return json !== undefined && flatten(json, "", fields) ? { format: "json", fields } : { format: "text" };
  }
  return parseColumns(text) ?? parsePairs(text) ?? parseWords(text) ?? { format: "text" };
}

/** The first number in an instrument's reply, such as `ST,GS,+0012.5 kg`. */
export function firstNumber(text: string): number | undefined {
  const match = FIRST_NUMBER.exec(text);
  return match ? Number(match[0]) : undefined;
}

/** What columns are called when nothing names them. */
export function defaultNames(count: number): string[] {
  return count === 1 ? ["value"] : Array.from({ length: count }, (_, index) => `col${index + 1}`);
}

function cellsOf(text: string): string[] {
  const separator = [";", "\t", ",", "|"].find((candidate) => text.includes(candidate));
  const cells = text.split(separator ?? / +/).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
  if (cells.length > 1 && cells.at(-1) === "") cells.pop();
  return separator === ";" ? cells.map((cell) => cell.replace(/^([-+]?\d+),(\d+)$/, "$1.$2")) : cells;
}

function parseColumns(line: string): Line | undefined {
  const text = line.replace(/^[[(](.*)[\])]$/, "$1");
  const measure = NUMBER_AND_UNIT.exec(text);
  if (measure && (measure[2] ?? "").length <= 5) return { format: "columns", values: [Number(measure[1])] };
  const wordsAllowed = /[;\t,|]/.test(text);
  const values: Value[] = [];
  let words = 0;
  for (const cell of cellsOf(text)) {
    if (WHOLE_NUMBER.test(cell)) values.push(Number(cell));
    else if (FAILED_READ.test(cell) || CLOCK.test(cell)) values.push(null);
    else if (YES_OR_NO.test(cell)) values.push(cell);
    else if (wordsAllowed && WORD.test(cell)) {
      values.push(cell);
      words += 1;
    } else return undefined;
  }
  return text !== "" && words * 2 <= values.length ? { format: "columns", values } : undefined;
}

/** `a=1 b=2`, `a:1,b:2` and `Humidity: 40.5 %  Temperature: 21.0 *C`. */
function parsePairs(text: string): Line | undefined {
  const parts = text.length > MAX_PAIRS_LENGTH ? [] : text.replace(/^>/, "").split(/[=:]/);
  if (parts.length < 2) return undefined;
  const fields = new Map<string, Value>();
  const units = new Map<string, string>();
  let name = parts[0].trim();
  for (let index = 1; index < parts.length; index++) {
    const [cell, next] = splitValueFromName(parts[index].trim(), index === parts.length - 1);
    const measure = NUMBER_AND_UNIT.exec(cell);
    if (!NAME.test(name) || /^0x/i.test(cell)) return undefined;
    if (measure) fields.set(name, Number(measure[1]));
    else if (FAILED_READ.test(cell.split(" ")[0]) && cell !== "") fields.set(name, null);
    else if (WORD.test(cell)) fields.set(name, cell);
    else return undefined;
    if (measure?.[2]) units.set(name, measure[2].replace("*", "°"));
    name = next;
  }
  return { format: "pairs", fields, units };
}

/** What stands between two signs is one pair's value and the next one's name. */
function splitValueFromName(part: string, isLast: boolean): [string, string] {
  if (isLast) return [part.replace(/[,;|]$/, "").trim(), ""];
  const marked = /[,;|&\t]| {2}/.exec(part);
  const at = marked?.index ?? part.lastIndexOf(" ");
  return at < 0 ? ["", ""] : [part.slice(0, at).trim(), part.slice(at).replace(/^[\s,;|&]+/, "")];
}

function parseWords(text: string): Line | undefined {
  if (!/[;\t,|]/.test(text)) return undefined;
  const names = cellsOf(text.replace(/^#\s*/, ""));
  const isHeader = names.every((name) => NAME.test(name)) && new Set(names).size === names.length;
  return isHeader ? { format: "words", names } : undefined;
}
