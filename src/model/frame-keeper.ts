import { MINUTE, SECOND } from "./duration.js";
import type { Event } from "./event.js";
import type { TimedFrame } from "./picture.js";

export const QUIET_MS = 10 * MINUTE;
/** Around an event, so many frames on each side are kept, at least this far apart. */
const AROUND = { frames: 8, ms: 2 * SECOND };

/** Picks the frames that are worth keeping. */
export class FrameKeeper {
  readonly #keep: (channel: string, frame: TimedFrame) => void;
  readonly #cameras = new Map<string, { held: TimedFrame[]; heldAt: number; keptAt: number; owed: number }>();

  constructor(keep: (channel: string, frame: TimedFrame) => void) {
    this.#keep = keep;
  }

  frame(channel: string, frame: TimedFrame): void {
    const camera = this.#cameras.get(channel) ?? { held: [], heldAt: -Infinity, keptAt: -Infinity, owed: 0 };
    this.#cameras.set(channel, camera);
    if (Math.abs(frame.time - camera.heldAt) < AROUND.ms) return;
    camera.heldAt = frame.time;
    if (camera.owed > 0 || Math.abs(frame.time - camera.keptAt) >= QUIET_MS) {
      Object.assign(camera, { keptAt: frame.time, owed: Math.max(camera.owed - 1, 0) });
      this.#keep(channel, frame);
    } else if (camera.held.push(frame) > AROUND.frames) camera.held.shift();
  }

  event({ severity, channels: [name = ""] }: Event): void {
    const channel = frameOf(name, (one) => this.#cameras.has(one));
    const camera = severity === "info" ? undefined : this.#cameras.get(channel);
    for (const frame of camera?.held.splice(0) ?? []) this.#keep(channel, frame);
    if (camera) camera.owed = AROUND.frames;
  }
}

/** The frame that a channel is, or is a pixel or a summary of. */
export const frameOf = (name: string, isFrame: (name: string) => boolean): string =>
  isFrame(name) ? name : name.replace(/\.(?:max|median|texture|\d+)$/, "");
