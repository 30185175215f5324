import { listNames } from "../model/text.js";

const LINES_LISTED = 5;

/** What the reader assumed and what it left out, for the user to check. */
export class Notes {
  /** Rows that gave no reading. Blank lines are not rows. */
  skippedRows = 0;
  readonly #assumed = new Set<string>();
  readonly #places = new Map<string, { lines: number[]; count: number }>();

  assume(sentence: string): void {
    this.#assumed.add(sentence);
  }

  /** Notes something that may happen on many lines. `what` must come from a small set. */
  at(line: number, what: string): void {
    const place = this.#places.get(what) ?? { lines: [], count: 0 };
    this.#places.set(what, place);
    if (place.count++ < LINES_LISTED) place.lines.push(line);
  }

  skip(line: number, reason: string): void {
    this.skippedRows += 1;
    this.at(line, `Skipped, ${reason}`);
  }

  sentences(): string[] {
    const places = [...this.#places].map(([what, { lines, count }]) => {
      const listed = lines.toSorted((a, b) => a - b).map(String);
      if (count > lines.length) listed.push(`${count - lines.length} more`);
      return `${what}: line${count > 1 ? "s" : ""} ${listNames(listed, LINES_LISTED + 1)}.`;
    });
    return [...this.#assumed, ...places];
  }
}
