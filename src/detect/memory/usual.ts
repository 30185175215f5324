/** Whether a long memory has seen the like of a change. */
import { DAY, HOUR } from "../../model/duration.js";
import type { Usual } from "../../model/status.js";
import { figureOf, figureOfHour, type LongMemory, SCALES } from "./long-memory.js";
import { MEAN, ROUGHNESS, SWING } from "./window.js";

/** A change is like an earlier one up to this many times its size. */
const SLACK = 1.3;
/** A move of less than this share of the usual range is lost in what the channel does anyway. */
const SMALL = 0.25;
/** Noise may well be this many times less than in any whole window. */
const CALMER = 3;
/** Noise hardly shows in a mean of so many readings. */
const STEADY_READINGS = 8;
/** To stay at a level is to hold it for this many times as long as it took to notice. */
const STAY = 4;
/** Noise never swings by this many of its mean steps. */
const NOISE_REACH = 8;
/** The mean step between two readings of Gaussian noise, in standard deviations. */
const MEAN_STEP = 2 / Math.sqrt(Math.PI);
/** A level is part of the daily routine if it has been held in so many hours of the day. */
const ROUTINE_HOURS = 4;

export function usualOf(memory: LongMemory): Usual {
  const { envelope, windows, rhythm, origin } = memory;
  const scaleFor = (ms: number): number => {
    const known = [...windows.keys()].filter((scale) => memory.knownMs(scale) > 0);
    return known.find((scale) => windows[scale].ms >= ms) ?? known.at(-1) ?? 0;
  };
  const steadyMs = STEADY_READINGS * rhythm.interval;
  return {
    knownMs: envelope.usualMs,
    range: () => [origin + memory.low, origin + memory.high],
    isSlight: (size) => size < SMALL * envelope.width(figureOf(scaleFor(steadyMs), MEAN)),
    hasMoved(size, overMs, to): boolean {
      const { low, high } = memory;
      const leeway = (SLACK - 1) * (high - low);
      // Noise swings as far and as fast as a step does, but does not stay there.
      const swing = envelope.greatest(figureOf(scaleFor(2 * overMs), SWING));
      const stay = envelope.width(figureOf(scaleFor(Math.max(STAY * overMs, steadyMs)), MEAN));
      const known = size > NOISE_REACH * memory.despiker.noise ? swing : Math.min(swing, stay);
      return size < SLACK * known && to - origin < high + leeway && to - origin > low - leeway;
    },
    hasScattered(deviation): boolean {
      const step = MEAN_STEP * deviation;
      const figure = figureOf(scaleFor(steadyMs), ROUGHNESS);
      return step < SLACK * envelope.greatest(figure) && CALMER * step > envelope.least(figure);
    },
    isUntimely(move, to): boolean {
      if (memory.knownMs(SCALES - 1) < 2 * DAY) return false;
      const beyond = (hour: number): number =>
        move > 0
          ? to - origin - envelope.greatest(figureOfHour(hour))
          : envelope.least(figureOfHour(hour)) - to + origin;
      const now = Math.floor((memory.until + memory.localOffset) / HOUR);
      const held = Array.from({ length: 24 }, (_, hour) => beyond(hour)).filter((gap) => gap < Math.abs(move) / 5);
      return (
        held.length >= ROUTINE_HOURS && [now - 1, now, now + 1].every((hour) => beyond(hour) > 0.8 * Math.abs(move))
      );
    },
  };
}
