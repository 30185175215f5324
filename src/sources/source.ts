import type { Fields, Origin } from "../model/reading.js";

/** What the agent offers a source. */
export interface SourceHost {
  /** Hands over what was just measured. The agent adds the time. */
  reading(fields: Fields, units?: ReadonlyMap<string, string>, origin?: Origin): void;
  /**
   * Reports trouble, with its cause and the way out. Call it as often as it happens: it gives one health event, and
   * one more when `recovered` is called. `part` tells apart the devices of one source, such as units on a bus.
   */
  fault(kind: string, message: string, part?: string): void;
  recovered(part?: string): void;
  /** Reports a one-off that needs no recovery, such as a board's reset, as an `info` health event. */
  notice(kind: string, message: string): void;
  /** Counts input that was dropped, under one of a few fixed reasons such as `bad checksum`. */
  skipped(reason: string, count?: number): void;
  /** Keeps the last input that could not be read, with what to try, for `status`. */
  unread?(explanation: string): void;
  /** The last text of each of its fields, from before a restart too. */
  lastTexts?(): [field: string, text: string][];
}

/** A device or feed. Its constructor opens nothing. */
export interface Source {
  /** Begins reading and returns at once. A missing or hung device is a `fault`, never an exception. */
  start(): void;
  /** Releases the device and switches off what it powered, within two seconds. */
  stop(): Promise<void>;
  /**
   * Names the expensive fields, which must no longer be polled or powered unasked. Names that the source does not
   * have are ignored. Called before `start`, and again when the configuration changes.
   */
  setOnDemand?(fields: ReadonlySet<string>): void;
  /** Asks for one reading of an expensive field, without waiting. A read that fails is answered with `null`. */
  request?(field: string): void;
}
