/** Finds where a table's data begin, and its names and units among the rows above. */
import { filledWidth, isBlank, unguard } from "../formats/csv.js";
import { isNumber } from "../formats/numbers.js";
import { parseStamp } from "../formats/stamp.js";
import { isTimeName } from "./time-column.js";

export interface Heading {
  /** As it is written. */
  text: string;
  name: string;
  unit?: string;
  /** A logger's own events, such as a button press. */
  isLoggerEvent?: boolean;
}

export interface Header {
  /** The index of the first row of data. */
  dataStart: number;
  /** The index of the row of names, or -1. */
  namesRow: number;
  headings: Heading[];
}

const UNIT =
  /^(?:[°º]\s?[CFK]?|deg(?:rees?)?\.? ?[CF]?|%.{0,4}|[kMmµμunhdc]?(?:m|g|s|A|V|W|Wh|J|Pa|Hz|bar|[lL]|S|N|Ω)[23²³]?|[CFKh]|psi|pp[mbt]|rpm|lu?x|dB[Am]?|ft|in|mph|min|sec|[Vv]olts?|Ft|pH|NTU|mmHg|inHg|units?|[\p{L}°]{1,4}[23²³]?\/[\p{L}]{1,4}\^?[23²³]?)$/u;
const TIME_PATTERN = /^[ymdhs]{2,4}[-/:. ][ymdhs\-/:. ]+$|^(?:UTC|GMT|TS|RN|-)$/i;
const HOBO_HEADING = /^(.*?)(?:, ([^,]*?))? \(LGR S\/N: .*?(?:LBL: (.*))?\)$/i;

const unbracket = (cell: string): string => cell.replace(/^[[(](.*)[\])]$/, "$1");
export const isUnit = (cell: string): boolean => UNIT.test(cell);

export function findHeader(rows: readonly string[][]): Header {
  const dataStart = findDataStart(rows);
  const data = rows.slice(dataStart);
  const widths = data.map(filledWidth).sort((a, b) => a - b);
  const width = widths[Math.floor(widths.length * 0.75)] ?? 0;
  const above = rows.slice(0, dataStart);
  const scores = above.map((cells, index) => {
    if (index > 0 && isUnitRow(cells) && filledWidth(above[index - 1]) >= width) return 0;
    return Math.min(new Set(cells.filter((cell) => !isBlank(cell))).size, width + 1);
  });
  const best = Math.max(0, ...scores);
  const namesRow = best > 0 && best * 2 >= width ? scores.lastIndexOf(best) : -1;
  let names = above[namesRow] ?? [];
  let units = (namesRow >= 0 && above.slice(namesRow + 1).find(isUnitRow)) || [];
  // R writes no name above its row names.
  if (names.length === width - 1 && data.every((cells) => cells.length !== names.length) && isShifted(names, data)) {
    [names, units] = [
      ["", ...names],
      ["", ...units],
    ];
  }
  const length = Math.max(width, filledWidth(names));
  const headings = Array.from({ length }, (_, index) => readHeading(names[index] ?? "", units[index] ?? ""));
  return { dataStart, namesRow, headings };
}

function isShifted(names: readonly string[], data: readonly string[][]): boolean {
  if (isTimeName(names[0] ?? "")) return data.some((cells) => parseStamp(cells[1] ?? ""));
  return data.every(([first], index) => /^\d+$/.test(first) && (index === 0 || +first > +data[index - 1][0]));
}

function isUnitRow(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => !isBlank(cell));
  const units = filled.filter((cell) => /^[[(].*[\])]$/.test(cell) || isUnit(cell) || TIME_PATTERN.test(cell));
  return (
    units.length > 0 &&
    units.length * 2 >= filled.length &&
    !filled.some((cell) => isTimeName(cell) && !/^(?:TS|seconds)$/.test(cell))
  );
}

/** The first row that has times and numbers where the later rows have them. */
function findDataStart(rows: readonly string[][]): number {
  const body = rows.slice(rows.length >> 1).slice(-20);
  const columns = Array.from({ length: Math.max(...body.map((cells) => cells.length)) }, (_, index) => index);
  const mostly = (test: (cell: string) => unknown): number[] =>
    columns.filter((index) => body.filter((cells) => test(cells[index] ?? "")).length * 2 >= body.length);
  const [timed, numeric] = [mostly(parseStamp), mostly(isNumber)];
  const start = rows.findIndex((cells, row) => {
    if (timed.length > 0) {
      const isDetail = cells.length < columns.length && filledWidth(cells) <= 2 && /^\p{L}/u.test(cells[0]);
      const isLabelled = timed[0] > 0 && /:$/.test(cells[0]);
      return !isDetail && !isLabelled && parseStamp(cells[timed[0]] ?? "") !== undefined;
    }
    if (cells.some(isTimeName) || (row === 0 && cells[0] === "" && cells[1] === "0")) return false;
    return numeric.filter((index) => isNumber(cells[index] ?? "")).length * 2 > numeric.length;
  });
  return start < 0 ? Math.min(1, rows.length) : start;
}

function readHeading(cell: string, unitCell: string): Heading {
  const text = isBlank(cell)
    ? ""
    : unguard(cell)
        .normalize("NFC")
        .replace(/^#\s*(?=\p{L})/u, "");
  const hobo = HOBO_HEADING.exec(text.normalize("NFKC"));
  if (hobo) return { text, name: hobo[3] ?? hobo[1], unit: hobo[2], isLoggerEvent: hobo[2] === undefined };
  const inName = /\[([^[\]]{1,20})\]$|\(([^()]{1,20})\)$/.exec(text);
  const named = inName?.[1] ?? (inName && isUnit(inName[2]) ? inName[2] : undefined);
  const unit = isBlank(unitCell) || unitCell === "-" ? named : unbracket(unitCell);
  return { text, name: text, unit };
}
