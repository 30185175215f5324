/** One sheet of an .xlsx workbook as lines of cells between tabs, so that it is read like any other table. */
import { posix } from "node:path";
import { isNumber } from "../../formats/numbers.js";
import { parseStamp } from "../../formats/stamp.js";
import { InputError } from "../../model/errors.js";
import { listNames } from "../../model/text.js";
import { fold, type Line } from "../format.js";
import type { Notes } from "../notes.js";
import { isValue } from "../sampled.js";
import { isTimeName } from "../time-column.js";
import { Archive, MB } from "./archive.js";
import { type Book, readRows, readStrings, readStyles } from "./sheet.js";

const MAX_INDEX = 16 * MB;
const ROWS_TRIED = 300;
const SHEETS_TRIED = 32;

interface Sheet {
  name: string;
  path: string;
  isHidden: boolean;
}

interface Link {
  id: string | undefined;
  /** The last word of its type, such as `worksheet`. */
  kind: string;
  path: string;
}

export async function* readWorkbook(
  bytes: AsyncIterable<Buffer>,
  chosen: string | undefined,
  notes: Notes,
): AsyncGenerator<Line[]> {
  const [book, sheets] = await openBook(await Archive.open(bytes));
  const names = sheets.map(({ name }) => `"${name}"`);
  const sheet =
    chosen === undefined ? await findTable(book, sheets) : sheets.find(({ name }) => fold(name) === fold(chosen));
  if (!sheet) {
    const cause =
      chosen === undefined ? "no sheet holds a table of numbers; name one with --sheet" : `--sheet ${chosen}`;
    throw new InputError(`${cause}: the sheets are ${listNames(names, 30) || "none"}`);
  }
  if (chosen === undefined && sheets.length > 1) {
    notes.assume(`The sheet "${sheet.name}" is read, of ${listNames(names, 10)}; --sheet names another.`);
  }
  // A sheet leaves out the empty cells at a row's end, which must not look like a line that was cut.
  let width = 0;
  for await (const rows of readRows(book, sheet.path)) {
    yield rows.map(({ number, cells, lacksResult }) => {
      if (lacksResult) notes.at(number, "Taken as missing, a formula without a result (open and save the workbook)");
      width = Math.max(width, cells.length);
      return { number, text: cells.map(quote).join("\t") + "\t".repeat(width - cells.length + 1) };
    });
  }
}

function quote(cell: string): string {
  const flat = cell.replace(/[\t\r\n]+/g, " ");
  return flat.includes('"') ? `"${flat.replaceAll('"', '""')}"` : flat;
}

async function openBook(archive: Archive): Promise<[Book, Sheet[]]> {
  const main = (await linksOf(archive, "")).find(({ kind }) => kind === "officeDocument")?.path;
  const links = main?.endsWith(".xml") ? await linksOf(archive, main) : [];
  const paths = new Map(links.filter(({ kind }) => kind === "worksheet").map(({ id, path }) => [id, path]));
  if (!main || paths.size === 0) {
    throw new InputError("the file is a zip archive but no .xlsx workbook; unpack it, or save the sheet as CSV");
  }
  const book: Book = { archive, strings: [], styles: [], from1904: false };
  const sheets: Sheet[] = [];
  await archive.read(main, MAX_INDEX, {
    open(name, attribute) {
      if (name === "workbookPr") book.from1904 ||= /^(?:1|true)$/.test(attribute("date1904") ?? "");
      const path = name === "sheet" && paths.get(attribute("id"));
      if (path)
        sheets.push({ name: attribute("name") ?? "", path, isHidden: /hidden/i.test(attribute("state") ?? "") });
    },
  });
  const [strings, styles] = ["sharedStrings", "styles"].map((wanted) => links.find(({ kind }) => kind === wanted));
  if (strings) book.strings = await readStrings(archive, strings.path);
  if (styles) book.styles = await readStyles(archive, styles.path);
  return [book, sheets];
}

/** The parts that a part refers to. */
async function linksOf(archive: Archive, part: string): Promise<Link[]> {
  const folder = posix.dirname(part);
  const list = posix.join(folder, "_rels", `${posix.basename(part)}.rels`);
  const links: Link[] = [];
  if (!archive.has(list)) return links;
  await archive.read(list, MAX_INDEX, {
    open(name, attribute) {
      if (name !== "Relationship") return;
      const path = posix.resolve("/", folder, attribute("Target") ?? "").slice(1);
      links.push({ id: attribute("Id"), kind: posix.basename(attribute("Type") ?? ""), path });
    },
  });
  return links;
}

/** The first sheet with rows of times and values. Failing that, the one with the most rows of numbers. */
async function findTable(book: Book, sheets: readonly Sheet[]): Promise<Sheet | undefined> {
  let [best, most]: [Sheet | undefined, number] = [undefined, 0];
  for (const sheet of sheets.filter(({ isHidden }) => !isHidden).slice(0, SHEETS_TRIED)) {
    const rows: string[][] = [];
    for await (const batch of readRows(book, sheet.path)) {
      if (rows.push(...batch.map(({ cells }) => cells)) >= ROWS_TRIED) break;
    }
    if (isTimed(rows)) return sheet;
    const count = rows.filter((cells) => cells.some(isValue)).length;
    if (count > most) [best, most] = [sheet, count];
  }
  return best;
}

/** A cover sheet has times too, but each stands alone beside its label. */
function isTimed(rows: readonly string[][]): boolean {
  const isRecord = (cells: string[] = []): boolean => cells.some(isNumber) && cells.some((cell) => parseStamp(cell));
  return rows.some((cells, row) => {
    const below = [rows[row + 1], rows[row + 2]];
    const time = cells.some(isValue) ? -1 : cells.findIndex(isTimeName);
    return below.every(isRecord) || (time >= 0 && below.every((next) => isValue(next?.[time])));
  });
}
