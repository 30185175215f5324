/** Which columns say when a row was measured. */
import { parseNumber } from "../formats/numbers.js";
import { parseStamp } from "../formats/stamp.js";
import { InputError } from "../model/errors.js";
import { fold } from "./format.js";
import { mostly, type Sampled } from "./sampled.js";
import { findClock, findDateParts, isPartName, type Piece } from "./time-parts.js";
import { findZone } from "./zone-column.js";

export interface TimeColumns {
  indexes: number[];
  /** Puts the cells of those columns together. */
  join(parts: string[]): string;
}

const TIME_NAME =
  /^[_@]?(?:(?:unix|epoch|utc|local|elapsed|rel(?:ative)?|log|sample)[ _-]?)?(?:time(?:[ _]?stamp)?|date(?:[ _/-]?time)?|ts|epoch|unix|elapsed|millis|seconds|last[_ ](?:changed|updated)|created[_ ]at|zeit(?:stempel)?|uhrzeit|datum|fecha|hora|heure|ora)(?:[ _,]*(?:[([].*|(?:utc|gmt).*|[mnu]?s|sec|min|h|unix|epoch))?$/i;
/** The time of day at the end of a date. */
const CLOCK_AFTER_DATE = /[T ,]+\d\d?:\d\d.*$/;

export const isTimeName = (name: string): boolean => TIME_NAME.test(name);

export const holdsTimes = (column: Sampled): boolean => mostly(column, parseStamp);

/** `chosen` is a column's name, or the names of the time's parts between commas, largest first. */
export function findTimeColumns(columns: readonly Sampled[], chosen: string | undefined): TimeColumns | undefined {
  const isList = chosen?.includes(",") && !columns.some(({ name }) => fold(name) === fold(chosen));
  const pieces = chosen && isList ? listedPieces(columns, chosen) : findPieces(columns, chosen);
  if (!pieces) return undefined;
  const zone = lacksZone(columns, pieces) ? findZone(columns) : undefined;
  if (zone) pieces.push(zone);
  const indexes = pieces.flatMap((piece) => piece.indexes);
  if (indexes.length === 1) return { indexes, join: ([cell]) => cell };
  return {
    indexes,
    join(parts) {
      const cell = (index: number): string => parts[indexes.indexOf(index)];
      return pieces.reduce((text, piece) => `${text} ${piece.spell(cell)}`, "").trim();
    },
  };
}

const isClockAlone = (cell: string): boolean => parseStamp(cell)?.orders.length === 0;

const asWritten = (index: number): Piece => ({ indexes: [index], spell: (cell) => cell(index) });

function lacksZone(columns: readonly Sampled[], pieces: readonly Piece[]): boolean {
  const used = pieces.flatMap(({ indexes }) => indexes.map((index) => columns[index]));
  if (used.some(({ name }) => /utc|gmt/i.test(name))) return false;
  const text = pieces.map((piece) => piece.spell((index) => columns[index].cells[0] ?? "")).join(" ");
  const stamp = parseStamp(text);
  return stamp?.clock !== undefined && stamp.offset === undefined;
}

/** The date, and the time of day if that stands apart. */
function withClock(columns: readonly Sampled[], date: Piece, named: readonly number[]): Piece[] {
  const clock = findClock(columns, date, named);
  if (!clock) return [date];
  return [{ indexes: date.indexes, spell: (cell) => date.spell(cell).replace(CLOCK_AFTER_DATE, "") }, clock];
}

function listedPieces(columns: readonly Sampled[], list: string): Piece[] {
  const indexes = list.split(",").map((name) => indexOf(columns, name));
  for (const date of [["year", "month", "day"], ["year", "doy"], ["date"]]) {
    const parts = [...date, "hour", "minute", "second"];
    const renamed = columns.map(({ cells }, index) => {
      return indexes.includes(index) ? { name: parts[indexes.indexOf(index)] ?? "", cells } : { name: "", cells: [] };
    });
    const piece = holdsTimes(columns[indexes[0]]) ? asWritten(indexes[0]) : findDateParts(renamed);
    const pieces = piece?.indexes.length === date.length ? withClock(renamed, piece, []) : [];
    if (pieces.flatMap((found) => found.indexes).length === indexes.length) return pieces;
  }
  throw new InputError(
    `--time-column ${list}: these make no time; list a date or its parts, then hour, minute, second`,
  );
}

function findPieces(columns: readonly Sampled[], chosen: string | undefined): Piece[] | undefined {
  const indexes = [...columns.keys()];
  const named = indexes.filter((index) => isTimeName(columns[index].name));
  const candidates = chosen === undefined ? [...named, ...indexes] : [indexOf(columns, chosen)];
  const holding = (test: (cell: string) => unknown): number | undefined =>
    candidates.find((index) => mostly(columns[index], test));

  const date = holding((cell) => parseStamp(cell)?.date && !/^\d\d?\.\d\d\.00$/.test(cell));
  if (date !== undefined) {
    const stamps = columns[date].cells.map(parseStamp);
    if (stamps.some((stamp) => stamp?.clock)) return [asWritten(date)];
    // A spreadsheet may write a plain date with midnight after it. Only a column named as a time goes with that.
    const isPlain = stamps.every((stamp) => stamp?.clock === undefined);
    const offered = columns.map((column) => (isPlain || isPartName(column.name) ? column : { name: "", cells: [] }));
    const full = named.find((index) => mostly(columns[index], (cell) => parseStamp(cell)?.date && cell.includes(":")));
    const epoch = named.find((index) => mostly(columns[index], (cell) => /^\d{10}(?:\d{3})*(?:\.\d+)?$/.test(cell)));
    const whole = chosen === undefined && isPlain ? (full ?? epoch) : undefined;
    // With a whole time at hand, a column of numbers need not make sense as a time of day.
    if (whole !== undefined && !columns.some((column) => mostly(column, isClockAlone))) return [asWritten(whole)];
    return withClock(offered, asWritten(date), named);
  }
  const parts = findDateParts(columns);
  if (chosen !== undefined && parts?.indexes.join() !== String(candidates[0])) return [asWritten(candidates[0])];
  const pieces = parts && withClock(columns, parts, named);
  if (pieces && (pieces.length > 1 || pieces[0].indexes.length > 1)) return pieces;
  const single =
    holding(parseStamp) ?? candidates.find((index) => countsTime(columns[index], index)) ?? parts?.indexes[0];
  if (single !== undefined) return [asWritten(single)];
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
