import type { Source, SourceHost } from "./source.js";

/**
 * A kind of source, and how to make one. Among its options a polling period is always called `interval`: it is the one
 * that a remote configuration may change.
 */
export interface SourceType<Options> {
  /** What the source will read, as a phrase for `check`. It holds no secret. */
  describe(options: Options): string;
  /** All its fields, if its options list them. */
  fields?(options: Options): string[] | undefined;
  /** The same for a source that may put the name of a device or topic before them, as in `cellar.temp`. */
  endings?(options: Options): string[] | undefined;
  /** How long it powers the sensor of this field before a read, if it switches that sensor. */
  warmupMs?(options: Options, field: string): number | undefined;
  /** Imports the source's library, so that only the configured ones take memory. */
  create(options: Options, host: SourceHost): Promise<Source>;
}
