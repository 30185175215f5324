/** Finds, from all the rows of a file, the columns that tell its series apart. */
import { unguard } from "../formats/csv.js";
import type { Column } from "./columns.js";
import { MAX_NAMES } from "./format.js";
import type { Clue } from "./identity.js";
import type { Cells } from "./tables.js";

/** Sensors that go by number are this few, or are numbered from 0 or 1. */
export const FEW = 4;
const HIGHEST_NUMBER = 32;

export interface Candidate {
  column: Column;
  clue: Clue;
}

export interface TimedCells {
  cells: Cells;
  /** It rises in the file's order, also where the newest row comes first. */
  time: number;
}

export const textOf = (cells: Cells, { index }: Column): string => unguard(cells[index] ?? "").normalize("NFC");

/** How one column's value moves from row to row, among the rows of a group. */
export class Tally {
  readonly column: Column;
  readonly clue: Clue;
  /** It has more than one value in the file. */
  varies = false;
  #first: string | undefined;
  #blanks = 0;
  #rows = 0;
  #highest = 0;
  /** Values by group, and the rows that it took to meet them. */
  readonly #values = new Set<string>();
  #rowsCounted = 0;
  readonly #last = new Map<string, { value: string; time: number }>();
  readonly #changes = { all: 0, byOne: 0, atOneTime: 0, backInTime: 0 };
  readonly #stays = { all: 0, withoutProgress: 0 };

  constructor({ column, clue }: Candidate) {
    this.column = column;
    this.clue = clue;
  }

  add(group: string, value: string, time: number): void {
    if (value === "" && this.clue !== "tag") {
      this.#blanks += 1;
      return;
    }
    this.#rows += 1;
    this.#first ??= value;
    this.varies ||= value !== this.#first;
    this.#highest = Math.max(this.#highest, Math.abs(Number(value)));
    if (this.#values.size < 2 * MAX_NAMES) {
      this.#values.add(`${group}\0${value}`);
      this.#rowsCounted += 1;
    }
    const last = this.#last.get(group);
    if (last || this.#last.size < MAX_NAMES) this.#last.set(group, { value, time });
    if (!last) return;
    if (value === last.value) {
      this.#stays.all += 1;
      if (time <= last.time) this.#stays.withoutProgress += 1;
      return;
    }
    this.#changes.all += 1;
    if (Math.abs(Number(value) - Number(last.value)) === 1) this.#changes.byOne += 1;
    if (time === last.time) this.#changes.atOneTime += 1;
    if (time < last.time) this.#changes.backInTime += 1;
  }

  /** It has one value in each group. */
  get isSteady(): boolean {
    return this.#changes.all === 0;
  }

  /** In long form a column of text can be nothing but a tag or a remark. */
  tellsApart(isLong: boolean): boolean {
    const [changes, stays, rows, distinct] = [this.#changes, this.#stays, this.#rows, this.#values.size];
    if (changes.all === 0) return false;
    if (this.clue === "tag") return true;
    // Time stands still or starts again where the value changes, and hardly anywhere else.
    const restarts = changes.backInTime === changes.all;
    const isProven = (restarts || changes.atOneTime * 4 >= rows) && stays.withoutProgress * 10 <= stays.all;
    const recurs = distinct <= this.#rowsCounted * 0.75;
    if (isProven) return recurs || (this.clue === "named" && Number.isNaN(this.#highest) && distinct <= HIGHEST_NUMBER);
    if (!recurs || (this.#blanks > rows && !isLong)) return false;
    const perGroup = distinct / this.#last.size;
    if (this.clue === "named") {
      const counts = changes.byOne >= 0.8 * (changes.all + stays.all) && perGroup > FEW;
      return !counts || (perGroup <= HIGHEST_NUMBER && rows >= 3 * distinct);
    }
    if (isLong && this.clue !== "doubtful") return true;
    const takesTurns = changes.all * 4 >= rows && distinct * 2 <= rows;
    if (this.clue === "numbered") return takesTurns && (perGroup <= FEW || this.#highest <= HIGHEST_NUMBER);
    return isLong && takesTurns && changes.all > FEW && perGroup <= FEW;
  }
}

/** The `others` are judged within the groups that `leaders` make, so that one which only repeats them adds nothing. */
export function survey(
  rows: Iterable<TimedCells>,
  leaders: readonly Candidate[],
  others: readonly Candidate[],
): Tally[] {
  const [leading, following] = [leaders, others].map((candidates) => candidates.map((one) => new Tally(one)));
  for (const { cells, time } of rows) {
    let group = "";
    for (const tally of leading) {
      const value = cells[tally.column.index] ?? "";
      tally.add("", value, time);
      group += `${value}\0`;
    }
    for (const tally of following) tally.add(group, cells[tally.column.index] ?? "", time);
  }
  return [...leading, ...following];
}

/** Joins the values of some columns with dots. Different values never get one name. */
export function namer(columns: readonly Column[]): (cells: Cells) => string {
  if (columns.length === 1) return (cells) => textOf(cells, columns[0]);
  const names = new Map<string, string>();
  const taken = new Set<string>();
  return (cells) => {
    const values = columns.map((column) => textOf(cells, column));
    const key = values.join("\0");
    const known = names.get(key);
    if (known !== undefined) return known;
    const base = values.filter(Boolean).join(".");
    let name = base;
    for (let copy = 2; taken.has(name); copy++) name = `${base} ${copy}`;
    if (names.size < MAX_NAMES) {
      names.set(key, name);
      taken.add(name);
    }
    return name;
  };
}
