/** Comment lines, and the names of columns that they may hold. */
import { filledWidth, splitCells } from "../formats/csv.js";

/** A spreadsheet puts a quote before a comment that has a comma. */
const COMMENT = /^\s*"?(?:#|%|\/\/)/;
/** A row may begin with a cell such as `#`, `#12`, `#N/A` or `%RH`. */
const CELL = /^\s*"?(?:#"?[,;]|(?:#(?:N\/A|[A-Z/0]+[!?]|\d{1,3}|#{2,})|%(?: ?RH)?)"?[,;\t])\s*[^\s,;]/;
const MARKER = /^\s*(?:#+|%+|\/\/+)\s*/;
const LABEL = /^(?:col(?:umn)?s?|fields?|header|format|names|variables|data|units)(?: names| are)?\s*[:=]\s*/i;
const NUMBERED = /^(?:col(?:umn)?\.? ?)?(\d+)\s*[:.)=-]\s*(\S.*)$/i;
/** A word, with the unit in brackets that may follow it. */
const WORD = /"[^"]{1,80}"|\S+(?: [([][^()[\]]{1,20}[)\]])?/g;

export const isComment = (text: string): boolean => COMMENT.test(text) && !CELL.test(text);

export interface Split {
  cells: string[];
  /** Nothing but the number of its words says that it names columns. */
  mayBeProse: boolean;
}

/** The ways in which a comment may be a row, likeliest first. It need not use the separator of the data. */
export function splitComment(text: string, separator: string): Split[] {
  const unmarked = text.replace(MARKER, "");
  const bare = unmarked.replace(LABEL, "");
  const apart = [
    ...(separator === " " ? [] : [splitCells(bare, separator), splitCells(text, separator)]),
    ...[",", ";", "|"].map((other) => splitCells(bare, other)),
    bare.trim().split(/\s{2,}|\t/),
  ];
  const words = (bare.replace(/[,;\s]+$/, "").match(WORD) ?? []).map((word) => word.replace(/^"(.*)"$/, "$1"));
  return [
    ...apart.filter((cells) => filledWidth(cells) > 1).map((cells) => ({ cells, mayBeProse: false })),
    { cells: words, mayBeProse: bare === unmarked },
  ];
}

/** Names from a list with a line for each column, as in `# Column 2: temp`. */
export function listedNames(comments: readonly string[], width: number): string[] | undefined {
  const names = new Map<number, string>();
  for (const text of comments) {
    const match = NUMBERED.exec(text.replace(MARKER, "").trim());
    if (match) names.set(Number(match[1]), match[2]);
  }
  const first = names.has(0) ? 0 : 1;
  const listed = Array.from({ length: width }, (_, index) => names.get(first + index) ?? "");
  return names.size === width && listed.every(Boolean) ? listed : undefined;
}
