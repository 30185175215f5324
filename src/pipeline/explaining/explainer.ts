import type { Frame } from "../../detect/watch.js";
import { HOUR, MINUTE } from "../../model/duration.js";
import type { Event } from "../../model/event.js";
import type { GradedFinding } from "../../model/finding.js";
import type { Picture } from "../../model/picture.js";
import * as is from "../../model/state.js";

/** A change that waits for its explanation. One that was held back has no event, but still shapes the account. */
export interface Cause {
  kind: string;
  onset: number;
  detected: number;
  event?: Pick<Event, "id" | "seq" | "incident" | "channels" | "weights" | "region">;
}

/** An explanation, with its times still on the steady clock. */
export interface Explanation {
  /** The events that it explains, the first of them above all. */
  about: NonNullable<Cause["event"]>[];
  finding: GradedFinding & Pick<Event, "verdict">;
  interval?: [number, number];
  /** Its sentence, for another interval. */
  summaryFor?(interval: [number, number]): string;
  picture?: Picture;
  ended?: number;
}

/** Keeps a watch's recent readings, and explains its changes once enough has followed them. */
export interface Explainer {
  /** Sees each frame, after the watch has. */
  observe(frame: Frame): void;
  /** Takes on a change. Returns the explanation of an earlier one, if this cuts its window short. */
  follow(cause: Cause): Explanation[];
  /** What it is waiting on, if anything. */
  readonly waiting: Wait | undefined;
  /** The picture of the finding that its watch is emitting. */
  readonly picture?: Picture;
  conclude(): Explanation[];
  save(): unknown;
  restore(state: unknown): void;
}

/** How much has been seen since the last change. */
export interface Wait {
  /** The number of the first event to be explained. */
  seq: number;
  since: number;
  frames: number;
  lastFrame: number;
  isFull: boolean;
}

export const savedCause: is.Field<Cause> = is.record({ kind: is.text, onset: is.number, detected: is.number });

export const savedWait: is.Field<Wait> = is.record({
  ...{ seq: is.number, since: is.number, frames: is.number, lastFrame: is.number, isFull: is.boolean },
});

/** An explanation waits for this many frames; on a slow channel, for fewer. */
const FRAMES = 60;
const SLOW = { frames: 24, ms: 2 * HOUR };
/** It stops waiting for a channel that has been silent for this many of its intervals, and for a minute. */
const SILENT_INTERVALS = 30;

export function beginWait(seq: number, now: number): Wait {
  return { seq, since: now, frames: 0, lastFrame: now, isFull: false };
}

export function isDue({ since, frames, lastFrame, isFull }: Wait, now: number, interval: number): boolean {
  if (isFull || frames >= FRAMES || (frames >= SLOW.frames && now - since >= SLOW.ms)) return true;
  return now - lastFrame > Math.max(SILENT_INTERVALS * interval, MINUTE);
}

/** The place of the first time that is not before `time`. */
export function placeOf(times: readonly number[], time: number): number {
  const place = times.findIndex((each) => each >= time);
  return place < 0 ? times.length : place;
}
