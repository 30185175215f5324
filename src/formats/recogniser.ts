import type { Value } from "../model/reading.js";
import { defaultNames } from "./columns.js";
import type { Decoded, Line } from "./parsed.js";
import type { Skip } from "./skips.js";

type Pairs = Line & { format: "pairs" };
type Columns = Line & { format: "columns" };

/** Lines of another shape, in a row, after which a device is taken to have been reprogrammed. */
const LINES_TO_SWITCH = 5;
/** How many lines back a name counts as seen, so that a banner at each boot never becomes a channel. */
const RECENT_LINES = 64;
const MAX_KNOWN_NAMES = 4096;

/**
 * Tells readings from banners, cut lines and noise. JSON and protocols vouch for themselves. Any other shape must repeat before it is
 * believed, since `Version: 2` and the tail of a cut line look like readings too.
 */
export class Recogniser {
  readonly #givenNames: readonly string[] | undefined;
  /** `json`, `pairs`, a protocol's name, or the number of columns. */
  #shape: string | number | undefined;
  #rival: { shape: string | number; lines: number } | undefined;
  #names: readonly string[] = [];
  #header: string[] | undefined;
  readonly #knownNames = new Set<string>();
  /** The last name and unit of lines that were not yet known. A cut line has them too. */
  #recentEndings: string[] = [];
  /** The widths of columns that came after each leading word. */
  readonly #ledShapes = new Set<string>();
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
    return this.#shape === "json" ? "JSON lines" : this.#shape === "pairs" ? "named values" : this.#shape;
  }

  /** The port was opened again. The next line may be cut; what is known of the format is kept. */
  reopened(): void {
    this.#mayBeCut = this.#justOpened = true;
    this.#lastWasReading = false;
    this.#recentEndings = [];
  }

  /** The readings in a line, or the reason why there are none. */
  take(line: Line): Decoded[] | Skip {
    const result = this.#judge(line, this.#mayBeCut);
    this.#mayBeCut = line.format === "noise";
    this.#lastWasReading = typeof result !== "string";
    if (this.#lastWasReading) this.#justOpened = false;
    return result;
  }

  /** A whole line that is known to hold no values. */
  passOver(): void {
    this.#mayBeCut = this.#lastWasReading = false;
  }

  /** The columns under the best names that are known. */
  name({ values, unit }: Columns): Decoded {
    const fitting = [this.#names, this.#header].find((names) => names?.length === values.length);
    const names = fitting ?? defaultNames(values.length);
    const fields = new Map(values.map((value, index) => [names[index], value]));
    return { fields, units: unit ? new Map([[names[0], unit]]) : undefined };
  }

  #judge(line: Line, mayBeCut: boolean): Decoded[] | Skip {
    switch (line.format) {
      case "json":
      case "protocol":
        if (line.format === "protocol" && mayBeCut && !line.hasChecksum) return "cut line";
        this.#shape = line.format === "json" ? "json" : line.name;
        this.#rival = undefined;
        return line.format === "json" ? [line] : line.readings;
      case "pairs":
        this.#header = line.header ?? this.#header;
        return this.#judgePairs(line, mayBeCut);
      case "columns":
        return this.#judgeColumns(line, mayBeCut);
      case "words":
        this.#header = line.names;
        return "heading";
      default:
        this.#rival = undefined;
        if (line.format === "refused" && !mayBeCut) return line.reason;
        return line.format === "noise" ? "noise" : mayBeCut ? "cut line" : "not a reading";
    }
  }

  #judgePairs(line: Pairs, mayBeCut: boolean): Decoded[] | Skip {
    const names = [...line.fields.keys()];
    const known = this.#shape === "pairs" && names.every((name) => this.#knownNames.has(name));
    const ending = `${names.at(-1)} ${line.units?.get(names.at(-1) ?? "") ?? ""}`;
    const followsOn = this.#shape === "pairs" && this.#lastWasReading && !line.isLoose;
    const believed =
      known || (followsOn && [...line.fields.values()].every(isMeasure)) || this.#recentEndings.includes(ending);
    if (!known && this.#recentEndings.push(ending) > RECENT_LINES) this.#recentEndings.shift();
    if (mayBeCut && (!known || line.isLoose)) return "cut line";
    if (!believed || !this.#settle("pairs", 1)) return "first of its kind";
    if (this.#knownNames.size < MAX_KNOWN_NAMES) for (const name of names) this.#knownNames.add(name);
    return [line];
  }

  #judgeColumns(line: Columns, mayBeCut: boolean): Decoded[] | Skip {
    const width = line.values.length;
    const header = this.#header?.length === width ? this.#header : undefined;
    if (this.#givenNames && width !== this.#givenNames.length) return "wrong number of columns";
    const isNew = this.#shape !== width;
    const isLed = this.#isLed(line);
    const settled = isLed && isNew && this.#shape !== undefined ? false : this.#settle(width, header || isLed ? 1 : 2);
    // Once readings flow, words between commas are a message and no header.
    if (settled && !this.#givenNames && (isNew || this.#justOpened)) {
      this.#names = header ?? (this.#names.length === width ? this.#names : defaultNames(width));
    }
    if (mayBeCut) return "cut line";
    if (!settled && !isLed) return this.#shape === undefined ? "first of its kind" : "wrong number of columns";
    this.#header = undefined;
    return [this.name(line)];
  }

  /** Devices that begin their lines with their names may each have a number of columns of their own. */
  #isLed({ lead, values }: Columns): boolean {
    const word = lead ?? values[0];
    if (typeof word !== "string" || !values.some((value) => typeof value === "number")) return false;
    const shape = `${word} ${values.length}`;
    if (this.#ledShapes.has(shape)) return true;
    if (this.#ledShapes.size < MAX_KNOWN_NAMES) this.#ledShapes.add(shape);
    return false;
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
