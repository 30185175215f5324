import { HOUR } from "../model/duration.js";
import * as is from "../model/state.js";

/** An alarm flaps from its fourth coming, if no pause between them was much longer than a night and a day. */
const COMINGS = 4;
const LONGEST_PAUSE_MS = 26 * HOUR;
/** It is then over only when it has been away for twice its longest pause. */
const CALM = { pauses: 2, mostMs: 36 * HOUR };
/** It is news again when it stays this many times as long as it ever did, or is this many times as large. */
const [LONGER, LARGER] = [3, 1.5];

export interface Run {
  comings: number;
  since: number;
  endedAt: number;
  /** The longest and largest so far. */
  pauseMs: number;
  stayMs: number;
  size: number;
}

export const calmMsOf = ({ pauseMs }: Run): number => Math.min(CALM.pauses * pauseMs, CALM.mostMs);
export const overstayMsOf = ({ stayMs }: Run): number => LONGER * stayMs;

/** How each alarm has lately come and gone. */
export class Flapping {
  static readonly state: is.State<Flapping> = {
    runs: is.map(
      is.record<Run>({
        ...{ comings: is.number, since: is.number, endedAt: is.number },
        ...{ pauseMs: is.number, stayMs: is.number, size: is.number },
      }),
    ),
  };

  runs = new Map<string, Run>();

  /** Its run, if this coming would be more of the same flapping. */
  runFor(key: string, size: number): Run | undefined {
    const run = this.runs.get(key);
    return run && run.comings >= COMINGS - 1 && size <= LARGER * run.size ? run : undefined;
  }

  came(key: string, size: number, at: number): void {
    const run = this.runs.get(key) ?? { comings: 0, since: at, endedAt: at, pauseMs: 0, stayMs: 0, size };
    const pauseMs = Math.max(run.pauseMs, at - run.endedAt || 0);
    this.runs.set(key, {
      ...run,
      comings: run.comings + 1,
      endedAt: Number.NaN,
      pauseMs,
      size: Math.max(run.size, size),
    });
  }

  /** Returns its run, if it is flapping. */
  went(key: string, stayMs: number, at: number): Run | undefined {
    const run = this.runs.get(key);
    if (run) Object.assign(run, { endedAt: at, stayMs: Math.max(run.stayMs, stayMs) });
    return run && run.comings >= COMINGS ? run : undefined;
  }

  /** Ends its run, and returns it. */
  settled(key: string): Run | undefined {
    const run = this.runs.get(key);
    this.runs.delete(key);
    return run;
  }

  forget(now: number, isStanding: (key: string) => boolean): void {
    for (const [key, { endedAt }] of this.runs)
      if (!(now - endedAt <= LONGEST_PAUSE_MS) && !isStanding(key)) this.runs.delete(key);
  }
}
