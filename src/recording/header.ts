/** Finds where a table's data begin, and its columns' headings among the rows and comments above. */
import { filledWidth, isBlank, splitCells } from "../formats/csv.js";
import { isNumber } from "../formats/numbers.js";
import { parseStamp } from "../formats/stamp.js";
import { InputError } from "../model/errors.js";
import { isComment, listedNames, splitComment } from "./comments.js";
import { type Line, MAX_COLUMNS, tooManyColumns } from "./format.js";
import { findNames, isFormatRow, isUnitRow, type Names } from "./header-rows.js";
import { type Heading, readHeading } from "./heading.js";
import { isValue } from "./sampled.js";
import { readSections } from "./sections.js";
import { isTimeName } from "./time-column.js";
import { isPartName } from "./time-parts.js";

export interface Header {
  /** The number of the first line of data. */
  firstLine: number;
  /** The table's first rows of data. */
  data: string[][];
  headings: Heading[];
  /** The cells of the row that names the most columns, by which a later header is matched. */
  labels: string[];
  /** The lines above the header that are no comments. */
  titles: number[];
  isRdb: boolean;
}

interface SplitLine {
  number: number;
  cells: string[];
}

export function findHeader(head: readonly Line[], separator: string): Header {
  const split = head
    .filter(({ text }) => !isComment(text))
    .map(({ number, text }) => ({ number, cells: splitCells(text, separator) }))
    .filter(({ cells }) => filledWidth(cells) > 0 && !/^sep=/i.test(cells[0]));
  if (split.some(({ cells }) => filledWidth(cells) > MAX_COLUMNS)) throw tooManyColumns();
  const lines = firstTable(split);
  const rows = lines.map(({ cells }) => cells.slice(0, MAX_COLUMNS));
  const [dataStart, timed] = findDataStart(rows);
  if (dataStart >= lines.length) throw new InputError("the file has no rows of data");
  const [data, firstLine] = [rows.slice(dataStart), lines[dataStart].number];
  const sections = readSections(head.filter(({ number }) => number < firstLine));
  const above = rows
    .slice(0, dataStart)
    .map((cells, row) => (lines[row].number <= (sections?.lastLine ?? 0) ? [] : cells));
  const widths = data.map(filledWidth).sort((a, b) => a - b);
  const width = widths[Math.floor(widths.length * 0.75)];
  const start = Math.min(...data.map((cells) => cells.findIndex((cell) => !isBlank(cell))));
  const used = Array.from({ length: width - start }, (_, index) => start + index);

  const plain = findNames(above, used, timed);
  const comments = head.filter(({ number, text }) => number < firstLine && isComment(text)).map(({ text }) => text);
  const isWeak = !plain || (filledWidth(plain.names) < width && !plain.names.some(isTimeName));
  const hidden = isWeak ? commentRows(comments, separator, width, data, timed) : [];
  const commented = findNames([...hidden, ...above.slice(-2).filter((cells) => cells.length >= width)], used, timed);
  const found = hidden.length > 0 && commented ? commented : plain;
  let { names, units }: Pick<Names, "names" | "units"> = found ?? { names: [], units: [] };
  let labels = found ? (found === plain ? above[found.main] : (hidden[found.main] ?? names)) : [];
  const values = used.filter((column) => !timed.includes(column));
  if (!found && sections?.columns.length === values.length) {
    const described = Array.from({ length: width }, (_, column) => sections.columns[values.indexOf(column)]);
    names = labels = described.map((column) => column?.name ?? "");
    units = described.map((column) => column?.unit ?? "");
  }
  // R writes no name above its row names, and one name may stand over a date and its time.
  if (names.length === width - 1 && data.every((cells) => cells.length !== names.length) && isShifted(names, data)) {
    [names, units, labels] = [names, units, labels].map((cells) => ["", ...cells]);
  }
  const length = Math.max(width, filledWidth(names));
  return {
    firstLine,
    data,
    headings: Array.from({ length }, (_, index) => readHeading(names[index] ?? "", units[index])),
    labels,
    titles: lines.slice(0, plain && found === plain ? plain.top : dataStart).map(({ number }) => number),
    isRdb: above.some(isFormatRow),
  };
}

/** The lines before a second header, after which the columns may be others. */
function firstTable(lines: readonly SplitLine[]): readonly SplitLine[] {
  const isNames = ({ cells }: SplitLine): boolean => cells.some(isTimeName) && !cells.some(isValue);
  const headers = [...lines.keys()].filter((row) => isNames(lines[row]));
  const second = headers.find((row, place) => {
    if (place === 0) return false;
    const time = lines[headers[place - 1]].cells.findIndex(isTimeName);
    return lines.slice(headers[place - 1], row).some(({ cells }) => isValue(cells[time]));
  });
  if (second === undefined) return lines;
  // The second header may have rows above its names.
  return lines.slice(0, lines.slice(0, second).findLastIndex(({ cells }) => cells.some(isValue)) + 1);
}

/** The comments that have a cell for each column. */
function commentRows(
  comments: readonly string[],
  separator: string,
  width: number,
  data: readonly string[][],
  timed: readonly number[],
): string[][] {
  const listed = listedNames(comments, width);
  if (listed) return [listed];
  const namesTime = (cells: string[]): boolean =>
    cells.some((cell) => isTimeName(cell) || isPartName(cell) || /time|date|^(?:t|utc)\b/i.test(cell));
  const rows: string[][] = [];
  let lastRow = -Infinity;
  comments.forEach((text, row) => {
    const split = splitComment(text, separator).find(({ cells, mayBeProse }) => {
      const fits =
        filledWidth(cells) === width ||
        (cells.length === data[0].length && !mayBeProse) ||
        (cells.length === width - 1 && isTimeName(cells[0] ?? "") && isShifted(cells, data));
      // A sentence or a setting may have as many words as there are columns.
      const isProse = cells.some((cell, at) => ((mayBeProse || at === 0) && /[:=]$|: /.test(cell)) || parseStamp(cell));
      const isPlausible = !mayBeProse || timed.length === 0 || namesTime(cells) || lastRow === row - 1;
      return fits && !isProse && isPlausible;
    });
    if (!split || (rows.some(namesTime) && !namesTime(split.cells) && !isUnitRow(split.cells))) return;
    rows.push(split.cells);
    lastRow = row;
  });
  return rows;
}

function isShifted(names: readonly string[], data: readonly string[][]): boolean {
  if (isTimeName(names[0] ?? "")) return data.some((cells) => parseStamp(cells[1] ?? ""));
  return data.every(([first], index) => /^\d+$/.test(first) && (index === 0 || +first > +data[index - 1][0]));
}

/** The first row that has times and numbers where the later rows have them, and the columns of those times. */
function findDataStart(rows: readonly string[][]): [row: number, timed: number[]] {
  const body = rows
    .slice(
      Math.max(
        rows.length >> 1,
        rows.findIndex((cells) => cells.some(isValue)),
      ),
    )
    .slice(-20);
  const columns = Array.from({ length: Math.max(0, ...body.map((cells) => cells.length)) }, (_, index) => index);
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
  return [start < 0 ? Math.min(1, rows.length) : start, timed];
}
