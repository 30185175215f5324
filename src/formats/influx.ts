/** Influx line protocol: `measurement,tag=a field=1.5,other=2i 1773050400000000000`. */
import type { Value } from "../model/reading.js";
import type { Line } from "./parsed.js";
import { speakerName } from "./speaker-keys.js";
import { ONLY_NUMBER } from "./tokens.js";

const KEY = String.raw`(?:[^\\ ,=]|\\.)+`;
const FIELD = String.raw`(${KEY})=("(?:[^"\\]|\\.)*"|[^ ,"]+)`;
const SERIES = new RegExp(`^(${KEY})((?:,${KEY}=${KEY})*) (?=${KEY}=)`);
const TAGS = new RegExp(`,(${KEY})=(${KEY})`, "g");
const FIELDS = new RegExp(`${FIELD}(?:,|(?: (-?\\d+))?$)`, "gy");
const MAX_LENGTH = 16 * 1024;

const unescaped = (text: string): string => text.replace(/\\([ ,="\\])/g, "$1");

function readValue(text: string): Value | undefined {
  if (text[0] === '"') return unescaped(text.slice(1, -1));
  if (/^(?:t|true|f|false)$/i.test(text)) return /^t/i.test(text);
  const number = text.replace(/^(-?\d+)[iu]$/, "$1");
  return ONLY_NUMBER.test(number) ? Number(number) : undefined;
}

/** Without a tag, a time or a typed value, such a line is as well read as named values. */
export function parseInflux(text: string): Line | undefined {
  const series = text.length <= MAX_LENGTH && SERIES.exec(text);
  if (!series) return undefined;
  const rest = text.slice(series[0].length);
  const found = [...rest.matchAll(FIELDS)];
  const fields = new Map<string, Value>();
  for (const [, name, cell] of found) {
    const value = readValue(cell);
    if (value === undefined) return undefined;
    fields.set(unescaped(name), value);
  }
  const stamp = found.at(-1)?.[3];
  const isPlain = series[2] === "" && !stamp && !found.some(([, , cell]) => /^"|\d[iu]$/.test(cell));
  if (isPlain || found.reduce((length, [whole]) => length + whole.length, 0) < rest.length) return undefined;
  const tags = [...series[2].matchAll(TAGS)].sort((a, b) => (a[1] < b[1] ? -1 : 1)).map(([, , value]) => value);
  const speaker = { name: speakerName([series[1], ...tags].map(unescaped)), keys: [], standing: "named" } as const;
  return {
    format: "protocol",
    name: "Influx line protocol",
    readings: [{ fields, speaker, stamp: stamp && Number(stamp) }],
  };
}
