import { Moments } from "../../math/moments.js";
import { looksLikeCode, standsApart } from "../../model/missing.js";
import type { Role } from "../../model/status.js";
import type { Trace } from "../../model/trace.js";
import type { Summary } from "../../store/packing.js";
import { Cells } from "./cells.js";
import type { Rows } from "./rows.js";

/** What a spreadsheet gives for a channel's readings in one period. A figure that is not known is left out. */
export interface Figures {
  count: number;
  mean?: number;
  deviation?: number;
  min?: number;
  max?: number;
  /** The codes for a missing value that are no part of the figures, and how many readings went with each. */
  leftOut: { code: number; count: number }[];
}

export function figuresOf(moments: Moments, leftOut: Figures["leftOut"] = []): Figures {
  const { count, mean, deviation, min, max } = moments;
  if (count === 0) return { count, leftOut };
  return { count, mean, deviation: Number.isFinite(deviation) ? deviation : undefined, min, max, leftOut };
}

interface Part {
  moments: Moments;
  column: number | undefined;
}

/**
 * One channel in one period, in fixed memory. Whether 999 is a code or a reading is known only when all have been seen,
 * so each value that may be a code is summed apart until then.
 */
export class Track {
  readonly name: string;
  readonly cells = new Cells();
  unit: string | undefined;
  role: Role | undefined;
  readonly #rows: Rows;
  /** The codes that the user named. */
  readonly #missing: ReadonlySet<number>;
  readonly #plain: Part;
  readonly #doubtful = new Map<number, Part>();

  constructor(name: string, rows: Rows, missing: ReadonlySet<number>) {
    this.name = name;
    this.#rows = rows;
    this.#missing = missing;
    this.#plain = this.#newPart();
  }

  add(time: number, value: number): void {
    const { moments, column } = this.#file(time, 1, value, value, value);
    moments.add(1, value, value, value, 0);
    if (column !== undefined) this.#rows.put(column, time, value);
  }

  /** An hour whose readings are gone. A code cannot be taken out of its mean, so the whole hour goes with the code. */
  addSummary(time: number, [count, min, max, mean]: Summary): void {
    this.#file(time, count, min, max, mean).moments.add(count, min, max, mean, min === max ? 0 : Number.NaN);
  }

  trace(): Trace {
    return { channel: this.name, unit: this.unit, stepMs: this.cells.stepMs, points: this.cells.points() };
  }

  /** Its figures and its columns, without the codes that stand apart from readings between `low` and `high`. */
  settle(low: number, high: number): { figures: Figures; columns: number[] } {
    const doubtful = [...this.#doubtful].sort(([a], [b]) => a - b);
    const isCode = (value: number): boolean => this.#missing.has(value) || standsApart(value, low, high);
    const parts = [this.#plain, ...doubtful.flatMap(([value, part]) => (isCode(value) ? [] : part))];
    const all = new Moments();
    for (const { count, min, max, mean, squares } of parts.map(({ moments }) => moments))
      if (count > 0) all.add(count, min, max, mean, squares);
    const leftOut = doubtful.flatMap(([code, { moments }]) => (isCode(code) ? { code, count: moments.count } : []));
    return { figures: figuresOf(all, leftOut), columns: parts.flatMap(({ column }) => column ?? []) };
  }

  /** Finds the part that some readings belong to. The cells cannot wait, and take only what is surely no code. */
  #file(time: number, count: number, min: number, max: number, mean: number): Part {
    const code = this.#mayBeCode(min) ? min : this.#mayBeCode(max) ? max : undefined;
    const usual = this.#plain.moments.mean;
    if (code === undefined || !(this.#missing.has(code) || standsApart(code, usual, usual)))
      this.cells.add(time, count, min, max, mean);
    if (code === undefined) return this.#plain;
    const part = this.#doubtful.get(code) ?? this.#newPart();
    this.#doubtful.set(code, part);
    return part;
  }

  #mayBeCode(value: number): boolean {
    return looksLikeCode(value) || (this.#missing.size > 0 && this.#missing.has(value));
  }

  #newPart(): Part {
    return { moments: new Moments(), column: this.#rows.addColumn() };
  }
}
