/** Why input gave no reading, and what its owner can do about it. */

const PATTERN = "if it holds readings, describe it with `pattern` (docs/formats.md)";

/** A reason without advice is part of any device's ordinary life. */
const ADVICE = {
  "not a reading": PATTERN,
  "unclear number": `it could be read in two ways; ${PATTERN}`,
  "unknown format": `only a part of such lines can be made out, so none is read; ${PATTERN}`,
  "unclear device": "the line that says whose it is was lost; check the cable",
  "does not fit the pattern": "compare it with `pattern`",
  "wrong number of columns": "compare it with `fields`, or with the header",
  "bad checksum": "check the cable, `baud` and `parity`",
  "bad JSON": "it is cut, or has over 1,024 values or 8 levels",
  "other NMEA sentence": `only those of weather and depth are read; ${PATTERN}`,
  "stale retained message": "",
  "message too long": "",
  "line too long": "",
  "first of its kind": "",
  "cut line": "",
  heading: "",
  housekeeping: "",
  noise: "",
} as const;

export type Skip = keyof typeof ADVICE;

const MAX_SHOWN = 120;
/** Boards print their network's password when they start. */
const SECRET = /(pass(?:word|wd|phrase)?|pwd|psk|token|secret|key|auth\w*)(\W{1,8}).*|(?<=:\/\/)[^/ ]+@/gi;

export const isOrdinary = (reason: Skip): boolean => reason === "heading" || reason === "housekeeping";

/** The input, fit to be shown, and what to try. Undefined if nothing is wrong with it. */
export function explainSkip(reason: Skip, input: string): string | undefined {
  const advice = ADVICE[reason];
  if (!advice) return undefined;
  return input ? `${quoteInput(input)} (${reason}): ${advice}` : `${reason}; ${advice}`;
}

export function quoteInput(input: string): string {
  const shown = input.trim().slice(0, MAX_SHOWN);
  return JSON.stringify(shown.replace(SECRET, (_, name, gap) => (name ? `${name}${gap}…` : "…@")));
}
