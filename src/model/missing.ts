/** What loggers and instruments commonly give in place of a reading. */
export const USUAL_CODES = new Set([
  -99, -99.9, -99.99, -127, -200, -888, -999, -999.9, -999.99, -6999, -7999, -8888, -9999, -9999.9, -32767, -32768,
  -99999, -999999, 999, 999.9, 6999, 7999, 9999, 9999.9, 32767, 65535, 99999, 999999,
]);

/** The same as `USUAL_CODES.has`, and quicker for most readings. */
export const looksLikeCode = (value: number): boolean => (value <= -99 || value >= 999) && USUAL_CODES.has(value);

/** How far outside the other values a code must lie, as a share of their range. */
const LEAST_GAP = 0.1;

/** Whether it stands apart from a channel's other values. A pressure of 999 hPa does not. */
export const standsApart = (code: number, least: number, most: number): boolean =>
  Math.max(least - code, code - most) > Math.max(LEAST_GAP * (most - least), Math.abs(code) / 4);
