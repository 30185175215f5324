import type { Value } from "../model/reading.js";
import { defaultNames } from "./columns.js";
import type { Line } from "./parsed.js";

export interface Recognised {
  fields: Map<string, Value>;
  units?: Map<string, string>;
}

/** Lines of another shape, in a row, after which a device is taken to have been reprogrammed. */
const LINES_TO_SWITCH = 5;
/** How many lines back a name counts as seen, so that a banner at each boot never becomes a channel. */
const RECENT_LINES = 64;
const MAX_KNOWN_NAMES = 4096;

/**
 * Tells readings from banners, cut lines and noise. JSON vouches for itself. Any other shape must repeat before it is
 * believed, since `Version: 2` and the tail of a cut line look like readings too.
 */
export class Recogniser {
  readonly #givenNames: readonly string[] | undefined;
  /** `json`, `pairs`, or the number of columns. */
  #shape: string | number | undefined;
  #rival: { shape: string | number; lines: number } | undefined;
  #names: readonly string[] = [];
  #header: string[] | undefined;
  readonly #knownNames = new Set<string>();
  #recentNames: string[][] = [];
  #mayBeCut = true;
  #justOpened = true;
  #lastWasReading = false;

  constructor(columnNames?: readonly string[]) {
    this.#givenNames = columnNames;
    this.#shape = columnNames?.length;
    this.#names = columnNames ?? [];
  }

  /** A phrase for the format, once it is known. */
  get format(): string | undefined {
    if (typeof this.#shape === "number") return this.#shape === 1 ? "a bare number" : `${this.#shape} columns`;
    return this.#shape && (this.#shape === "json" ? "JSON lines" : "named values");
  }

  /** The port was opened again. The next line may be cut; what is known of the format is kept. */
  reopened(): void {
    this.#mayBeCut = this.#justOpened = true;
    this.#lastWasReading = false;
    this.#recentNames = [];
  }

  /** The reading in a line, or the reason why there is none. */
  take(line: Line): Recognised | string {
    const result = this.#judge(line, this.#mayBeCut);
    this.#mayBeCut = line.format === "noise";
    this.#lastWasReading = typeof result !== "string";
    if (this.#lastWasReading) this.#justOpened = false;
    return result;
  }

  #judge(line: Line, mayBeCut: boolean): Recognised | string {
    switch (line.format) {
      case "json":
        this.#shape = "json";
        this.#rival = undefined;
        return line;
      case "pairs":
        return this.#judgePairs(line, mayBeCut);
      case "columns":
        return this.#judgeColumns(line.values, mayBeCut);
      case "words":
        this.#header = line.names;
        return "not a reading";
      default:
        this.#rival = undefined;
        return line.format === "noise" ? "noise" : "not a reading";
    }
  }

  #judgePairs(line: Recognised, mayBeCut: boolean): Recognised | string {
    const names = [...line.fields.keys()];
    const isKnown = (name: string): boolean => this.#knownNames.has(name);
    const known = this.#shape === "pairs" && names.every(isKnown);
    const believed =
      known ||
      (this.#shape === "pairs" && this.#lastWasReading && [...line.fields.values()].every(isMeasure)) ||
      this.#recentNames.some((recent) => recent.at(-1) === names.at(-1));
    if (!known && this.#recentNames.push(names) > RECENT_LINES) this.#recentNames.shift();
    if (mayBeCut && !known) return "cut line";
    if (!believed || !this.#settle("pairs", 1)) return "not a reading";
    if (this.#knownNames.size < MAX_KNOWN_NAMES) for (const name of names) this.#knownNames.add(name);
    return line;
  }

  #judgeColumns(values: Value[], mayBeCut: boolean): Recognised | string {
    const width = values.length;
    const header = this.#header?.length === width ? this.#header : undefined;
    if (this.#givenNames && width !== this.#givenNames.length) return "wrong number of columns";
    const isNew = this.#shape !== width;
    const settled = this.#settle(width, header ? 1 : 2);
    // Once readings flow, words between commas are a message and no header.
    if (settled && !this.#givenNames && (isNew || this.#justOpened)) {
      this.#names = header ?? (this.#names.length === width ? this.#names : defaultNames(width));
    }
    if (mayBeCut) return "cut line";
    if (!settled) return this.#shape === undefined ? "not a reading" : "wrong number of columns";
    this.#header = undefined;
    return { fields: new Map(values.map((value, index) => [this.#names[index], value])) };
  }

  /** Counts a line towards its shape, and says whether that shape is now the device's. */
  #settle(shape: string | number, linesAtFirst: number): boolean {
    if (shape !== this.#shape) {
      const lines = this.#rival?.shape === shape ? this.#rival.lines + 1 : 1;
      this.#rival = { shape, lines };
      if (lines < (this.#shape === undefined ? linesAtFirst : LINES_TO_SWITCH)) return false;
      this.#shape = shape;
    }
    this.#rival = undefined;
    return true;
  }
}

const isMeasure = (value: Value): boolean => typeof value !== "string";
