/** Numbers as spreadsheets in any country write them. */
import { ONLY_NUMBER } from "./tokens.js";

export type DecimalMark = "point" | "comma";

const WITH_POINT = /^[-+]?(?:[1-9]\d{0,2}(?:(?:,\d\d)*,\d{3})+|\d*)(?:\.\d*)?(?:e[-+]?\d+)?$/i;
const WITH_COMMA = /^[-+]?(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d*)?(?:e[-+]?\d+)?$/i;
const NO_READING =
  /^(?:[-–—?*.]+|[-+]?nan|[-+]?inf(?:inity)?|ovf|n\/?a|#[\w/]+[!?]?|null|none|undefined|unknown|unavailable)$/i;
const LONGEST_NUMBER = 64;

/** `MM` is how weather buoys mark a gap. */
export const meansNoReading = (cell: string): boolean => cell === "" || cell === "MM" || NO_READING.test(cell);

function tidy(cell: string): string {
  return cell
    .normalize("NFKC")
    .replace(/[−–]/g, "-")
    .replace(/(?<=\d)[ '’](?=\d{3}(?!\d))/g, "")
    .replace(/^\((.*)\)$|^([\d.,]+)-$/, "-$1$2");
}

/** The decimal mark that a cell proves, `either` for one such as 1,234, or undefined. */
export function markOf(cell: string): DecimalMark | "either" | undefined {
  if (cell.length > LONGEST_NUMBER || !/[.,]/.test(cell) || !/\d/.test(cell)) return undefined;
  const text = ONLY_NUMBER.test(cell) ? cell : tidy(cell);
  const [point, comma] = [WITH_POINT.test(text), WITH_COMMA.test(text)];
  if (point === comma) return point ? "either" : undefined;
  return point ? "point" : "comma";
}

/** NaN if the cell is no number. `mark` decides only where the cell could be read both ways. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (cell.length > LONGEST_NUMBER) return Number.NaN;
  if (ONLY_NUMBER.test(cell) && (mark === "point" || !cell.includes("."))) return Number(cell);
  if (mark === "comma" && /^-?\d+,\d+$/.test(cell)) return Number(cell.replace(",", "."));
  const text = tidy(cell);
  if (!/\d/.test(text)) return Number.NaN;
  const [point, comma] = [WITH_POINT.test(text), WITH_COMMA.test(text)];
  if (point && (mark === "point" || !comma)) return Number(text.replaceAll(",", ""));
  return comma ? Number(text.replaceAll(".", "").replace(",", ".")) : Number.NaN;
}

export const isNumber = (cell: string): boolean => !Number.isNaN(parseNumber(cell, "point"));

/** The mark that most of the cells prove. */
export function commonMark(cells: Iterable<string>): DecimalMark | undefined {
  let lead = 0;
  for (const cell of cells) {
    const mark = markOf(cell);
    lead += Number(mark === "point") - Number(mark === "comma");
  }
  return lead === 0 ? undefined : lead > 0 ? "point" : "comma";
}
