/** Values between separators, and the header that may name them. */
import type { Value } from "../model/reading.js";
import type { Line } from "./parsed.js";
import { FAILED_READ, isKnownUnit, NAME, NUMBER_AND_UNIT, ONLY_NUMBER, spellUnit, WORD, YES_OR_NO } from "./tokens.js";

const ADDRESS = /^(?:0x[\da-f]{1,16}|(?=\d*[a-f])[\da-f]{6,16}|\d\d-[\da-f]{12}|[\da-f]{2}(?:[:-][\da-f]{2}){5,7})$/i;
const CLOCK = /^(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d[\d.Z:+-]*$|^\d{4}-\d\d-\d\d(?:[T ]\d\d?:\d\d)?$/;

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

export function parseColumns(line: string): Line | undefined {
  const text = line.replace(/^[[(](.*)[\])]$/, "$1");
  const measure = NUMBER_AND_UNIT.exec(text);
  if (measure && (measure[2] ?? "").length <= 5 && !/^0x/i.test(text)) {
    const unit = isKnownUnit(measure[2] ?? "") ? spellUnit(measure[2]) : undefined;
    return { format: "columns", values: [Number(measure[1])], unit };
  }
  const wordsAllowed = /[;\t,|]/.test(text);
  const values: Value[] = [];
  let words = 0;
  for (const cell of cellsOf(text)) {
    if (values.length === 0 && cell.length >= 12 && ADDRESS.test(cell)) values.push(cell);
    else if (ONLY_NUMBER.test(cell)) values.push(Number(cell));
    else if (FAILED_READ.test(cell) || CLOCK.test(cell)) values.push(null);
    else if (YES_OR_NO.test(cell)) values.push(cell);
    else if ((wordsAllowed && WORD.test(cell)) || (values.length === 0 && ADDRESS.test(cell))) {
      values.push(cell);
      words += 1;
    } else return undefined;
  }
  const isAddressAlone = values.length === 1 && ADDRESS.test(String(values[0])) && typeof values[0] === "string";
  return text !== "" && !isAddressAlone && words * 2 <= values.length ? { format: "columns", values } : undefined;
}

export function headerIn(text: string): string[] | undefined {
  if (!/[;\t,|]/.test(text)) return undefined;
  const names = cellsOf(text.replace(/^#\s*/, ""));
  const isHeader = names.every((name) => NAME.test(name)) && new Set(names).size === names.length;
  return isHeader ? names : undefined;
}
