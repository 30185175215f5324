import { isBlank, unguard } from "../formats/csv.js";
import { commonMark, type DecimalMark, isNumber, markOf, meansNoReading, parseNumber } from "../formats/numbers.js";
import { InputError } from "../model/errors.js";
import type { Value } from "../model/reading.js";
import { isUnit } from "./heading.js";
import type { Notes } from "./notes.js";

export interface NumberStyle {
  /** What the user said, which holds for every column. */
  given?: DecimalMark;
  /** What the file as a whole suggests. */
  usual?: DecimalMark;
}

/** Reads the cells of one column, in the way that its first cells suggest. */
export class CellReader {
  /** A unit that stands after each number. */
  readonly unit: string | undefined;
  readonly #name: string;
  readonly #notes: Notes;
  readonly #kind: "number" | "text" | "mixed";
  #mark: DecimalMark | undefined;

  /** With `mixed`, each cell is a number if it can be and text otherwise. */
  constructor(name: string, sample: readonly string[], style: NumberStyle, notes: Notes, mixed: boolean = false) {
    const filled = sample.filter((cell) => !meansNoReading(cell));
    const suffix = /^[-+−]?[\d.,]+\s?(\D.{0,8})$/.exec(filled[0] ?? "")?.[1];
    const hasUnit =
      !mixed && suffix && isUnit(suffix) && filled.filter((cell) => cell.endsWith(suffix)).length * 2 > filled.length;
    this.unit = hasUnit ? suffix : undefined;
    const bare = filled.map((cell) => this.#withoutUnit(cell));
    const numeric = bare.filter(isNumber).length * 2 >= bare.length;
    this.#kind = mixed || bare.length === 0 ? "mixed" : numeric ? "number" : "text";
    this.#mark = style.given ?? commonMark(bare) ?? style.usual;
    this.#name = name;
    this.#notes = notes;
  }

  read(raw: string, line: number): Value {
    if (raw === "") return null;
    const cell = this.#withoutUnit(raw);
    if (this.#kind !== "text") {
      const number = parseNumber(cell, this.#mark ?? this.#markFor(cell, line));
      if (!Number.isNaN(number)) return number;
    }
    if (isBlank(cell) || (meansNoReading(cell) && (this.#kind === "number" || !/^none$/i.test(cell)))) return null;
    if (this.#kind !== "number") return unguard(cell).normalize("NFC");
    if (/^(?:true|false)$/i.test(cell)) return cell;
    this.#notes.at(line, `Taken as missing, text among the numbers of "${this.#name}"`);
    return null;
  }

  #withoutUnit(cell: string): string {
    return this.unit && cell.endsWith(this.unit) ? cell.slice(0, -this.unit.length).trimEnd() : cell;
  }

  #markFor(cell: string, line: number): DecimalMark {
    const mark = markOf(cell);
    if (mark === "either" && cell.includes(",")) {
      const readings = `${parseNumber(cell, "point")} or ${parseNumber(cell, "comma")}`;
      throw new InputError(`line ${line}: "${cell}" may be ${readings}; give --decimal point or --decimal comma`);
    }
    if (mark !== "either") this.#mark = mark;
    return this.#mark ?? "point";
  }
}
