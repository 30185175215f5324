/** How far a figure lies outside what is usual for its channel. */
import { DAY, HOUR } from "../../model/duration.js";
import { DAILY, DOWN, figureOf, figureOfHour, figureOfLevel, isSlow, type Side, UP } from "./figures.js";
import type { LongMemory } from "./long-memory.js";
import { HIGHEST, LASTING_ROUGHNESS, MEAN, REST, ROUGHNESS, SWING, TRAVEL } from "./window.js";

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
/** In place of a scale, for the last three readings. */
export const INSTANT = -1;

/** A level must pass its edge by this share of the envelope's width, and by as much again as the days differ. */
const MARGIN = 0.45;
/** A mean that is held against older weeks needs more room, since seasons creep too. */
const SLOW_MARGIN = 1.45;
/** A size must pass it by a factor: noise and swing vary with the weather, and a machine's pace far less. */
const FACTORS = { noisy: 2, flat: 3, busy: 1.25 };
/** Until it has seen a whole day, any morning would be unusual. */
export const LEARNING_MS = DAY;
const GROWN_MS = 14 * DAY;
/** A scale speaks once it has known this many windows. */
const LEAST_WINDOWS = 3;
/** A window has a shape if it holds this many readings. */
const SHAPE_READINGS = 10;
/** An hour has a way of its own if it stands apart from the busiest quarter of the day by this many of its own widths. */
const CONTRAST = 3;

/** A figure beside what is usual for it. Levels are less the memory's origin. */
export class Departure {
  value = 0;
  /** Where it usually keeps. Of a figure that has only one side, both are that edge. */
  least = 0;
  greatest = 0;
  /** In margins: above 1 is unusual, and 0 or less is usual. NaN if it cannot be told yet. */
  size = 0;
  /** Of a level: how far it is from that of a middling day. Otherwise NaN. */
  move = Number.NaN;
  readonly #memory: LongMemory;

  readonly #isWary: boolean;

  /** One that `isWary` widens its margins while the memory is young, and has seen less of what can happen. */
  constructor(memory: LongMemory, isWary: boolean) {
    this.#isWary = isWary;
    this.#memory = memory;
  }

  /** Of a level that has held for about so long. */
  ofLevel(value: number, scale: number, side: Side): number {
    const memory = this.#memory;
    const [up, down] =
      scale === INSTANT
        ? [figureOfLevel(UP), figureOfLevel(DOWN)]
        : [figureOf(scale, MEAN, UP), figureOf(scale, MEAN, DOWN)];
    this.least = memory.edge(down, DOWN);
    this.greatest = memory.edge(up, UP);
    const overMs = scale === INSTANT ? 0 : memory.windows[scale].ms;
    return this.#beyond(value, side > 0 ? up : down, side, scale, this.#widthOf(up, down), overMs);
  }

