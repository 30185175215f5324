/** Lines to cells. */
import { parse } from "csv-parse/sync";

/** Columns lined up with spaces. */
const SPACES = " ";
/** Stands for the separator of a file with one column. */
const NONE = "\x1f";
const MOST_QUOTED_CELLS = 50_000;
const SIMPLY_QUOTED = /^"[^"]*"$/;

/** Commas come last but for spaces, since they also turn up inside numbers. */
export function findSeparator(head: readonly { text: string }[]): string {
  const declared = /^"?sep=(.)"?\s*$/i.exec(head[0].text);
  if (declared) return declared[1];
  const bare = head.map(({ text }) => text.replace(/"[^"]*"/g, "q"));
  const body = bare.slice(bare.length >> 1);
  const isCommon = (has: (text: string) => boolean): boolean => body.filter(has).length > body.length * 0.6;
  const isOneColumn =
    /^[^\d,;\t|][^,;\t|]*$/.test(bare[0]) && bare.slice(1).every((text) => /^-?\d+(?:,\d+)?$/.test(text));
  if (isOneColumn) return NONE;
  const separator = ["\t", ";", "|", ","].find((candidate) => isCommon((text) => text.includes(candidate)));
  return separator ?? (isCommon((text) => /\S +\S/.test(text)) ? SPACES : NONE);
}

export function splitCells(text: string, separator: string): string[] {
  const cells = separator === SPACES ? text.trim().split(/ +/) : text.split(separator);
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index].trim();
    if (cell[0] !== '"') cells[index] = cell;
    else if (SIMPLY_QUOTED.test(cell)) cells[index] = cell.slice(1, -1).trim();
    else return splitQuoted(text, separator);
  }
  return cells;
}

/** The parser is set up anew for each line, so that one stray quote cannot swallow the rest of the file. */
function splitQuoted(text: string, separator: string): string[] {
  const line = separator === SPACES ? text.trim().replace(/("[^"]*")| +/g, (_, quoted) => quoted ?? " ") : text;
  const trim = separator !== SPACES && separator !== "\t";
  // No table is so wide, and the parser would take seconds over it.
  if (line.split(separator, MOST_QUOTED_CELLS).length === MOST_QUOTED_CELLS) return line.split(separator);
  try {
    const [cells] = parse(line, { delimiter: separator, relax_quotes: true, trim });
    return cells.map((cell) => cell.trim());
  } catch {
    return line.split(separator).map((cell) => cell.trim());
  }
}

/** Stray separators of another kind count as nothing. */
export const isBlank = (cell: string | undefined): boolean => !cell || /^[,;]+$/.test(cell);

/** The number of cells up to the last that holds something. */
export const filledWidth = (cells: readonly string[]): number => cells.findLastIndex((cell) => !isBlank(cell)) + 1;

/** Undoes the apostrophe that keeps a spreadsheet from running text as a formula. */
export const unguard = (cell: string): string => (cell[0] === "'" ? cell.replace(/^'(?='*[=+\-@\t\r])/, "") : cell);
