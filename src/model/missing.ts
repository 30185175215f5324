/** What loggers and instruments commonly give in place of a reading. */
export const USUAL_CODES = new Set([
  -99, -99.9, -99.99, -127, -200, -888, -999, -999.9, -999.99, -6999, -7999, -8888, -9999, -9999.9, -32767, -32768,
  -99999, -999999, 999, 999.9, 6999, 7999, 9999, 9999.9, 32767, 65535, 99999, 999999,
]);