  ofWindow(statistics: Float64Array, scale: number, aspect: Aspect): number {
    if (aspect === "high" || aspect === "low")
      return this.ofLevel(statistics[MEAN], scale, aspect === "high" ? UP : DOWN);
    const memory = this.#memory;
    const { despiker, pace, windows } = memory;
    this.size = this.move = Number.NaN;
    if (windows[scale].ms < SHAPE_READINGS * pace.interval) return this.size;
    const { resolution } = despiker;
    if (aspect === "flat") return this.ofSize(statistics[SWING], scale, SWING, DOWN, FACTORS.flat, resolution);
    if (aspect === "noisy")
      return this.ofSize(statistics[LASTING_ROUGHNESS], scale, ROUGHNESS, UP, FACTORS.noisy, resolution / 2);
    // To quicken, it must have been going up and down by all of its range within a block.
    const cycle = 2 * Math.max(statistics[SWING], (memory.high - memory.low) / 2, resolution);
    if (aspect === "busy") return this.ofSize(statistics[TRAVEL], scale, TRAVEL, UP, FACTORS.busy, cycle);
    const [statistic, side] = aspect === "stopped" ? [HIGHEST, DOWN] : [REST, UP];
    const figure = figureOf(scale, statistic, side);
    this.least = this.greatest = memory.edge(figure, side);
    const width = this.#widthOf(figureOf(scale, MEAN, UP), figureOf(scale, MEAN, DOWN));
    return this.#beyond(
      statistics[statistic],
      figure,
      side,
      scale,
      width,
      aspect === "stopped" ? 0 : windows[scale].grainMs,
      aspect,
    );
  }

  /** Of a size, which is judged by ratios. Below `floor` all sizes are alike. */
  ofSize(value: number, scale: number, statistic: number, side: Side, factor: number, floor: number): number {
    const memory = this.#memory;
    const figure = figureOf(scale, statistic, side);
    const edge = memory.edge(figure, side);
    const logOf = (size: number): number => Math.log(Math.max(size, floor));
    const margin = Math.log(factor) + Math.abs(logOf(edge) - logOf(memory.typical(figure, side)));
    this.value = value;
    this.least = this.greatest = edge;
    this.size = Number.isFinite(edge)
      ? (side * (logOf(value) - logOf(edge))) / (margin * this.#caution(scale, statistic !== SWING))
      : Number.NaN;
    return this.size;
  }

  /** Of the mean of an hour, against that hour and its neighbours on other days. It needs to know a week. */
  ofHour(mean: number, hour: number, side: Side): number {
    const memory = this.#memory;
    const around = (towards: Side): number =>
      towards *
      Math.max(
        memory.envelope.edges[figureOfHour(hour - 1, towards)],
        memory.envelope.edges[figureOfHour(hour + 1, towards)],
      );
    [this.value, this.least, this.greatest, this.size] = [mean, around(DOWN), around(UP), Number.NaN];
    if (memory.knownMs(DAILY) < 7 * DAY) return this.size;
    const edge = side * (side > 0 ? this.greatest : this.least);
    this.move = mean - memory.typical(figureOfHour(hour, side), side);
    const edges = Float64Array.from(
      { length: 12 },
      (_, slot) => memory.envelope.typicals[figureOfHour(2 * slot, side)],
    );
    const contrast = edges.sort()[9] - edge;
    const margin = Math.max(MARGIN * this.#caution(DAILY) * contrast, this.#leastMargin(HOUR));
    this.size = contrast > CONTRAST * Math.abs(this.greatest - this.least) ? (side * mean - edge) / margin : 0;
    return this.size;
  }

  /** The width between two edges. Outages can stretch one far, so each counts up to a middling day's width beyond that day. */
  #widthOf(up: number, down: number): number {
    const { edges, typicals } = this.#memory.envelope;
    const typical = Math.max(typicals[up] + typicals[down], 0);
    return typical + Math.min(edges[up] - typicals[up], typical) + Math.min(edges[down] - typicals[down], typical);
  }

  #beyond(
    value: number,
    figure: number,
    side: Side,
    scale: number,
    width: number,
    meanOverMs: number,
    aspect?: Aspect,
  ): number {
    const memory = this.#memory;
    const edge = memory.edge(figure, side);
    // A long mean may be very steady, and a shift of it still nothing that a plot would show.
    const range = this.#widthOf(figureOfLevel(UP), figureOfLevel(DOWN));
    // But a meter that never comes back to nothing has a leak, however small.
    const base = MARGIN * (aspect === "restless" && this.#isMeter() ? width / 2 : Math.max(width, range / 4));
    const margin =
      (base + Math.abs(edge - memory.typical(figure, side))) *
      this.#caution(scale) *
      (isSlow(figure) ? SLOW_MARGIN : 1);
    this.value = value;
    this.move = value - memory.typical(figure, side);
    this.size =
      (side * (value - edge)) / Math.max(margin, this.#leastMargin(meanOverMs) * (aspect === "stopped" ? 2 : 1));
    return this.size;
  }

  /** NaN while the scale is not yet known. */
  #caution(scale: number, ofSteps: boolean = false): number {
    const memory = this.#memory;
    const knownMs = scale === INSTANT ? memory.envelope.usualMs : memory.knownMs(scale, ofSteps);
    const leastMs = scale === INSTANT ? 0 : LEAST_WINDOWS * memory.windows[scale].ms;
    if (knownMs < Math.max(leastMs, LEARNING_MS)) return Number.NaN;
    return this.#isWary ? Math.max(Math.sqrt(GROWN_MS / knownMs), 1) : 1;
  }

  /** A move of less than the noise, or of one step of the last digit, is no news however long it lasts. */
  #leastMargin(meanOverMs: number): number {
    const { noise, resolution } = this.#memory.despiker;
    // A long mean of a meter's pulses is far finer than they are.
    const share = this.#isMeter() ? Math.min((2 * this.#memory.pace.interval) / meanOverMs, 1) : 1;
    return Math.max(noise / 2, Number.isFinite(resolution) ? 1.2 * resolution * share : 0);
  }

  /** Whether its readings rest at nothing. */
  #isMeter(): boolean {
    const { origin, low, despiker } = this.#memory;
    return Math.abs(origin + low) < despiker.resolution / 100;
  }
}
