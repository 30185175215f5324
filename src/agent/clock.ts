import { existsSync, readFileSync } from "node:fs";
import { DAY, MINUTE, SECOND } from "../model/duration.js";
import type { Clock } from "../system/clock.js";

const JUMP_MS = 2 * SECOND;
/** No clock that shows an earlier time is right. */
const EARLIEST = Date.UTC(2025, 0, 1);

/** A Pi 5 has a hardware clock even with no battery. It then starts from 1970. */
function hasKeptTime(root: string): boolean {
  try {
    const shown = Number(readFileSync(`${root}/sys/class/rtc/rtc0/since_epoch`, "utf8")) * SECOND;
    return Math.abs(shown - Date.now()) < DAY;
  } catch {
    return false;
  }
}

/** systemd-timesyncd leaves a mark once it has set the clock. Until then only a battery clock can be believed. */
export function synchronisation(root: string = ""): () => boolean | undefined {
  let hasBattery: boolean | undefined;
  return () => {
    if (existsSync(`${root}/run/systemd/timesync/synchronized`)) return true;
    hasBattery ??= hasKeptTime(root);
    return existsSync(`${root}/run/systemd/timesync`) && !hasBattery ? false : undefined;
  };
}

export const systemClock: Clock = {
  now: () => Date.now(),
  monotonic: () => performance.now(),
  isSynchronised: synchronisation(),
};

/** Reads the wall clock, notices when it is set, and judges whether it can be believed. */
export class Timekeeper {
  readonly #clock: Clock;
  readonly #jumped: (deltaMs: number) => void;
  #offset: number;
  /** The clock has shown this time before, so it is behind until it is set past it, or for a day at most. */
  #behind: { time: number; until: number } | undefined;
  #synchronised: boolean | undefined;

  /** `lastKnown` is the wall time when the agent last ran. */
  constructor(clock: Clock, lastKnown: number, jumped: (deltaMs: number) => void) {
    this.#clock = clock;
    this.#jumped = jumped;
    this.#offset = clock.now() - clock.monotonic();
    this.#compare(clock.now(), lastKnown);
  }

  now(): number {
    const before = this.#clock.monotonic();
    const wall = this.#clock.now();
    // If the process was paused between the two clocks, their difference says nothing.
    if (this.#clock.monotonic() - before > JUMP_MS / 4) return wall;
    const delta = wall - before - this.#offset;
    this.#offset += delta;
    if (Math.abs(delta) < JUMP_MS) return wall;
    this.#compare(wall, this.#behind?.time ?? wall - delta);
    this.#jumped(delta);
    return wall;
  }

  isDoubtful(): boolean {
    if (this.#clock.now() < EARLIEST) return true;
    this.#synchronised ||= this.#clock.isSynchronised?.();
    if (this.#synchronised !== undefined) return !this.#synchronised;
    if (this.#behind && this.#clock.monotonic() > this.#behind.until) this.#behind = undefined;
    return this.#behind !== undefined;
  }

  #compare(wall: number, known: number): void {
    this.#behind = wall < known - MINUTE ? { time: known, until: this.#clock.monotonic() + DAY } : undefined;
  }
}
