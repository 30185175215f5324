/** The saved state of one watch, of one channel, or of the pipeline around them. */
export interface Checkpoint {
  readonly key: string;
  /** The settings that the state was learned under. A checkpoint with another fingerprint is not restored. */
  readonly fingerprint: string;
  /** The layout of the state. Older ones are converted when they are restored. */
  readonly version: number;
  /** Plain objects, arrays, typed arrays, maps, strings and numbers, NaN and Infinity among them. A stored one is read anew each time. */
  readonly state: unknown;
}
