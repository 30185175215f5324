/** How far a channel's last figures lie outside its envelope. */
import { DAY, HOUR } from "../../model/duration.js";
import { figureOf, figureOfHour, type LongMemory, SCALES } from "../memory/long-memory.js";
import { HIGHEST, LASTING_ROUGHNESS, MEAN, REST, ROUGHNESS, SWING, TRAVEL } from "../memory/window.js";

/** The ways to be unusual, the plainest first. The last two are of an hour of the day, and the others of a window. */
export const ASPECTS = [
  "high",
  "low",
  "stopped",
  "restless",
  "flat",
  "noisy",
  "busy",
  "high-for-hour",
  "low-for-hour",
] as const;
export type Aspect = (typeof ASPECTS)[number];
export const WINDOW_ASPECTS = ASPECTS.length - 2;

/** A level must pass its envelope by this share of the envelope's width. */
const MARGIN = 0.6;
/** A size must pass it by a factor: noise and swing vary with the weather, and a machine's pace far less. */
const FACTORS = { noisy: 2, flat: 3, busy: 1.4 };
/** Until it has seen a whole day, any morning would be unusual. */
export const LEARNING_MS = DAY;
/** A memory younger than this has seen less of what can happen. */
const GROWN_MS = 14 * DAY;
/** A scale speaks of the level once it has known this many windows, and of the shape after twice as many. */
const LEAST_WINDOWS = 6;
/** A window has a shape if it holds this many readings. */
const SHAPE_READINGS = 16;
/** An hour has a way of its own if it stands apart from the busiest quarter of the day by this many of its own widths. */
const CONTRAST = 3;

/** The last thing measured: the figure, and the envelope that it was held against. Levels are less the memory's origin. */
export const measured = { value: 0, least: 0, greatest: 0 };

function measure({ envelope }: LongMemory, value: number, figure: number, other: number = figure): void {
  measured.value = value;
  measured.least = Math.min(envelope.least(figure), envelope.least(other));
  measured.greatest = Math.max(envelope.greatest(figure), envelope.greatest(other));
}

/** Margins are wider on a young memory, and on a channel that is often in trouble. */
function cautionOf({ envelope }: LongMemory, knownMs: number): number {
  return Math.max((GROWN_MS / knownMs) ** 0.25, 1) * Math.max((envelope.recentTroubles + 1) / 2, 1);
}

/** A move of less than the noise, or of one step of the last digit, is no news however long it lasts. */
function leastMargin({ despiker, origin, low, rhythm }: LongMemory, meanOverMs: number): number {
  const { noise, resolution } = despiker;
  // Where the readings rest at nothing, the steps are a meter's pulses, and a long mean is far finer than they are.
  const isMeter = Math.abs(origin + low) < resolution / 100;
  return Math.max(noise / 2, 1.2 * resolution * (isMeter ? Math.min((2 * rhythm.interval) / meanOverMs, 1) : 1));
}

/** In margins: above 1 is unusual, and 0 or less is within the envelope. NaN if it cannot be told yet. */
export function departureOf(memory: LongMemory, scale: number, statistics: Float64Array, aspect: Aspect): number {
  const { ms, grainMs } = memory.windows[scale];
  const { despiker, envelope, rhythm } = memory;
  const knownMs = memory.knownMs(scale, aspect === "noisy" || aspect === "busy");
  if (knownMs < Math.max(LEAST_WINDOWS * ms, LEARNING_MS)) return Number.NaN;
  const caution = cautionOf(memory, knownMs);
  if (aspect === "high" || aspect === "low") {
    measure(memory, statistics[MEAN], figureOf(scale, MEAN));
    const { value, least, greatest } = measured;
    // A long mean may be very steady, and a shift of it still nothing that a plot would show.
    const width = Math.max(greatest - least, (memory.high - memory.low) / 4);
    return (
      (aspect === "high" ? value - greatest : least - value) /
      Math.max(MARGIN * caution * width, leastMargin(memory, ms))
    );
  }
  if (knownMs < 2 * LEAST_WINDOWS * ms || ms < SHAPE_READINGS * rhythm.interval) return Number.NaN;
  if (aspect === "noisy" || aspect === "busy") {
    if (aspect === "noisy") measure(memory, statistics[LASTING_ROUGHNESS], figureOf(scale, ROUGHNESS));
    else measure(memory, statistics[TRAVEL], figureOf(scale, TRAVEL));
    // To quicken, it must have been going up and down by all of its range within a block.
    const least =
      aspect === "noisy" ? despiker.resolution / 2 : 2 * Math.max(statistics[SWING], (memory.high - memory.low) / 2);
    return Math.log(measured.value / Math.max(measured.greatest, least)) / Math.log(FACTORS[aspect] * caution);
  }
  // A rest may well be a little longer than any before it, so the window is held against the next shorter one too.
  const shorter = aspect === "flat" && scale === SCALES - 1 ? scale : scale - 1;
  if (shorter < memory.finest || memory.knownMs(shorter) < LEAST_WINDOWS * ms) return Number.NaN;
  const statistic = aspect === "flat" ? SWING : aspect === "stopped" ? HIGHEST : REST;
  measure(memory, statistics[statistic], figureOf(scale, statistic), figureOf(shorter, statistic));
  const { value, least, greatest } = measured;
  if (aspect === "flat")
    return Math.log(least / Math.max(value, despiker.resolution / 2)) / Math.log(FACTORS.flat * caution);
  const cycle = envelope.least(figureOf(scale, SWING));
  const width = Math.max(greatest - least, aspect === "stopped" ? cycle : 0, envelope.width(figureOf(scale, MEAN)) / 2);
  const margin = Math.max(MARGIN * caution * width, leastMargin(memory, grainMs));
  return (aspect === "stopped" ? least - value : value - greatest) / margin;
}

const ofHours = new Float64Array(24);

/** The same for the mean of an hour, against that hour and its neighbours on other days. It needs to know a week. */
export function departureOfHour(memory: LongMemory, hour: number, mean: number, aspect: Aspect): number {
  const { envelope } = memory;
  const knownMs = memory.knownMs(SCALES - 1);
  if (knownMs < 7 * DAY) return Number.NaN;
  const sign = aspect === "high-for-hour" ? 1 : -1;
  for (let other = 0; other < 24; other++)
    ofHours[other] = sign > 0 ? envelope.greatest(figureOfHour(other)) : -envelope.least(figureOfHour(other));
  measure(memory, mean, figureOfHour(hour - 1), figureOfHour(hour + 1));
  measured.least = Math.min(measured.least, envelope.least(figureOfHour(hour)));
  measured.greatest = Math.max(measured.greatest, envelope.greatest(figureOfHour(hour)));
  const edge = sign > 0 ? measured.greatest : -measured.least;
  const contrast = ofHours.sort()[18] - edge;
  if (!(contrast > CONTRAST * Math.abs(measured.greatest - measured.least))) return 0;
  return (
    (sign * mean - edge) / Math.max((MARGIN * cautionOf(memory, knownMs) * contrast) / 2, leastMargin(memory, HOUR))
  );
}
