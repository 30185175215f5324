/** One line of text, in whichever dialect it is. */

import { readingsIn } from "./batch.js";
import { headerIn, parseColumns } from "./columns.js";
import { ownTimesOf } from "./envelope.js";
import { parseInflux } from "./influx.js";
import { jsonFields, parseJson } from "./json.js";
import { splitPrefix } from "./log-prefix.js";
import { parseNmea } from "./nmea.js";
import { parsePairs, parseTagged } from "./pairs.js";
import { decodedOf, type Line, refused } from "./parsed.js";
import { parseProse } from "./prose.js";
import { parseScale } from "./scale.js";
import { parseSdi12 } from "./sdi12.js";
import { readStamp } from "./stamp.js";
import { closeSigns } from "./tokens.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const CONTROL = /[\x00-\x08\x0b-\x1f\x7f\ufffd]/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: colour codes, and the frame marks of instruments
const DECORATION = /\x1b\[[\d;]*m|^\x02|\x03$/g;
/** Many devices end a line as NMEA does, each with a sum of its own kind. */
const CHECKSUM = /^[^$!\\].*\*[\dA-F]{2}$/;
const ESPHOME_STATE = /^('[^']{1,64}':) Sending state (.{1,40}?) with \d+ decimals of accuracy$/;

/** Without colours and frame marks. A degree sign in Latin-1 is no UTF-8. */
export const tidyLine = (raw: string): string =>
  raw
    .replace(DECORATION, "")
    .replace(/(?<=\d ?)\ufffd(?=[CF]\b)/g, "°")
    .trim();

/** Legible text with numbers, then the control character ETX and a checksum, as some instruments send it. */
function isFramed(line: string): boolean {
  const [body, checksum = ""] = line.split("\x03");
  return /\d/.test(body) && !CONTROL.test(body) && /^[\dA-F]{2,4}$/i.test(checksum);
}

export function parseLine(raw: string): Line {
  const tidy = tidyLine(raw);
  const whole = tidy.at(-3) === "*" && CHECKSUM.test(tidy) ? tidy.slice(0, -3).replace(/[ ,]$/, "") : tidy;
  // The CRC of SDI-12 may hold a DEL.
  if (CONTROL.test(whole))
    return parseSdi12(whole) ?? (isFramed(whole) ? refused("unknown format") : { format: "noise" });
  if (whole[0] === "{") return parseText(whole);
  const columns = parseColumns(closeSigns(whole));
  if (columns) return columns;
  const { text, tag } = splitPrefix(whole);
  const line = parseText(text);
  if (tag === undefined) return line;
  if (line.format === "pairs") return { ...line, lead: line.lead ? `${tag} ${line.lead}` : tag };
  const isBare = line.format === "columns" && line.values.length === 1;
  return isBare ? { format: "pairs", ...decodedOf([[tag, line.values[0], line.unit]]) } : line;
}

function parseText(raw: string): Line {
  if (raw[0] === "{") {
    const fields = jsonFields(raw);
    return fields ? { format: "json", fields, ownTimes: ownTimesOf(fields) } : refused("bad JSON");
  }
  if (/^\[\s*\{/.test(raw)) return parseRecords(raw);
  const text = closeSigns(raw.replace(ESPHOME_STATE, "$1 $2"));
  return (
    parseNmea(raw) ??
    parseColumns(text) ??
    parseInflux(raw) ??
    parsePairs(text) ??
    parseTagged(text) ??
    parseScale(text) ??
    parseSdi12(raw) ??
    parseWords(text)
  );
}

/** SenML, or a list of records. A port's clock is not asked for the time, so the newest is taken to be of now. */
function parseRecords(text: string): Line {
  const readings = readingsIn(parseJson(text), Date.now());
  if (!readings) return refused("bad JSON");
  const times = readings.map(({ stamp }) => readStamp(stamp)?.time ?? Number.NaN);
  const newest = Math.max(...times);
  for (const [at, reading] of readings.entries()) if (times[at] < newest) reading.ageMs = newest - times[at];
  return { format: "protocol", name: "JSON records", readings };
}

/** `Soil 10 cm, Air 2 m` may be two readings or a header. The lines after it will show. */
function parseWords(text: string): Line {
  const [names, prose] = [headerIn(text), parseProse(text)];
  if (prose?.format === "pairs") return { ...prose, header: names };
  return names ? { format: "words", names } : (prose ?? { format: "text" });
}
