import { HOUR, SECOND } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { Rhythm } from "../baseline/rhythm.js";
import { Despiker } from "./despiker.js";
import { Envelope } from "./envelope.js";
import { GRAINS, HIGHEST, LOWEST, STATISTICS, Stretch, Window } from "./window.js";

/** Each is a multiple of the one before. The windows are 24 s, 2, 10 and 30 min, and 1, 2, 4, 8 and 24 h. */
const GRAINS_MS = [1, 5, 25, 75, 150, 300, 600, 1200, 3600].map((seconds) => seconds * SECOND);
export const SCALES = GRAINS_MS.length;
/** A window that holds fewer readings than this says nothing that a reading does not. */
const LEAST_READINGS = 4;

/** The envelope's figures: each statistic at each scale, and then the mean in each hour of the day. */
export const figureOf = (scale: number, statistic: number): number => scale * STATISTICS + statistic;
export const figureOfHour = (hour: number): number => SCALES * STATISTICS + (((hour % 24) + 24) % 24);

const held = new Stretch();
const statistics = new Float64Array(STATISTICS + 1);

export type Extremes = Pick<Stretch, "lowest" | "highest">;

/** Hears of each new figure, before the memory learns it. */
export interface Listener {
  summarised(scale: number, statistics: Float64Array): void;
  /** `hour` is counted from 1970, in local time. */
  hourEnded(hour: number, mean: number): void;
}

/**
 * What one channel usually does, at time scales from seconds to a day, over six weeks. A reading holds until the next, so
 * a device that reports only when it changes is known as well as one that is polled. Levels are kept less `origin`, so
 * that single precision is enough at any offset.
 */
export class LongMemory {
  static readonly state: is.State<LongMemory> = {
    windows: is.parts,
    envelope: is.part,
    despiker: is.part,
    rhythm: is.part,
    origin: is.number,
    finest: is.number,
    until: is.number,
    localOffset: is.number,
  };

  readonly windows = GRAINS_MS.map((grainMs) => new Window(grainMs));
  readonly envelope = new Envelope(figureOfHour(23) + 1);
  readonly despiker = new Despiker();
  readonly rhythm = new Rhythm();
  origin = Number.NaN;
  /** The first scale that the readings are frequent enough for. */
  finest = SCALES;
  /** The time up to which readings have been taken in. */
  until = Number.NaN;
  /** Local time minus the time of the readings. */
  localOffset = 0;

  /**
   * Takes a reading. A rate tells of the time before it; anything else, of the time after. With `extremes`, the value is
   * a mean from some log, which says nothing of the steps between this gateway's readings.
   */
  observe(time: number, value: number, isRate: boolean, listener?: Listener, extremes?: Extremes): void {
    const { rhythm, despiker } = this;
    const { last } = rhythm;
    const isGap = !(time - last <= rhythm.patience());
    rhythm.arrive(time);
    if (Number.isNaN(this.origin)) this.origin = value;
    despiker.take(value);
    if (isGap) this.restart(time);
    const level = despiker.value - this.origin;
    held.mean = level;
    held.lowest = extremes ? Math.min(extremes.lowest - this.origin, level) : level;
    held.highest = extremes ? Math.max(extremes.highest - this.origin, level) : level;
    held.steps = 1;
    held.path = extremes ? Number.NaN : despiker.step;
    held.travel = despiker.travel;
    this.#hold(isRate ? last : time, (LEAST_READINGS * rhythm.interval) / GRAINS, listener);
  }

  /** Takes over all that an older memory has seen. The pace and the noise of the readings stay its own. */
  inherit(elder: LongMemory): void {
    const { despiker, rhythm, until, localOffset } = this;
    const own = { despiker: is.part.save(despiker), rhythm: is.part.save(rhythm), localOffset };
    is.part.restore({ ...(is.part.save(elder) as object), ...own }, this, "memory");
    this.restart(until);
  }

  /** Empties the windows, so that what has passed is no part of any later figure. */
  restart(time: number): void {
    this.until = time;
    for (const window of this.windows) window.restart(time);
  }

  /** The least and the greatest level that counts as usual, less `origin`. */
  get low(): number {
    let low = Number.POSITIVE_INFINITY;
    for (let scale = 0; scale < SCALES; scale++) low = Math.min(low, this.envelope.least(figureOf(scale, LOWEST)));
    return low;
  }

  get high(): number {
    let high = Number.NEGATIVE_INFINITY;
    for (let scale = 0; scale < SCALES; scale++)
      high = Math.max(high, this.envelope.greatest(figureOf(scale, HIGHEST)));
    return high;
  }

  /** For how long the envelope has known this scale, or the steps between readings at it. */
  knownMs(scale: number, ofSteps: boolean = false): number {
    const { coveredMs, steppedMs } = this.windows[scale];
    return Math.min((ofSteps ? steppedMs : coveredMs) - this.envelope.pendingMs, this.envelope.usualMs);
  }

  #hold(until: number, leastGrainMs: number, listener?: Listener): void {
    if (!(until > this.until)) return;
    let finest = 0;
    while (finest < SCALES - 1 && GRAINS_MS[finest] < leastGrainMs) finest += 1;
    for (let scale = finest; scale < this.finest; scale++) this.windows[scale].restart(this.until);
    this.finest = finest;
    this.#feed(finest, until, held, listener);
    this.envelope.pass(until - this.until);
    this.until = until;
  }

  /** Each whole grain is passed on to the next scale. */
  #feed(scale: number, until: number, stretch: Stretch, listener?: Listener): void {
    const { envelope } = this;
    const window = this.windows[scale];
    while (window.until < until && window.take(until, stretch)) {
      if (window.summarise(statistics)) {
        listener?.summarised(scale, statistics);
        for (let i = 0; i < STATISTICS; i++) envelope.learn(figureOf(scale, i), statistics[i]);
      }
      if (scale < SCALES - 1) this.#feed(scale + 1, window.until, window.grain, listener);
      else {
        const hour = Math.round((window.until + this.localOffset) / HOUR) - 1;
        listener?.hourEnded(hour, window.grain.mean);
        envelope.learn(figureOfHour(hour), window.grain.mean);
      }
      window.grain.clear();
    }
  }
}
