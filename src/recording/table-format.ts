/** CSV and its relatives. */

import { findSeparator, splitCells } from "../formats/csv.js";
import { commonMark, isNumber } from "../formats/numbers.js";
import { InputError } from "../model/errors.js";
import { listNames } from "../model/text.js";
import type { NumberStyle } from "./cell-reader.js";
import { type Column, isAmong } from "./columns.js";
import { isComment } from "./comments.js";
import { type Format, fold, isExportLayout, type Line, type ReadOptions, type Row, refuseEvents } from "./format.js";
import { findHeader } from "./header.js";
import type { Notes } from "./notes.js";
import { mostly } from "./sampled.js";
import type { TimedCells } from "./series.js";
import { findShape, needsAllRows, type Sample, type Shape } from "./shape.js";
import { type Body, longBody, wideBody } from "./table-body.js";
import { type Cells, Tables } from "./tables.js";
import { findTimeColumns, type TimeColumns } from "./time-column.js";

const TOTALS = /^(?:grand )?(?:totals?|sum|average|mean)\b/i;

export class TableFormat implements Format {
  readonly firstLine: number;
  readonly timeHeading: string | undefined;
  readonly exported: boolean;
  readonly needsSurvey: boolean;
  readonly #options: ReadOptions;
  readonly #notes: Notes;
  readonly #separator: string;
  readonly #tables: Tables;
  readonly #time: TimeColumns | undefined;
  readonly #timeColumns: Column[];
  readonly #sharesTimes: boolean;
  #shape!: Shape;
  #body!: Body;
  /** How many columns there were when the body was made. */
  #width = 0;

  constructor(head: readonly Line[], options: ReadOptions, notes: Notes) {
    this.#options = options;
    this.#notes = notes;
    const rows = head.filter(({ text }) => !isComment(text));
    if (rows.length === 0) throw new InputError("the file has no rows of data, only comments");
    this.#separator = findSeparator(rows);
    refuseEvents(splitCells(rows[0].text, this.#separator));
    const header = findHeader(head, this.#separator);
    if (header.labels.length === 0) notes.assume("No row names the columns, so they are numbered.");
    for (const line of header.titles) notes.at(line, "Passed over, above the table");
    this.firstLine = header.firstLine;
    this.exported = isExportLayout(header.headings.map(({ name }) => name));
    this.#tables = new Tables(head, header, this.#separator);

    const offered = this.#offered();
    this.#time = findTimeColumns(offered, options.timeColumn);
    this.#timeColumns = this.#time?.indexes.map((index) => offered[index]) ?? [];
    this.timeHeading = this.#time && this.#timeColumns.map(headingOf).join(" ");
    const stamps = header.data.map((cells) => this.#stampIn(cells));
    this.#sharesTimes = this.#time !== undefined && new Set(stamps).size < stamps.length * 0.75;
    if (this.#timeColumns.length > 1 && this.#timeColumns.some((column) => mostly(column, isNumber))) {
      const names = listNames(this.#timeColumns.map(headingOf), 8);
      notes.assume(`The time is put together from ${names}: ${stamps[0].replace(":00.000", "")} in the first row.`);
    }
    this.#tables.setTime(this.#timeColumns);
    for (const line of head) this.see(line);
    this.needsSurvey = !this.exported && needsAllRows(this.#sample(), options);
    if (!this.needsSurvey) this.#settle([]);
  }

  get long(): boolean {
    return this.#body.long;
  }

  get columns(): string[] | undefined {
    return this.#body.columns;
  }

  see(line: Line): void {
    this.#tables.see(line);
  }

  survey(lines: Iterable<Line>, timeOf: (stamp: string) => number): void {
    this.#settle(this.#timed(lines, timeOf));
  }

  stampOf(line: Line): string {
    const cells = this.#tables.cellsOf(line);
    return typeof cells === "object" ? this.#stampIn(cells) : "";
  }

  parse(line: Line): Row | string | undefined {
    const cells = this.#tables.cellsOf(line);
    if (typeof cells !== "object") return cells;
    if (!this.long && TOTALS.test(cells[0] ?? "")) return "a row of totals";
    if (this.#width < this.#tables.columns.length) this.#makeBody();
    const row = this.#body.read(cells, line.number);
    if (typeof row === "string") return row;
    return { stamp: this.#stampIn(cells), device: row.device, fields: row.fields, units: row.units };
  }

  #offered(): Column[] {
    return this.#tables.columns.filter((column) => !isAmong(this.#options.exclude, column));
  }

  #sample(): Sample {
    const columns = this.#offered().filter((column) => !this.#timeColumns.includes(column));
    return { columns, hasTime: this.#time !== undefined, sharesTimes: this.#sharesTimes };
  }

  #stampIn(cells: Cells): string {
    return this.#time?.join(this.#timeColumns.map(({ index }) => cells[index] ?? "")) ?? "";
  }

  *#timed(lines: Iterable<Line>, timeOf: (stamp: string) => number): Generator<TimedCells> {
    for (const line of lines) {
      const cells = this.#tables.cellsOf(line);
      if (typeof cells !== "object") continue;
      const time = timeOf(this.#stampIn(cells));
      if (!Number.isNaN(time)) yield { cells, time };
    }
  }

  #settle(rows: Iterable<TimedCells>): void {
    this.#shape = findShape(this.#sample(), rows, this.#options);
    this.#makeBody();
    if (this.long) return;
    if (this.#sharesTimes) {
      this.#notes.assume(
        "Many rows share their time. If they are of several devices, give --device-column; " +
          "if a part of the time was missed, list the parts with --time-column.",
      );
    }
    for (const name of this.#options.exclude ?? []) {
      const isColumn = this.#tables.columns.some((column) => isAmong([name], column));
      if (isColumn || this.columns?.map(fold).includes(fold(name))) continue;
      this.#notes.assume(`--exclude names "${name}", which is not a column of this file.`);
    }
  }

  #makeBody(): void {
    const [shape, notes, { columns }] = [this.#shape, this.#notes, this.#sample()];
    const style = this.#numberStyle(columns);
    this.#width = this.#tables.columns.length;
    this.#body = shape.value
      ? longBody(shape, shape.value, columns, style, notes)
      : wideBody(shape, columns, style, this.#options, notes);
  }

  #numberStyle(columns: readonly Column[]): NumberStyle {
    const proven = commonMark(columns.slice(0, 32).flatMap(({ cells }) => cells));
    const hasCommas = this.#separator === ";" && columns.some(({ cells }) => cells.some((cell) => /\d,\d/.test(cell)));
    const style: NumberStyle = { given: this.#options.decimal, usual: proven ?? (hasCommas ? "comma" : undefined) };
    if (!style.given && style.usual === "comma") this.#notes.assume("The comma is read as the decimal mark.");
    return style;
  }
}

const headingOf = ({ text, unit, index }: Column): string =>
  unit && !text.includes(unit) ? `${text} (${unit})` : text || `column ${index + 1}`;
