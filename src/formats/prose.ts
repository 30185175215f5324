/** Readings that were printed for people: `Air: 21.5°C 70.7°F`, `TVOC 5 ppb  eCO2 400 ppm`, `Sensor 1: T=21`. */
import type { Value } from "../model/reading.js";
import { MAX_PAIRS_LENGTH } from "./pairs.js";
import { decodedOf, type Line, refused } from "./parsed.js";
import { isIdentityKey } from "./speaker-keys.js";
import { FAILED_READ, isKnownUnit, NUMBER, spellUnit, WORD } from "./tokens.js";

interface Token {
  kind: "sign" | "break" | "number" | "word" | "clock" | "address";
  text: string;
  unit?: string;
}

type Entry = [name: string, value: Value, unit?: string];

const END = String.raw`(?=$|[\s,;|:=&]|\.$)`;
const TOKEN = new RegExp(
  [
    String.raw`(?<address>(?:[\da-fA-F]{2}(?:[:-][\da-fA-F]{2}){5,7}|[\dA-F]{1,2}(?: [\dA-F]{1,2}){7}|0x[\da-fA-F]+|(?:\d\d-)?[\da-fA-F]{12,16}))${END}`,
    String.raw`(?<clock>\d{4}-\d\d-\d\d(?:T[\d:.+Z-]+)?|\d\d?:\d\d:\d\d(?:\.\d+)?)${END}`,
    "(?<sign>[:=]+>?|->)",
    String.raw`(?<break>[,;|&\t]| {2,}|-(?= [^\d.])|/(?= ))`,
    String.raw`(?<number>${NUMBER})(?<unit>[\p{L}%°*](?:[\p{L}%°/^]|[23²³](?!\d)){0,11})?${END}`,
    String.raw`(?<word>[^\s,;|:=&]+)`,
  ].join("|"),
  "gu",
);
const KINDS = ["address", "clock", "sign", "break", "number", "word"] as const;
const MAX_NAME_LENGTH = 64;
const MAX_LOOSE_WORDS = 3;
/** A number after one of these is part of a message. */
const CHATTER = /(?:^| )(?:in|for|after|of|to|at|on|from|attempt|retry|try|found|took|error|err|code|line|step)$/i;
/** A decimal or a date among a name's words, or digits alone, are a value or a time that was not understood. */
const NO_NAME = /(?:^| )(?:[-+]?\d*\.\d|\d+[-/]\d+[-/]\d)|^[\d ]*\d \d+$/;
const BOOT_LOADER = /^(?:load|entry|rst|boot|clk_drv|SPIWP|PC|SP|chksum|csum)$/;
/** `21,5 °C` and `1,013.2 hPa` are one number each, as their unit shows. */
const DECIMAL_COMMA = /(?<![\d.,])(\d+),(\d\d?)(?= ?([\p{L}%°*][^\s,;|:=]*)(?![^\s,;|]|\s*[:=]))/gu;
const THOUSANDS = /(?<![\d.,])(\d{1,3}),(\d{3}\.\d+)(?= ?([\p{L}%°*][^\s,;|:=]*)(?![^\s,;|]|\s*[:=]))/gu;

export const joinNumbers = (text: string): string =>
  text
    .replace(DECIMAL_COMMA, (all, whole, part, unit) => (isKnownUnit(unit) ? `${whole}.${part}` : all))
    .replace(THOUSANDS, (all, thousands, rest, unit) => (isKnownUnit(unit) ? thousands + rest : all));

function tokenise(text: string): Token[] {
  const tokens: Token[] = [];
  for (const { groups = {} } of text.matchAll(TOKEN)) {
    const kind = KINDS.find((one) => groups[one] !== undefined) ?? "word";
    const last = tokens.at(-1);
    if (kind === "sign" && last?.kind === "break") tokens.pop();
    if (kind === "break" && (last?.kind === "sign" || last?.kind === "break")) continue;
    tokens.push({ kind, text: groups[kind], unit: groups.unit });
  }
  return tokens;
}

/** Goes through a line's tokens once, from left to right. */
class Sentence {
  readonly entries: Entry[] = [];
  lead: string | undefined;
  isLoose = false;
  readonly #tokens: Token[];
  #at = 0;

  constructor(tokens: Token[]) {
    this.#tokens = tokens;
  }

