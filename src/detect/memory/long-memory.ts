import { HOUR } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { Despiker } from "./despiker.js";
import { Envelope } from "./envelope.js";
import {
  DAILY,
  DOWN,
  FIGURES,
  figureOfHour,
  figureOfLevel,
  GRAINS_MS,
  isSlow,
  OF_WINDOW,
  SCALES,
  type Side,
  sideOfLevel,
  UP,
} from "./figures.js";
import { Pace } from "./pace.js";
import { GRAINS, REST, STATISTICS, Stretch, Window } from "./window.js";

/** A window that holds fewer readings than this says nothing that a reading does not, unless they come on change. */
const LEAST_READINGS = { polled: 4, onChange: 1 };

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
 * What one channel usually does, at time scales from seconds to days, over six weeks. A reading holds until the next, so
 * a device that reports only when it changes is known as well as one that is polled; but none holds across a silence.
 * Levels are kept less `origin`, so that single precision is enough at any offset.
 */
export class LongMemory {
  static readonly state: is.State<LongMemory> = {
    ...{ windows: is.parts, envelope: is.part, despiker: is.part, pace: is.part },
    ...{
      origin: is.number,
      finest: is.number,
      until: is.number,
      localOffset: is.number,
      atLeast: is.number,
      atMost: is.number,
    },
  };

  readonly windows = GRAINS_MS.map((grainMs) => new Window(grainMs));
  readonly envelope = new Envelope(FIGURES, isSlow);
  readonly despiker = new Despiker();
  readonly pace = new Pace();
  origin = Number.NaN;
  /** The first scale that the readings are frequent enough for. */
  finest = SCALES;
  /** The time up to which readings have been taken in. */
  until = Number.NaN;
  /** Local time minus the time of the readings. */
  localOffset = 0;
  /** The least and the greatest of the last three readings. */
  atLeast = Number.NaN;
  atMost = Number.NaN;

  /**
   * Takes a reading. A rate tells of the time before it; anything else, of the time after. With `extremes`, the value is
   * a mean from some log, which says nothing of the steps between this gateway's readings.
   */
  observe(time: number, value: number, isRate: boolean, listener?: Listener, extremes?: Extremes): void {
    const { pace, despiker, envelope } = this;
    const { last } = pace;
    if (Number.isNaN(this.origin)) this.origin = value;
    if (!pace.arrive(time)) this.#skipTo(time);
    this.atLeast = Math.min(value, despiker.middle, despiker.before) - this.origin;
    this.atMost = Math.max(value, despiker.middle, despiker.before) - this.origin;
    despiker.take(value, envelope.isHeld || envelope.probationMs >= 0);
    const level = despiker.value - this.origin;
    held.mean = level;
    // A motor's inrush is no part of its range.
    held.lowest = Math.min(extremes?.lowest ?? Infinity, despiker.median) - this.origin;
    held.highest = Math.max(extremes?.highest ?? -Infinity, despiker.median) - this.origin;
    held.steps = 1;
    held.path = extremes ? Number.NaN : despiker.step;
    held.travel = despiker.travel;
    const readings = pace.isOnChange ? LEAST_READINGS.onChange : LEAST_READINGS.polled;
    this.#hold(isRate ? last : time, (readings * pace.interval) / GRAINS, listener);
    envelope.learn(figureOfLevel(UP), held.highest);
    envelope.learn(figureOfLevel(DOWN), -held.lowest);
  }

  /** Takes over all that an older memory has seen. The pace and the noise of the readings stay its own. */
  inherit(elder: LongMemory): void {
    const { despiker, pace, until, localOffset } = this;
    const own = {
      despiker: is.part.save(despiker),
      pace: is.part.save(pace),
      localOffset,
      atLeast: Number.NaN,
      atMost: Number.NaN,
    };
    is.part.restore({ ...(is.part.save(elder) as object), ...own }, this, "memory");
    this.restart(until);
  }

  /** Learns each level that it knows again, moved by so much. Its windows would take days to see them all there. */
  widen(move: number): void {
    for (let figure = 0; figure < FIGURES; figure++) {
      const side = sideOfLevel(figure);
      if (side * move > 0) this.envelope.learn(figure, this.envelope.edges[figure] + side * move);
    }
  }

  /** Empties the windows, so that what has passed is no part of any later figure. */
  restart(time: number): void {
    this.until = time;
    for (const window of this.windows) window.restart(time);
  }

  /** The value that a figure passes only on a rare day. It is infinite, towards the other side, while it is unknown. */
  edge(figure: number, side: Side): number {
    return side * this.envelope.edges[figure];
  }

  /** The same for a middling day. */
  typical(figure: number, side: Side): number {
    return side * this.envelope.typicals[figure];
  }

  /** The least and the greatest level that counts as usual, less `origin`. */
  get low(): number {
    return this.edge(figureOfLevel(DOWN), DOWN);
  }

  get high(): number {
    return this.edge(figureOfLevel(UP), UP);
  }

  /** For how long the envelope has known this scale, or the steps between readings at it. */
  knownMs(scale: number, ofSteps: boolean = false): number {
    const { coveredMs, steppedMs } = this.windows[scale];
    return Math.min((ofSteps ? steppedMs : coveredMs) - this.envelope.pendingMs, this.envelope.usualMs);
  }

  /** A silence is cut out of the windows that are much longer, and empties the others. */
  #skipTo(time: number): void {
    for (const window of this.windows) {
      if (time - this.until <= window.ms / 6) window.until = time;
      else window.restart(time);
    }
    this.until = time;
    this.despiker.forget();
  }

  #hold(until: number, leastGrainMs: number, listener?: Listener): void {
    if (!(until > this.until)) return;
    let finest = 0;
    while (finest < DAILY && GRAINS_MS[finest] < leastGrainMs) finest += 1;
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
        // A run is unusual only when it is half as long again as any usual one.
        statistics[REST] = window.recentRest();
        for (let i = 0; i < OF_WINDOW.length; i++)
          envelope.learn(scale * OF_WINDOW.length + i, OF_WINDOW[i][1] * statistics[OF_WINDOW[i][0]]);
      }
      if (scale === DAILY) {
        const hour = Math.round((window.until + this.localOffset) / HOUR) - 1;
        listener?.hourEnded(hour, window.grain.mean);
        for (const side of [UP, DOWN]) envelope.learn(figureOfHour(hour, side), side * window.grain.mean);
      }
      if (scale < SCALES - 1) this.#feed(scale + 1, window.until, window.grain, listener);
      window.grain.clear();
    }
  }
}
