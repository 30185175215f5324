/** Whether a change that another watch has found is rare, by a channel's long memory. */
import { DAY, HOUR } from "../../model/duration.js";
import type { Usual } from "../../model/status.js";
import { Departure, INSTANT } from "./departure.js";
import { DAILY, DOWN, figureOf, figureOfHour, UP } from "./figures.js";
import type { LongMemory } from "./long-memory.js";
import { MEAN, ROUGHNESS, SWING } from "./window.js";

/** Another watch has vouched for the change, so it needs only this share of a margin. */
const VOUCHED = 0.55;
/** A move is faster than usual, and a scatter wider or narrower, by this factor. */
const FASTER = 2;
/** A move of less than this share of the usual range is lost in what the channel does anyway. */
const SLIGHT = 0.25;
/** Noise hardly shows in a mean of so many readings. */
const STEADY_READINGS = 8;
/** Noise never swings by this many of its mean steps. */
const NOISE_REACH = 8;
/** The mean step between two readings of Gaussian noise, in standard deviations. */
const MEAN_STEP = 2 / Math.sqrt(Math.PI);
/** A level is part of the daily routine if it has been held in so many hours of the day. */
const ROUTINE_HOURS = 4;

export function usualOf(memory: LongMemory): Usual {
  const { envelope, windows, pace, origin, despiker } = memory;
  const departure = new Departure(memory, false);
  const scaleFor = (ms: number): number => {
    const known = [...windows.keys()].filter((scale) => memory.knownMs(scale) > 0);
    return known.find((scale) => windows[scale].ms >= ms) ?? known.at(-1) ?? 0;
  };
  const steady = (): number => scaleFor(STEADY_READINGS * pace.interval);
  const isSlight = (size: number): boolean =>
    size <
    SLIGHT * (memory.typical(figureOf(steady(), MEAN, UP), UP) - memory.typical(figureOf(steady(), MEAN, DOWN), DOWN));

  /** Whether it holds that level at other times of day, and never at this one. */
  function isUntimely(move: number, level: number): boolean {
    if (memory.knownMs(DAILY) < 2 * DAY) return false;
    const side = move > 0 ? UP : DOWN;
    const beyond = (hour: number): number => side * (level - memory.edge(figureOfHour(hour, side), side));
    const now = Math.floor((memory.until + memory.localOffset) / HOUR);
    const held = Array.from({ length: 24 }, (_, hour) => beyond(hour)).filter((gap) => gap < Math.abs(move) / 5);
    return held.length >= ROUTINE_HOURS && [now - 1, now + 1].every((hour) => beyond(hour) > 0.8 * Math.abs(move));
  }

  return {
    knownMs: envelope.usualMs,
    range: () => [origin + memory.low, origin + memory.high],
    isSlight,
    isRareMove(move, overMs, to): boolean {
      const [size, level, side] = [Math.abs(move), to - origin, move > 0 ? UP : DOWN] as const;
      // Noise reaches as far as a faint step does, but does not stay there.
      const held = windows.findLastIndex(({ ms }, scale) => ms <= overMs && memory.knownMs(scale) > 0);
      const scale = size < NOISE_REACH * despiker.noise && held >= 0 ? held : INSTANT;
      if (departure.ofLevel(level, scale, side) > VOUCHED) return true;
      if (isSlight(size)) return false;
      return (
        departure.ofSize(size, scaleFor(2 * overMs), SWING, UP, FASTER, despiker.resolution) > VOUCHED ||
        isUntimely(move, level)
      );
    },
    isRareScatter: (deviation) =>
      ([UP, DOWN] as const).some(
        (side) =>
          departure.ofSize(
            MEAN_STEP * deviation,
            steady(),
            ROUGHNESS,
            side,
            side > 0 ? FASTER : 2 * FASTER,
            despiker.resolution / 2,
          ) > VOUCHED,
      ),
  };
}
