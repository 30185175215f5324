export interface Clock {
  /** The wall clock, in milliseconds since the epoch. It can be wrong, and can be set. */
  now(): number;
  /** Milliseconds from some fixed moment. All scheduling uses this one. */
  monotonic(): number;
  /** Whether a time service has set the wall clock; undefined if that cannot be told. */
  isSynchronised?(): boolean | undefined;
}
