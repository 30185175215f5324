/** Milliseconds since the epoch. */
export interface Period {
  from: number;
  to: number;
}
