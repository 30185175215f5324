/** A file may hold one table after another. Their cells are lined up by the names of their columns. */
import { filledWidth, isBlank, splitCells } from "../formats/csv.js";
import { parseStamp } from "../formats/stamp.js";
import { InputError } from "../model/errors.js";
import type { Column } from "./columns.js";
import { isComment, splitComment } from "./comments.js";
import { type Line, MAX_COLUMNS, tooManyColumns } from "./format.js";
import type { Header } from "./header.js";
import { isFormatRow } from "./header-rows.js";
import { type Heading, readHeading } from "./heading.js";

const SAMPLE_ROWS = 300;
const MAX_TABLES = 100_000;
const ANNOTATION = /^"?#(group|default)"?[,;\t]/;
const INFLUX_NOTES = ["table", "_start", "_stop"];

interface Table {
  firstLine: number;
  /** The column of each cell. Undefined if they are the first table's. */
  places: number[] | undefined;
  width: number;
  /** What a blank cell stands for. */
  defaults: string[];
}

/** A row by column. A column that its table lacks has no cell. */
export type Cells = readonly (string | undefined)[];

export class Tables {
  /** The first table's columns, then those that later tables add. */
  readonly columns: Column[] = [];
  readonly #isInflux: boolean;
  readonly #header: Header;
  readonly #separator: string;
  /** The first header's lines, which come again where files were joined. */
  readonly #headerLines: Set<string>;
  readonly #labels: string[];
  readonly #tables: Table[] = [];
  /** Some writers leave off a row's trailing blanks. In a file that does not, a short row was cut. */
  readonly #isRagged: boolean;
  #annotations: Record<string, string[]> = {};
  #timeLabels: string[] = [];
  #lastSeen = 0;
  #toSample = 0;

