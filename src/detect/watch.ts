import type * as z from "zod";
import type { Finding } from "../model/finding.js";
import type { Layout } from "../model/picture.js";
import type { Role, Usual, WatchStatus } from "../model/status.js";

/** One moment, as a watch sees it. The caller reuses the object, so a watch copies what it keeps. */
export interface Frame {
  /** Milliseconds on a clock that never goes back or jumps. */
  time: number;
  /** The local wall clock, as milliseconds since 1970-01-01 00:00 local time. Routines follow it. */
  localTime: number;
  /** One value for each of the watch's channels; NaN where this frame has none. */
  values: Float64Array;
  /** The text of those channels that hold text in this frame. */
  texts?: (string | undefined)[];
  /** The picture, if its channel is a camera's. */
  pixels?: Float64Array;
  /** For a watch with a condition: the share of the time in which that holds. `time` stands still in the rest. */
  duty?: number;
}

/** Returns false for an alarm that is dismissed, as familiar for instance. It does not stand, and needs no end. */
export type Emit = (finding: Finding) => boolean;

/** The expensive sensor of a pair, as the other watches of its cheap channel see it. */
export interface SecondOpinion {
  /**
   * Returns the finding with the expensive sensor's word on it, or undefined while that is being read: ask again later.
   * `move` is how far the cheap sensor is from usual, or NaN for a finding that is not about its level.
   */
  settle(finding: Finding, move: number, time: number): Finding | undefined;
  /** The cheap sensor has been found at fault, and is still measured to be. */
  readonly isAtFault: boolean;
}

/** Turns readings into findings, in fixed memory, with no I/O, clock or global state. */
export interface Watch {
  observe(frame: Frame, emit: Emit): void;
  /** Its alarms that stand, each as the finding that would raise it. */
  standing(time: number): Finding[];
  /** Takes on a change of level that an earlier release told, and did not follow. */
  resume?(from: number, to: number, since: number): void;
  /** Readings have been kept from it since the last frame, because its condition did not hold. */
  skipped?(): void;
  /** Its alarm stands only until the channel has been well for long enough. */
  readonly isAbating?: boolean;
  /** How far its first channel's level is from usual, or NaN if no alarm of it says so. */
  away?(): number;
  /** Takes what it sees now for usual, and drops its alarms without a word. `move` is its first channel's, or 0. */
  accept?(time: number, move: number): void;
  /** For a watch that runs on the clock: when `tick` must be called, if no frame comes before. */
  due?(): number;
  tick?(time: number, emit: Emit): void;
  /** For a watch whose changes are explained on a series of its own making: its value in the last frame, or NaN. */
  readonly derived?: Float64Array;
  /** For a pair. */
  readonly secondOpinion?: SecondOpinion;
  /** The index of the expensive channel that the last frame made worth reading, or -1. */
  wanted?(): number;
  /** Tells the watch that the read it asked for gave nothing. */
  readFailed?(channel: number, emit: Emit): void;
  status(): WatchStatus;
  /** For a watch with a long memory: what its channel usually does. */
  usual?(): Usual;
  /** Fills its long memory from the saved state of another watch of its type. */
  inherit?(state: unknown): void;
  /** Its class's `state`, as plain data. A watch restored from it goes on exactly as this one does. */
  save(): unknown;
  /** Throws if the state is of another shape. */
  restore(state: unknown): void;
}

export const SENSITIVITIES = ["low", "normal", "high"] as const;
export type Sensitivity = (typeof SENSITIVITIES)[number];

/** A channel as a watch describes it to people. The unit may become known only with the first reading. */
export interface ChannelLabel {
  readonly name: string;
  readonly unit?: string;
  /** Given if the watch sees a total as its rate since the reading before, or an angle unwrapped. */
  readonly role?: Role;
  /** A yes/no channel whose yes is a danger. */
  readonly isDanger?: boolean;
  /** The names of its values, such as `open` for 1. */
  readonly states?: Readonly<Record<number, string>>;
  /** Given for a frame. */
  readonly layout?: Layout;
}

export interface WatchContext {
  /** The watch's channels, in the order of `WatchType.channels`. */
  readonly channels: readonly ChannelLabel[];
  readonly sensitivity: Sensitivity;
  /** Takes the moves that the daily routine explains, which are no findings unless a verdict says so. */
  readonly emitRoutine?: Emit;
  /** The bounds that `limit` watches set on the first channel, as they stand now. */
  limits?(): { above?: number; below?: number };
  /** Given while the first channel is the cheap one of a pair. */
  secondOpinion?(): SecondOpinion | undefined;
}

/** A kind of watch: its options, and how to make one. */
export interface WatchType<Options> {
  readonly options: z.ZodType<Options>;
  /** True if it compares its channels, so that values which arrive apart are first gathered into one frame. */
  readonly wholeFrames?: boolean;
  /** True if it must see every reading, even one that is late, and the last one that came before it was made. */
  readonly isExact?: boolean;
  channels(options: Options): string[];
  /** Those of its channels that are read only when the watch asks. */
  onDemand?(options: Options): string[];
  /** What the watch will do, as a phrase for `check`. */
  describe(options: Options): string;
  /** An upper estimate of the memory that it takes. */
  memoryBytes(options: Options): number;
  create(options: Options, context: WatchContext): Watch;
}
