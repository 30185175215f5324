import type * as z from "zod";
import type { Source, SourceHost } from "./source.js";

/** A kind of source: its options, and how to make one. */
export interface SourceType<Options> {
  /** A polling period is always called `interval`: it is the one option that a remote configuration may change. */
  readonly options: z.ZodType<Options>;
  /** What the source will read, as a phrase for `check`. It holds no secret. */
  describe(options: Options): string;
  /** Imports the source's library, so that only the configured ones take memory. */
  create(options: Options, host: SourceHost): Promise<Source>;
}
