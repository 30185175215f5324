/** The saved state of one watch, or of the pipeline around the watches. */
export interface Checkpoint {
  readonly key: string;
  /** The settings that the state was learned under. A checkpoint with another fingerprint is not restored. */
  readonly fingerprint: string;
  /** The layout of the state. Older ones are converted when they are restored. */
  readonly version: number;
  /** Plain objects, arrays, typed arrays, maps, strings and numbers, NaN and Infinity among them. */
  readonly state: unknown;
}
