/** Makes one row of names and one of units from the rows above a table's data. */
import { filledWidth, isBlank } from "../formats/csv.js";
import { isUnit } from "./heading.js";
import { isTimeName } from "./time-column.js";
import { isPartName } from "./time-parts.js";

export interface Names {
  /** The first of the rows that are used, and the one that names the most columns. */
  top: number;
  main: number;
  names: string[];
  units: string[];
}

type Cells = readonly string[];

const TIME_PATTERN = /^[ymdhs]{2,4}[-/:. ][ymdhs\-/:. ]+$|^(?:UTC|GMT|TS|RN|-|#?yr|mo|dy|hr|mn)$/i;
const STATISTIC = /^(?:avg|average|mean|min(?:imum)?|max(?:imum)?|tot(?:al)?|sum|smp|std|sd|median|TM[xn]|WVc)$/i;
const MOST_LEVELS = 4;

/** pandas writes `Unnamed: 0_level_1` for a blank. */
const isEmpty = (cell: string | undefined): boolean => isBlank(cell) || /^Unnamed: \d+_level_\d+$/.test(cell ?? "");
const filled = (cells: Cells): string[] => cells.filter((cell) => !isEmpty(cell));

/** The row of widths and types in an RDB file, such as `5s 15s 20d`. */
export const isFormatRow = (cells: Cells): boolean =>
  filledWidth(cells) > 1 && filled(cells).every((cell) => /^\d+[sdn]$/i.test(cell));

export function isUnitRow(cells: Cells): boolean {
  const units = filled(cells).filter((cell) => /^[[(].*[\])]$/.test(cell) || isUnit(cell) || TIME_PATTERN.test(cell));
  return (
    units.length > 0 &&
    units.length * 2 >= filled(cells).length &&
    !cells.some((cell) => isTimeName(cell) && !/^(?:TS|seconds)$/.test(cell))
  );
}

/** `used` are the columns that hold data, and `timed` those of them that hold times. */
export function findNames(
  rows: readonly Cells[],
  used: readonly number[],
  timed: readonly number[],
): Names | undefined {
  const width = (used.at(-1) ?? -1) + 1;
  const kinds = rows.map((cells, row) => {
    if (row === 0) return "names";
    if (isFormatRow(cells)) return "formats";
    if (filled(cells).every((cell) => STATISTIC.test(cell))) return "statistics";
    const isUnderNames = filledWidth(rows[row - 1]) >= width || rows[row - 1].some(isTimeName);
    return isUnitRow(cells) && isUnderNames ? "units" : "names";
  });
  const scores = rows.map((cells, row) =>
    kinds[row] === "names" ? Math.min(new Set(filled(cells)).size, width + 1) : 0,
  );
  const best = Math.max(0, ...scores);
  if (best === 0) return undefined;
  const main = scores.lastIndexOf(best);

  const near = rows.slice(Math.max(0, main - MOST_LEVELS));
  // Beside a date, `Min` and `H` are likelier to be readings.
  const isPart = (cell: string): boolean => isPartName(cell) && (timed.length === 0 || cell.length > 3);
  const isTime = (column: number): boolean =>
    timed.includes(column) || near.some(({ [column]: cell = "" }) => isTimeName(cell) || isPart(cell));
  const firstValue = used.find((column) => !isTime(column)) ?? width;
  const values = used.filter((column) => column >= firstValue && !timed.includes(column));
  const join = (levels: readonly number[]): string[] =>
    joinLevels(
      levels.map((row) => rows[row]),
      values,
    );
  const doubts = (levels: readonly number[]): number => {
    const names = join(levels);
    return values.length - new Set(filled(values.map((column) => names[column]))).size;
  };

  // Another row joins in if it tells columns apart, or has the look of a part of the names.
  let levels = [main];
  const timeRow = rows.findLastIndex((cells, row) => kinds[row] === "names" && cells.some(isTimeName));
  for (let row = main + 1; row < rows.length && row <= main + MOST_LEVELS; row++) {
    if (kinds[row] !== "names" && kinds[row] !== "statistics") continue;
    if (row <= timeRow || doubts([...levels, row]) < doubts(levels)) levels = [...levels, row];
  }
  let tried = levels;
  for (let row = main - 1; row >= 0 && row >= main - MOST_LEVELS; row--) {
    if (kinds[row] === "units") continue;
    const over = filled(values.map((column) => rows[row][column])).length;
    const isIndented = firstValue > used[0] && isEmpty(rows[row][used[0]]);
    if (!isIndented && (over < 2 || rows[row].length < Math.min(width, rows[main].length) - 1)) break;
    tried = [row, ...tried];
    const isDense = over > 1 && over * 2 > values.length && (isIndented || row === timeRow);
    if (isDense || doubts(tried) < doubts(levels)) levels = tried;
  }
  const top = levels[0];
  const names = join(levels);
  if (filled(names).length * 2 < used.length) return undefined;
  const units = rows.find((cells, row) => row > top && (kinds[row] === "units" || (row > main && isUnitRow(cells))));
  const isSpent = units && (levels.includes(rows.indexOf(units)) || kinds[rows.indexOf(units)] === "statistics");
  return { top, main, names, units: units && !isSpent ? [...units] : [] };
}

/** A sensor's name is its words from top to bottom. A time keeps the one word that says what it is. */
function joinLevels(rows: readonly Cells[], values: readonly number[]): string[] {
  const spread = rows.map((cells, row) => (row < rows.length - 1 ? spreadGroups(cells, rows[row + 1], values) : cells));
  const isValue = new Set(values);
  return Array.from({ length: Math.max(...rows.map((cells) => cells.length)) }, (_, column) => {
    const words = filled(spread.map((cells) => cells[column]));
    if (isValue.has(column)) return words.join(" ");
    return words.findLast((word) => isTimeName(word) || isPartName(word)) ?? words.at(-1) ?? "";
  });
}

/** A group's name stands once, over its first column. A row that repeats its words leaves a blank where it means one. */
function spreadGroups(cells: Cells, below: Cells, values: readonly number[]): Cells {
  const words = filled(values.map((column) => cells[column]));
  const repeats = values.some((column) => !isEmpty(cells[column]) && cells[column] === cells[column + 1]);
  if (repeats || words.length * 4 > values.length * 3) return cells;
  const spread = Array.from({ length: Math.max(cells.length, below.length) }, (_, column) => cells[column] ?? "");
  let group = "";
  for (const column of values) {
    if (isEmpty(spread[column])) spread[column] = group;
    else group = spread[column];
  }
  return spread;
}
