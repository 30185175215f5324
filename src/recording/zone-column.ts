/** A column that gives each row's zone: an abbreviation, an offset or a zone's name. */
import { parseOffset } from "../formats/stamp.js";
import { mostly, type Sampled } from "./sampled.js";
import type { Piece } from "./time-parts.js";

const ZONE_NAME =
  /^(?:tz|time ?zone|zeitzone|(?:utc|gmt) ?offset)(?: ?(?:cd|code|name|id|offset|h|hours|min|minutes|s|seconds))?$/;
/** These may be a part of a building or a calibration, so their cells must leave no doubt. */
const LOOSE_NAME = /^(?:zone|offset)$/;
const PLAINLY_A_ZONE =
  /^(?:(?:UTC|GMT)?[-+]\d\d:?\d\d|(?:UTC|GMT).*|(?:Africa|America|Asia|Australia|Europe|Pacific)\/.+)$/;
/** `tz_cd` is the USGS's column, where these have one meaning. */
const AMERICAN = new Map([
  ["CST", "-06:00"],
  ["AST", "-04:00"],
]);

const wordsOf = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[^a-z]+/g, " ")
    .trim();

export function findZone(columns: readonly Sampled[]): Piece | undefined {
  const isPlain = (cell: string): boolean => PLAINLY_A_ZONE.test(cell) || (/^[A-Z]{3,4}$/.test(cell) && isOffset(cell));
  const index = columns.findIndex((column) => {
    const words = wordsOf(column.name);
    // `Tz` is also a torque.
    const isReading = words === "tz" && column.cells.some((cell) => /\.(?!(?:0|5|75)0*$)\d/.test(cell));
    return ZONE_NAME.test(words)
      ? column.cells.length > 0 && !isReading
      : LOOSE_NAME.test(words) && mostly(column, isPlain);
  });
  if (index < 0) return undefined;
  const isAmerican = columns[index].name === "tz_cd";
  return { indexes: [index], spell: (cell) => (isAmerican && AMERICAN.get(cell(index))) || spellZone(cell(index)) };
}

const isOffset = (text: string): boolean => parseOffset(text) !== undefined;

/** What is no offset goes in brackets, for the clock to look up or to ask about. */
function spellZone(cell: string): string {
  if (cell === "") return "";
  if (/^[-+]?\d+(?:\.\d+)?$/.test(cell) && !/^[-+]\d{4}$/.test(cell)) {
    const size = Math.abs(Number(cell));
    // Programs disagree on the sign of an offset in minutes.
    const minutes = size <= 14 ? size * 60 : size % 900 === 0 ? size / 60 : Number.NaN;
    if (minutes % 15 !== 0) return `[${cell}]`;
    return `${cell[0] === "-" ? "-" : "+"}${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
  }
  // Four digits are seconds in -3600, and hours and minutes in -0500.
  if (/^[-+][1-9]\d{3}$/.test(cell) && Number(cell) % 900 === 0) return spellZone(String(Number(cell) / 3600));
  return isOffset(cell) ? cell : `[${cell}]`;
}
