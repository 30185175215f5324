/**
 * Keeps a format that is not known from being half read. Some of its lines pass for readings by chance, as when a
 * checksum happens to be a unit's letter. A true unit stays while its value moves, and a checksum does not.
 */
import type { Value } from "../model/reading.js";
import { type Decoded, fail, type Line } from "./parsed.js";
import type { Skip } from "./skips.js";
import { isKnownUnit, ONLY_NUMBER } from "./tokens.js";

/** So many slips among so many lines of one shape are no accident of the cable. */
const SLIPS = { least: 3, amongLines: 256 };
/** A meter may go through volts, amperes and watts, and a thermometer through three scales. */
const MOST_ODD_UNITS = 2;
const MOST_LETTER_UNITS = 4;
/** What is doubted is believed when its value has moved so often under one unit. */
const MOVES_TO_PROVE = 5;
/** What might be doubted must come so often, so that there is time to tell. */
const LINES_ON_TRIAL = 5;
const MAX_KEPT = 1024;
const MAX_LENGTH = 256;
const MOST_TOKENS = 16;

const NEW_UNITS = {
  kind: "unrecognised",
  why: "keeps coming with new units, which may be a checksum, and is not read; describe the line with `pattern`",
} as const;

/** How often a value has moved since its unit last changed. */
class Trial {
  unit: string | undefined;
  moves = 0;
  #value: Value = null;

  follow(value: Value, unit: string): void {
    this.moves = unit === this.unit ? this.moves + Number(value !== this.#value) : 0;
    this.unit = unit;
    this.#value = value;
  }
}

/** The lines that begin with one word. */
class Label extends Trial {
  lines = 0;
  wasUnread = false;
}

class Field extends Trial {
  /** The units that could be a checksum, and the lines that had each. */
  readonly suspects = new Map<string, number>();
  /** Each time that it is believed in vain, it takes longer to be believed again. */
  movesToProve = MOVES_TO_PROVE;
  /** The first word that followed its value, and whether another has since. */
  word: string | undefined;
  hasWords = false;

  get hasTooMany(): boolean {
    const { suspects } = this;
    const hasOdd = suspects.size > MOST_ODD_UNITS && [...suspects.keys()].some((unit) => !isKnownUnit(unit));
    return hasOdd || suspects.size > MOST_LETTER_UNITS;
  }
}

/** Lines that are built alike. One slips when its ending changes, to or from one that cannot be read. */
class Shape {
  lines = 0;
  hasUnread = false;
  /** The numbers of the last lines that slipped. */
  readonly slips: number[] = [];

  get isDoubted(): boolean {
    return this.slips.length === SLIPS.least && this.lines - this.slips[0] < SLIPS.amongLines;
  }
}

/** The letters of a checksum in hexadecimal are no unit. */
const isChecksum = (name: string): boolean => /^(?:cs|crc\d*|ch(?:ec)?ksum|c[hk]?sum|cks|chk|lrc|bcc)$/i.test(name);

/** Nothing but the order of its words says that it holds readings. */
const isWeak = (line: Line): boolean =>
  line.format === "columns" ? typeof line.values[0] === "string" : line.format === "pairs" && line.isLoose === true;

function kept<Kept>(map: Map<string, Kept>, key: string, Kind: new () => Kept): Kept {
  const found = map.get(key) ?? new Kind();
  if (map.size < MAX_KEPT) map.set(key, found);
  return found;
}

export class Legibility {
  readonly #shapes = new Map<string, Shape>();
  readonly #labels = new Map<string, Label>();
  readonly #fields = new Map<string, Field>();

  /** The reason not to read the line, if there is one. A field that cannot be believed is blanked in it. */
  judge(line: Line, text: string): Skip | undefined {
    const isUnread =
      ["text", "words"].includes(line.format) || (line.format === "refused" && line.reason === "unclear number");
    const doubt = isUnread || isWeak(line) ? this.#judgeEnding(text, isUnread) : undefined;
    return doubt ?? (line.format === "pairs" ? this.#judgeUnits(line) : undefined);
  }

  /** For a word, then a number or more, and an ending that is short enough for a checksum. */
  #judgeEnding(text: string, isUnread: boolean): Skip | undefined {
    const [, body, ending] = (text.length <= MAX_LENGTH && /^(.+)[ \t,;|](.\S?)$/.exec(text.trim())) || [];
    const [word, ...cells] = body?.split(/[\s,;|]+/, MOST_TOKENS) ?? [];
    const build = cells.map((cell) => Number(ONLY_NUMBER.test(cell))).join("");
    if (!build.includes("1")) return undefined;
    const [shape, label] = [kept(this.#shapes, build, Shape), kept(this.#labels, `${build} ${word}`, Label)];
    // A last number is a value that may move.
    const mark = ONLY_NUMBER.test(ending) ? "" : ending;
    const hasSlipped = label.lines > 0 && mark !== label.unit && (isUnread || label.wasUnread);
    shape.lines += 1;
    shape.hasUnread ||= isUnread;
    if (hasSlipped && shape.slips.push(shape.lines) > SLIPS.least) shape.slips.shift();
    label.follow(body, mark);
    label.lines += 1;
    label.wasUnread = isUnread;
    if (isUnread || label.moves >= MOVES_TO_PROVE) return undefined;
    if (shape.isDoubted) return "unknown format";
    return shape.hasUnread && label.lines < LINES_ON_TRIAL ? "first of its kind" : undefined;
  }

  /** A word that changes after a value, as in `506 DRY` and `494 WET`, is a status and no unit. */
  #isStatus(name: string, unit: string): boolean {
    if (!/^(?:\p{L}{3,}|ok|on|hi|lo|no)$/iu.test(unit)) return false;
    const field = kept(this.#fields, name, Field);
    field.word ??= unit;
    field.hasWords ||= unit !== field.word;
    return field.hasWords;
  }

  #judgeUnits(line: Decoded): Skip | undefined {
    let [refused, isUntried] = [0, false];
    for (const [name, value] of line.fields) {
      // Such a checksum is now and then a digit, which passes for the end of the number.
      const unit = line.units?.get(name) ?? "";
      const isOdd = unit !== "" && !isKnownUnit(unit);
      if (unit !== "" && (isChecksum(name) || (isOdd && this.#isStatus(name, unit)))) {
        line.units?.set(name, "");
        continue;
      }
      const isSuspect = isOdd || unit.length === 1;
      const field = isSuspect ? kept(this.#fields, name, Field) : this.#fields.get(name);
      if (!field) continue;
      const { suspects } = field;
      field.follow(value, unit);
      if (field.moves >= field.movesToProve && field.hasTooMany) {
        suspects.clear();
        field.movesToProve *= 8;
      }
      if (isSuspect && suspects.size <= MOST_LETTER_UNITS) suspects.set(unit, (suspects.get(unit) ?? 0) + 1);
      refused += Number(field.hasTooMany);
      if (field.hasTooMany) fail(line, name, NEW_UNITS);
      else isUntried ||= isOdd && suspects.size > 1 && Number(suspects.get(unit)) < LINES_ON_TRIAL;
    }
    if (refused > 0 && refused === line.fields.size) return "unknown format";
    return isUntried ? "first of its kind" : undefined;
  }
}
