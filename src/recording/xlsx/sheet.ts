/** A sheet's rows as text, and the strings and styles that its cells refer to. */
import { InputError } from "../../model/errors.js";
import { MAX_COLUMNS } from "../format.js";
import { type Archive, MB, tooLarge, type Visitor } from "./archive.js";
import { type DateStyle, dateStyleOf, spellDays } from "./dates.js";

const MAX_SHEET = 1024 * MB;
const MAX_SHARED = 64 * MB;
/** A cell of a few bytes can stand for a shared string of any length. Each may have so much, and save up so much. */
const TEXT_PER_CELL = 256;
const MOST_SAVED_TEXT = 4 * MB;

export interface Book {
  archive: Archive;
  strings: string[];
  styles: (DateStyle | undefined)[];
  from1904: boolean;
}

export interface SheetRow {
  number: number;
  cells: string[];
  /** It has a formula that no spreadsheet has worked out. */
  lacksResult: boolean;
}

/** Gathers the text of a value, or of a string's runs, without its guide to pronunciation. */
class Content implements Visitor {
  #text = "";
  #isOpen = false;
  #inGuide = false;

  open(name: string): void {
    if (name === "rPh") this.#inGuide = true;
    this.#isOpen = !this.#inGuide && (name === "t" || name === "v");
  }

  text(text: string): void {
    if (this.#isOpen) this.#text += text;
    if (this.#text.length > MB) throw tooLarge("a cell has over 1 MB");
  }

  close(name: string): void {
    if (name === "rPh") this.#inGuide = false;
    this.#isOpen = false;
  }

  take(): string {
    const text = this.#text.replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    this.#text = "";
    return text;
  }
}

export async function readStrings(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  const content = new Content();
  await archive.read(path, MAX_SHARED, {
    open: (name) => content.open(name),
    text: (text) => content.text(text),
    close(name) {
      content.close(name);
      if (name === "si") strings.push(content.take());
    },
  });
  return strings;
}

export async function readStyles(archive: Archive, path: string): Promise<Book["styles"]> {
  const codes = new Map<number, string | undefined>();
  const styles: Book["styles"] = [];
  let list = "";
  await archive.read(path, MAX_SHARED, {
    open(name, attribute) {
      if (["numFmts", "cellXfs", "cellStyleXfs", "dxfs"].includes(name)) list = name;
      const id = Number(attribute("numFmtId"));
      if (list === "numFmts" && name === "numFmt") codes.set(id, attribute("formatCode"));
      if (list === "cellXfs" && name === "xf") styles.push(dateStyleOf(id, codes.get(id)));
    },
  });
  return styles;
}

/** Batches of the rows that hold something. */
export async function* readRows(book: Book, path: string): AsyncGenerator<SheetRow[]> {
  const rows: SheetRow[] = [];
  const content = new Content();
  let row: SheetRow = { number: 0, cells: [], lacksResult: false };
  let cell = { column: -1, type: "n", style: 0, isFormula: false };
  let [length, allowance] = [0, MOST_SAVED_TEXT];
  const visitor: Visitor = {
    open(name, attribute) {
      content.open(name);
      if (name === "f") cell.isFormula = true;
      else if (name === "c") {
        const column = columnOf(attribute("r")) ?? cell.column + 1;
        cell = { column, type: attribute("t") ?? "n", style: Number(attribute("s") ?? 0), isFormula: false };
      } else if (name === "row") {
        row = { number: Math.max(Number(attribute("r")) || 0, row.number + 1), cells: [], lacksResult: false };
        [cell.column, length] = [-1, 0];
      }
    },
    text: (text) => content.text(text),
    close(name) {
      content.close(name);
      if (name === "row" && row.cells.length > 0) rows.push(row);
      if (name !== "c") return;
      const stored = content.take();
      if (stored === "" && cell.isFormula && cell.type === "n") row.lacksResult = true;
      const text = stored && spell(stored, cell.type, book.styles[cell.style], book);
      if (text === "") return;
      length += text.length;
      if (length > MB) throw tooLarge(`row ${row.number} has over 1 MB`);
      allowance = Math.min(allowance + TEXT_PER_CELL, MOST_SAVED_TEXT) - text.length;
      if (allowance < 0) throw tooLarge(`up to row ${row.number}, its cells hold megabytes of long texts`);
      if (cell.column >= MAX_COLUMNS) throw new InputError(`there are over ${MAX_COLUMNS} columns; split the sheet`);
      while (row.cells.length < cell.column) row.cells.push("");
      row.cells[cell.column] = text;
    },
  };
  for await (const _ of book.archive.walk(path, MAX_SHEET, visitor)) yield rows.splice(0);
}

/** `AB12` is in column 27, counted from 0. */
function columnOf(reference: string = ""): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  return letters ? [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1 : undefined;
}

function spell(stored: string, type: string, style: DateStyle | undefined, book: Book): string {
  if (type === "s") return book.strings[Number(stored)] ?? "";
  if (type === "b") return String(stored === "1" || stored === "true");
  if (type === "e") return "#N/A";
  if (type !== "n") return stored;
  const number = Number(stored);
  // With a fourth decimal, 1.234 cannot be taken for a thousand.
  return (style && spellDays(number, style, book.from1904)) ?? String(number).replace(/\.\d{3}$/, "$&0");
}
