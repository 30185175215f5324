import { parseNumber } from "../formats/numbers.js";
import { parseStamp } from "../formats/stamp.js";
import { InputError } from "../model/errors.js";
import { fold } from "./format.js";

export interface Sampled {
  name: string;
  /** The first rows' cells that are not blank. */
  cells: readonly string[];
}

export interface TimeColumns {
  indexes: number[];
  /** Puts the cells of those columns together. */
  join(parts: string[]): string;
}

const TIME_NAME =
  /^[_@]?(?:(?:unix|epoch|utc|local|elapsed|rel(?:ative)?|log|sample)[ _-]?)?(?:time(?:[ _]?stamp)?|date(?:[ _/-]?time)?|ts|epoch|unix|elapsed|millis|seconds|last[_ ](?:changed|updated)|created[_ ]at|zeit(?:stempel)?|uhrzeit|datum|fecha|hora|heure|ora)(?:[ _,]*(?:[([].*|(?:utc|gmt).*|[mnu]?s|sec|min|h|unix|epoch))?$/i;
const CALENDAR_PARTS = [
  /^(?:year|yyyy|yr)$/i,
  /^(?:month|mo)$/i,
  /^(?:day|dd|dy)$/i,
  /^(?:hour|hh|hr)$/i,
  /^(?:minute|min|mn)$/i,
  /^(?:second|sec|ss)$/i,
];

export const isTimeName = (name: string): boolean => TIME_NAME.test(name);

const mostly = ({ cells }: Sampled, test: (cell: string) => unknown): boolean => {
  const some = cells.slice(0, 24);
  return some.filter(test).length * 2 > some.length;
};

export const holdsTimes = (column: Sampled): boolean => mostly(column, parseStamp);

/** The column, or columns, that say when a row was measured. */
export function findTimeColumns(columns: readonly Sampled[], chosen: string | undefined): TimeColumns | undefined {
  const indexes = columns.map((_, index) => index);
  const named = indexes.filter((index) => isTimeName(columns[index].name));
  const candidates = chosen === undefined ? [...named, ...indexes] : [indexOf(columns, chosen)];
  const holding = (test: (cell: string) => unknown): number | undefined =>
    candidates.find((index) => mostly(columns[index], test));
  const spaced = (...found: number[]): TimeColumns => ({ indexes: found, join: (parts) => parts.join(" ").trim() });

  const date = holding((cell) => parseStamp(cell)?.date && !/^\d\d?\.\d\d\.00$/.test(cell));
  if (date !== undefined) {
    if (columns[date].cells.some((cell) => parseStamp(cell)?.clock !== undefined)) return spaced(date);
    const isClock = (cell: string): unknown => /\d\D\d\d(?:\D\d\d|$)/.test(cell) && parseStamp(`2000-01-01 ${cell}`);
    const clock = [...named, ...indexes].find((index) => {
      const plainly = named.includes(index) || mostly(columns[index], (cell) => cell.includes(":"));
      return index !== date && plainly && mostly(columns[index], isClock);
    });
    if (clock === undefined) {
      const full = named.find((index) =>
        mostly(columns[index], (cell) => parseStamp(cell)?.date && cell.includes(":")),
      );
      return spaced(chosen === undefined ? (full ?? date) : date);
    }
    const half = indexes.find((index) => mostly(columns[index], (cell) => /^[ap]m$/i.test(cell)));
    return half === undefined ? spaced(date, clock) : spaced(date, clock, half);
  }
  if (chosen !== undefined) return spaced(candidates[0]);
  const parts = CALENDAR_PARTS.map((pattern) => columns.findIndex(({ name }) => pattern.test(name)));
  const present = parts.includes(-1) ? parts.slice(0, parts.indexOf(-1)) : parts;
  if (present.length >= 3) {
    return { indexes: present, join: ([y, m, d, h = "0", min = "0", s = "0"]) => `${y}-${m}-${d} ${h}:${min}:${s}` };
  }
  const single = holding(parseStamp) ?? indexes.find((index) => countsTime(columns[index], index));
  if (single !== undefined) return spaced(single);
  const unread = named
    .map((index) => columns[index])
    .find((column) => mostly(column, (cell) => /\d\D+\d+\D+\d/.test(cell)));
  if (!unread) return undefined;
  throw new InputError(
    `"${unread.cells[0]}" in the column "${unread.name}" is no time that can be read; ` +
      "write times like 2025-03-13 12:20:00, or leave the column out with --exclude and give --interval",
  );
}

function indexOf(columns: readonly Sampled[], name: string): number {
  const index = columns.findIndex((column) => fold(column.name) === fold(name));
  if (index >= 0) return index;
  throw new InputError(`--time-column ${name}: the columns are ${columns.map((column) => column.name).join(", ")}`);
}

/** `T` is more often a temperature, so it must rise on every row to pass for a time. */
function countsTime(column: Sampled, index: number): boolean {
  const numbers = column.cells.map((cell) => parseNumber(cell, "point")).filter(Number.isFinite);
  if (numbers.length * 2 <= column.cells.length) return false;
  if (isTimeName(column.name)) return true;
  const rises = numbers.length > 2 && numbers.every((value, row) => row === 0 || value > numbers[row - 1]);
  const isEpoch = [1, 1000].some((perSecond) => numbers[0] > 1e9 * perSecond && numbers[0] < 2.2e9 * perSecond);
  return rises && (/^t(?:[ _]?[([]?m?s[)\]]?)?$/.test(column.name) || (index === 0 && column.name === "" && isEpoch));
}