  /** False unless all of the line is names and their values. */
  read(): boolean {
    while (this.#at < this.#tokens.length) {
      if (this.#peek()?.kind === "break") this.#at += 1;
      else if (!(this.#signAhead() ? this.#readSigned() : this.#readLoose())) return false;
    }
    return this.entries.length > 0;
  }

  #peek(ahead: number = 0): Token | undefined {
    return this.#tokens[this.#at + ahead];
  }

  #signAhead(from: number = 0): boolean {
    const ends = (token: Token): boolean => token.kind === "sign" || token.kind === "break";
    let ahead = from;
    while (this.#peek(ahead) && !ends(this.#peek(ahead) as Token)) ahead += 1;
    return this.#peek(ahead)?.kind === "sign";
  }

  #takeName(ends: (token: Token) => boolean): string {
    const words: string[] = [];
    for (let token = this.#peek(); token && !ends(token); token = this.#peek()) {
      words.push(token.text + (token.unit ?? ""));
      this.#at += 1;
    }
    const name = words.join(" ").replace(/^[>*#'"]+ ?|['"]$| is$/g, "");
    return name.replace(/\*(?=[CF]\b)/, "°");
  }

  #readSigned(): boolean {
    const name = this.#takeName(({ kind }) => kind === "sign");
    this.#at += 1;
    const value = this.#peek();
    if (!value || name === "" || name.length > MAX_NAME_LENGTH || NO_NAME.test(name)) return false;
    if (value.kind === "number" && !isIdentityKey(name)) return this.#readMeasures(name);
    const isFailure = FAILED_READ.test(value.text);
    if (
      value.kind === "word" &&
      !isFailure &&
      this.#signAhead() &&
      (!isIdentityKey(name) || this.#peek(1)?.kind === "sign")
    ) {
      if (this.entries.length > 0 || this.lead !== undefined)
        return this.#peek(1)?.kind !== "sign" && this.#readWord(name);
      this.lead = name;
      return true;
    }
    if (!isFailure && value.kind !== "clock") return this.#readWord(name);
    this.#at += 1;
    while (this.#peek()?.kind === "clock") this.#at += 1;
    if (isFailure) this.entries.push([name, null, this.#takeUnit(value)]);
    return true;
  }

  #readWord(name: string): boolean {
    const { kind, text, unit = "" } = this.#tokens[this.#at++];
    const isHex = kind === "address" && /^0x.{1,8}$/.test(text) && !isIdentityKey(name);
    this.entries.push([name, isHex || (kind === "number" && !unit) ? Number(text) : text + unit]);
    return isHex ? !BOOT_LOADER.test(name) : isIdentityKey(name) || WORD.test(text);
  }

  #readLoose(): boolean {
    const name = this.#takeName(({ kind }) => kind !== "word");
    const isFirst = this.entries.length === 0;
    this.isLoose = true;
    if (this.#peek()?.kind === "break" && /^\p{L}/u.test(name)) this.#at += 1;
    if (this.#peek()?.kind !== "number" || name.split(" ").length > MAX_LOOSE_WORDS || CHATTER.test(name)) return false;
    return (
      (name === "" ? isFirst : /^\p{L}[^!?]{0,63}$/u.test(name) && !/(?: [-+]|\.\.)$/.test(name)) &&
      this.#readMeasures(name)
    );
  }

  #takeUnit({ unit }: Token): string | undefined {
    const next = this.#peek();
    const word = next?.kind === "word" ? next.text.replace(/\.$/, "") : "";
    if (unit !== undefined) return spellUnit(unit);
    if (!isKnownUnit(word) || this.#peek(1)?.kind === "sign") return undefined;
    this.#at += 1;
    const scale =
      /^(?:deg(?:rees)?|°)$/.test(word) && /^[CF](?:elsius|ahrenheit)?$/.exec(this.#peek()?.text ?? "")?.[0];
    if (!scale || this.#peek(1)?.kind === "sign") return spellUnit(word);
    this.#at += 1;
    return `°${scale[0]}`;
  }

  /** One value; the same in several units; or a list. */
  #readMeasures(name: string): boolean {
    const measures: [value: number, unit?: string][] = [];
    for (let token = this.#peek(); token?.kind === "number"; token = this.#peek()) {
      this.#at += 1;
      measures.push([Number(token.text), this.#takeUnit(token)]);
      if (this.#peek()?.kind === "break" && this.#peek(1)?.kind === "number" && !this.#signAhead(1)) this.#at += 1;
    }
    const units = measures.map(([, unit]) => unit);
    const isConverted = units.every(Boolean) && new Set(units).size === units.length;
    // `21,5` may be one number or two, and in `1 21.5 C` the first may be an address.
    const isList = measures.length > 2 || measures.every(([value]) => !Number.isInteger(value));
    if (measures.length > 1 && !isConverted && !(isList && name !== "" && new Set(units.slice(0, -1)).size === 1))
      return false;
    for (const [index, [value, unit]] of measures.entries()) {
      if (!isConverted) this.entries.push([measures.length > 1 ? `${name}.${index}` : name, value, units.at(-1)]);
      else if (name === "") this.entries.push([measures.length > 1 ? String(unit) : "value", value, unit]);
      else this.entries.push([index === 0 ? name : `${name} (${unit})`, value, unit]);
    }
    return name !== "" || isConverted;
  }
}

export function parseProse(text: string): Line | undefined {
  if (text.length > MAX_PAIRS_LENGTH || !/\d|nan/i.test(text)) return undefined;
  // A remark in brackets after a value, such as its limits, is passed over.
  const sentence = new Sentence(tokenise(joinNumbers(text.replace(/(?<=\d ?\S{0,5}) +\([^()]*\)$/, ""))));
  if (!sentence.read()) return /\d,\d|\p{L} - \d/u.test(text) ? refused("unclear number") : undefined;
  const { entries, lead, isLoose } = sentence;
  const named = entries.map(([name, value, unit], index): Entry => {
    const isRepeat = unit && entries.findIndex(([other]) => other === name) < index;
    return [
      isRepeat && entries.every((one, at) => at >= index || one[0] !== name || one[2] !== unit)
        ? `${name} (${unit})`
        : name,
      value,
      unit,
    ];
  });
  const decoded = decodedOf(named);
  return decoded.fields.size < entries.length
    ? refused("unclear number")
    : { format: "pairs", ...decoded, lead, isLoose };
}
