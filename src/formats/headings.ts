import type { Fields } from "../model/reading.js";

const TITLE = /^(?:[-=*#[]+ *(\p{L}[\p{L}\p{N}_ #-]{0,30}?) *:? *[-=*#\]]+|(\p{L}[\p{L}\p{N}_ #-]{0,30}):)$/u;
const NUMBERED = /^((?:sensor|probe|device|node|channel|tank|zone|unit|slave) ?#? ?\d{1,3})$/i;
/** After this many lines of one field with no heading between, the device has stopped printing them. */
const MOST_ORPHANS = 16;

/** A line that only says whose readings follow: `Sensor 2`, `Freezer:` or `--- Tank 1 ---`. */
export function titleOf(text: string): string | undefined {
  const found = text.length <= 80 ? (TITLE.exec(text) ?? NUMBERED.exec(text)) : null;
  return found?.[1] ?? found?.[2];
}

/** Gives lines to the heading above them. A heading has each field once; one that goes on and on was a banner. */
export class Headings {
  #current: { name: string; kind: string; fields: Set<string> } | undefined;
  /** The first heading that had lines of its own, and whether another has had some since. */
  #first: string | undefined;
  #takeTurns = false;
  #orphans = 0;
  readonly #banners = new Set<string>();

  /** `kind` is what headings of one family share. Returns whether the line is known to be nothing but a heading. */
  open(name: string, kind: string): boolean {
    if (this.#banners.has(kind)) return false;
    this.#current = { name, kind, fields: new Set() };
    this.#orphans = 0;
    return this.#first !== undefined;
  }

  /** What came before may have been lost. */
  close(): void {
    this.#current = undefined;
  }

  /** The heading that these fields stand under; null if there should be one, and it was lost. */
  over(fields: Fields): string | undefined | null {
    const current = this.#current;
    const names = [...fields.keys()];
    if (current && current.fields.size < 256 && !names.some((name) => current.fields.has(name))) {
      for (const name of names) current.fields.add(name);
      this.#first ??= current.name;
      this.#takeTurns ||= this.#first !== current.name;
      return current.name;
    }
    if (current && !this.#takeTurns && this.#banners.size < 64) this.#banners.add(current.kind);
    this.#current = undefined;
    if (this.#takeTurns && ++this.#orphans <= MOST_ORPHANS) return null;
    [this.#first, this.#takeTurns] = [undefined, false];
    return undefined;
  }
}
