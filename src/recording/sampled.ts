import { isNumber } from "../formats/numbers.js";
import { parseStamp } from "../formats/stamp.js";

/** A column, as far as its first rows show it. */
export interface Sampled {
  name: string;
  /** The first rows' cells that are not blank. */
  cells: readonly string[];
}

export function mostly({ cells }: Sampled, test: (cell: string) => unknown): boolean {
  const some = cells.slice(0, 24);
  return some.filter(test).length * 2 > some.length;
}

/** A number or a time, as no heading is. */
export const isValue = (cell: string = ""): boolean => isNumber(cell) || parseStamp(cell) !== undefined;
