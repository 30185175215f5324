/** What the watches and the history agree on about a running total. */

/** A total that is reset, or wraps, falls to under this share of what it was. */
export const RESET_SHARE = 0.2;
/** A total that has risen so often since it jumped is counting from there. */
export const COUNTING_RISES = 3;
/** In usual rises: a total may rise this far at once, so one that was no higher cannot be told to have come back. */
export const ORDINARY_RISES = 10;
/** In usual rises: a leap as far as this may be a misreading. */
export const LEAP_RISES = 100;
