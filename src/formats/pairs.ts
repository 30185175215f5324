import type { Value } from "../model/reading.js";
import type { Line } from "./parsed.js";
import { FAILED_READ, NAME, NUMBER_AND_UNIT, WORD } from "./tokens.js";

const MAX_PAIRS_LENGTH = 4096;

/** `a=1 b=2`, `a:1,b:2` and `Humidity: 40.5 %  Temperature: 21.0 *C`. */
export function parsePairs(text: string): Line | undefined {
  const parts = text.length > MAX_PAIRS_LENGTH ? [] : text.replace(/^>/, "").split(/[=:]/);
  if (parts.length < 2) return undefined;
  const fields = new Map<string, Value>();
  const units = new Map<string, string>();
  let name = parts[0].trim();
  for (let index = 1; index < parts.length; index++) {
    const [cell, next] = splitValueFromName(parts[index].trim(), index === parts.length - 1);
    const measure = NUMBER_AND_UNIT.exec(cell);
    if (!NAME.test(name) || /^0x/i.test(cell)) return undefined;
    if (measure) fields.set(name, Number(measure[1]));
    else if (FAILED_READ.test(cell.split(" ")[0]) && cell !== "") fields.set(name, null);
    else if (WORD.test(cell)) fields.set(name, cell);
    else return undefined;
    if (measure?.[2]) units.set(name, measure[2].replace("*", "°"));
    name = next;
  }
  return { format: "pairs", fields, units };
}

/** What stands between two signs is one pair's value and the next one's name. */
function splitValueFromName(part: string, isLast: boolean): [string, string] {
  if (isLast) return [part.replace(/[,;|]$/, "").trim(), ""];
  const marked = /[,;|&\t]| {2}/.exec(part);
  const at = marked?.index ?? part.lastIndexOf(" ");
  return at < 0 ? ["", ""] : [part.slice(0, at).trim(), part.slice(at).replace(/^[\s,;|&]+/, "")];
}