  constructor(head: readonly Line[], header: Header, separator: string) {
    const { headings, data, labels, firstLine } = header;
    const above = head.filter(({ number }) => number < firstLine);
    this.#header = header;
    this.#separator = separator;
    this.#headerLines = new Set(above.map(({ text }) => text));
    this.#labels = headings.map((_, index) => readHeading(labels[index] ?? "").text);
    this.#isInflux =
      labels.includes("_time") && ["table", "_measurement", "_field"].some((name) => labels.includes(name));
    for (const line of above) this.see(line);
    headings.forEach((heading, index) => {
      const cells = data.map((row) => row[index]).filter((cell) => !isBlank(cell));
      this.columns.push({ ...this.#described(heading, index, labels), index, cells });
    });
    this.#begin(firstLine, undefined, headings.length);
    const isShort = (cells: string[]): boolean => cells.length < headings.length;
    this.#isRagged = data.slice(0, -1).filter(isShort).length > Math.max(1, data.length / 20) || data.every(isShort);
  }

  /** A later header is known by the names of these columns. */
  setTime(columns: readonly Column[]): void {
    this.#timeLabels = columns.map(({ index }) => this.#labels[index]).filter(Boolean);
  }

  /** Takes each line in the file's order, before its cells are asked for. */
  see(line: Line): void {
    const { number, text } = line;
    if (number <= this.#lastSeen) return;
    this.#lastSeen = number;
    const annotation = ANNOTATION.exec(text)?.[1];
    if (annotation) this.#annotations[annotation] = ["", ...splitCells(text, this.#separator).slice(1)];
    const labels = this.#labelsIn(text);
    if (labels) this.#switchTo(number, labels, this.#headerLines.has(text));
    else if (this.#toSample > 0) this.#sample(line);
  }

  /** The cells, the reason why the line is skipped, or undefined for a line that is no row. */
  cellsOf({ number, text }: Line): Cells | string | undefined {
    if (isComment(text) || this.#headerLines.has(text) || this.#labelsIn(text)) return undefined;
    const cells = splitCells(text, this.#separator);
    const filled = filledWidth(cells);
    if (filled === 0 || (this.#header.isRdb && isFormatRow(cells))) return undefined;
    const { places, width, defaults } = this.#tableAt(number);
    if (filled > width) return "more cells than there are columns";
    if (cells.length < width && !this.#isRagged) return "fewer cells than there are columns";
    while (cells.length < width) cells.push("");
    cells.length = width;
    defaults.forEach((cell, index) => {
      if (cells[index] === "") cells[index] = cell;
    });
    if (!places) return cells;
    const lined: string[] = [];
    places.forEach((place, index) => {
      lined[place] = cells[index];
    });
    return lined;
  }

  /** What InfluxDB's and the USGS's headers say of their columns. */
  #described(heading: Heading, place: number, labels: readonly string[]): Heading {
    const { name } = heading;
    const isNote = this.#isInflux ? INFLUX_NOTES.includes(name) : this.#header.isRdb && /(?<!^tz)_cd$/.test(name);
    if (isNote) return { ...heading, aside: "the export's own notes" };
    if (!this.#isInflux) return { ...heading, isTag: this.#header.isRdb && name === "site_no" };
    const isGrouped = this.#annotations.group?.[place]?.toLowerCase() === "true";
    const isLong = labels.includes("_value") && !["", "_time", "_value"].includes(name);
    return { ...heading, isTag: isGrouped || isLong || name === "result" || name === "_measurement" };
  }

  #labelsIn(text: string): string[] | undefined {
    const time = this.#timeLabels;
    if (time.length === 0 || !text.includes(time[0])) return undefined;
    const isRemark = isComment(text);
    const splits = isRemark ? splitComment(text, this.#separator) : [{ cells: splitCells(text, this.#separator) }];
    return splits
      .map(({ cells }) => cells.slice(0, filledWidth(cells)).map((cell) => readHeading(cell).text))
      .find((labels) => {
        if (!time.every((label) => labels.includes(label)) || labels.some((label) => parseStamp(label))) return false;
        const known = labels.filter((label) => this.#labels.includes(label)).length;
        return isRemark ? known * 2 > labels.length : known > 1 || labels.length >= this.#header.headings.length;
      });
  }

  #switchTo(line: number, labels: string[], isFirstAgain: boolean): void {
    if (isFirstAgain) {
      this.#begin(line, undefined, this.#header.headings.length);
      return;
    }
    const places: number[] = [];
    labels.forEach((label, place) => {
      let index = this.#labels.indexOf(label);
      while (index >= 0 && places.includes(index)) index = this.#labels.indexOf(label, index + 1);
      if (index < 0) {
        index = this.#labels.push(label) - 1;
        if (index >= MAX_COLUMNS) throw tooManyColumns();
        this.columns.push({ ...this.#described(readHeading(label), place, labels), index, cells: [] });
        this.#toSample = SAMPLE_ROWS;
      }
      places.push(index);
    });
    this.#begin(line, places, places.length);
  }

  #begin(firstLine: number, places: number[] | undefined, width: number): void {
    const defaults = this.#annotations.default ?? [];
    this.#annotations = {};
    const last = this.#tables.at(-1);
    if (last && String(last.places) === String(places) && String(last.defaults) === String(defaults)) return;
    if (this.#tables.push({ firstLine, places, width, defaults }) > MAX_TABLES) {
      throw new InputError(`line ${firstLine}: the header changes over ${MAX_TABLES} times; split the file`);
    }
  }

  #sample(line: Line): void {
    const cells = this.cellsOf(line);
    if (typeof cells !== "object") return;
    this.#toSample -= 1;
    for (const { index, cells: sample } of this.columns.slice(this.#header.headings.length)) {
      if (sample.length < SAMPLE_ROWS && !isBlank(cells[index])) sample.push(cells[index] as string);
    }
  }

  #tableAt(line: number): Table {
    let [low, high] = [0, this.#tables.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#tables[middle].firstLine <= line) low = middle;
      else high = middle - 1;
    }
    return this.#tables[low];
  }
}
