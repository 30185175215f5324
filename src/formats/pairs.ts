import type { Value } from "../model/reading.js";
import { fail, type Line } from "./parsed.js";
import { isIdentityKey } from "./speaker-keys.js";
import { FAILED_READ, isChecksumName, isKnownUnit, NAME, NUMBER_AND_UNIT, spellUnit, WORD } from "./tokens.js";

export const MAX_PAIRS_LENGTH = 4096;
const TAG = /^[#@]?((?=\d*[A-Za-z])[A-Za-z\d]{1,8})[,;] ?(?=\p{L}[\p{L}\p{N}_]*[=:])/u;
/** Some instruments put a # in the unit's place when a value is not valid. */
const VOID = /^[-+\d.]+#$/;

/** `a=1 b=2`, `a:1,b:2` and `Humidity: 40.5 %  Temperature: 21.0 *C`. */
export function parsePairs(text: string): Line | undefined {
  const parts = text.length > MAX_PAIRS_LENGTH ? [] : text.replace(/^>/, "").split(/[=:]/);
  if (parts.length < 2) return undefined;
  const fields = new Map<string, Value>();
  const units = new Map<string, string>();
  const line: Line = { format: "pairs", fields, units, isPlain: true };
  let name = parts[0].trim();
  for (let index = 1; index < parts.length; index++) {
    const [cell, next] = splitValueFromName(parts[index].trim(), index === parts.length - 1);
    if (!NAME.test(name) || fields.has(name)) return undefined;
    const measure = NUMBER_AND_UNIT.exec(cell);
    if (/^[\w-]+$/.test(cell) && !/^\d{1,9}$/.test(cell) && isIdentityKey(name) && !/^-/.test(cell))
      fields.set(name, cell);
    else if (isChecksumName(name) && /^\w+$/.test(cell)) fields.set(name, cell);
    else if (VOID.test(cell))
      fail(line, name, { kind: "error-code", why: "is marked # for not valid; check the sensor" });
    else if (/^0x/i.test(cell)) return undefined;
    else if (measure) {
      fields.set(name, Number(measure[1]));
      if (measure[2]) units.set(name, spellUnit(measure[2]));
    } else if (FAILED_READ.test(cell.split(" ")[0]) && cell !== "") fields.set(name, null);
    else if (WORD.test(cell)) fields.set(name, cell);
    else return undefined;
    name = next;
  }
  return line;
}

/** `0R1,Dm=283D,Sm=1.0M`: the tag says which message it is, or whose. In `21C,rh=40` it is a value. */
export function parseTagged(text: string): Line | undefined {
  const [start, tag] = TAG.exec(text) ?? [];
  if (!start || isKnownUnit(/^\d+(\D+|[ck]?m[23])$/.exec(tag)?.[1] ?? "")) return undefined;
  const line = parsePairs(text.slice(start.length));
  return line?.format === "pairs" ? { ...line, lead: tag } : undefined;
}

/** What stands between two signs is one pair's value and the next one's name. */
function splitValueFromName(part: string, isLast: boolean): [string, string] {
  if (isLast) return [part.replace(/[,;|]$/, "").trim(), ""];
  const at = /[,;|&\t]| {2}/.exec(part)?.index ?? endOfValue(part);
  return at < 0 ? ["", ""] : [part.slice(0, at).trim(), part.slice(at).replace(/^[\s,;|&]+/, "")];
}

/** In `4.0 Deg F` the word after the number begins the next name; in `4.0 kg Tare` it is the number's unit. */
function endOfValue(part: string): number {
  const [value, second = "", ...rest] = part.split(" ");
  const isBare = /\d$/.test(value) || FAILED_READ.test(value);
  const isUnit = isBare && rest.length > 0 && (isKnownUnit(second) || (rest.length === 1 && !/^\p{Lu}/u.test(second)));
  return second === "" ? -1 : value.length + (isUnit ? second.length + 1 : 0);
}
