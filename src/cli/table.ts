/** Aligned columns, and colour where there is a terminal to show it. */
import type { Severity } from "../model/event.js";
import { printable } from "../model/text.js";
import { write } from "./terminal.js";

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 } as const;
export type Colour = keyof typeof CODES;

export const SEVERITY_COLOURS: Record<Severity, Colour> = { info: "dim", warning: "yellow", critical: "red" };

/** Text, or text with its colour. */
export type Cell = string | readonly [text: string, colour: Colour | undefined];

const textOf = (cell: Cell): string => printable(typeof cell === "string" ? cell : cell[0]);

/** Columns of a terminal: East Asian scripts and emoji take two, and accents none. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const wide = text.match(
    /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu,
  );
  return [...text.replace(/\p{M}/gu, "")].length + (wide?.length ?? 0);
}

function paint(cell: Cell): string {
  const colour = typeof cell === "string" ? undefined : cell[1];
  const isColoured = colour && process.stdout.isTTY && process.stdout.hasColors();
  return isColoured ? `\x1b[${CODES[colour]}m${textOf(cell)}\x1b[0m` : textOf(cell);
}

/** Writes cells one after another as a line, and waits if the reader is slow. */
export function printCells(cells: readonly Cell[]): Promise<void> {
  return write(`${cells.map(paint).join("").trimEnd()}\n`);
}

export function padded(row: readonly Cell[], widths: readonly number[]): Cell[] {
  return row.flatMap((cell, index) => [
    cell,
    " ".repeat(2 + Math.max(0, (widths[index] ?? 0) - widthOf(textOf(cell)))),
  ]);
}

export const heading = (...names: string[]): Cell[] => names.map((name) => [name, "dim"]);

export async function printTable(rows: readonly (readonly Cell[])[]): Promise<void> {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, widthOf(textOf(cell)));
  }
  for (const row of rows) await printCells(padded(row, widths));
}
