/** Puts the two periods on one grid of time, for the tests. */
import { Moments } from "../../math/moments.js";
import { HOUR } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import { isInBoth, isTestable, type Matched, tamed } from "./channels.js";
import { type Both, both, type Sample, spreadRises } from "./sample.js";
import { type Figures, figuresOf, type Track } from "./track.js";

const MOST_CELLS = 2048;

/** One channel's means over the cells of a grid, with NaN where it had no reading. A total is given as its rate. */
export interface Gridded {
  name: string;
  unit?: string;
  cells: Both<Float64Array>;
  /** Those of its readings, or of its rate. */
  figures: Both<Figures>;
  isRate?: boolean;
  /** Why it has no cells, if it has none. */
  excuse?: string;
}

export interface Grid {
  stepMs: number;
  channels: Gridded[];
}

export function figuresIn(cells: Float64Array): Figures {
  const moments = new Moments();
  for (const value of cells) if (Number.isFinite(value)) moments.add(1, value, value, value, 0);
  return figuresOf(moments);
}

function cellsOf(track: Track, isRate: boolean, { from, to }: Period, stepMs: number): Float64Array {
  const first = Math.floor(from / stepMs);
  const [sums, weights] = [0, 1].map(() => new Float64Array(Math.floor(to / stepMs) - first + 1));
  const add = (time: number, sum: number, weight: number): void => {
    sums[Math.floor(time / stepMs) - first] += sum;
    weights[Math.floor(time / stepMs) - first] += weight;
  };
  if (isRate) spreadRises(track.trace(), (before, time, rise) => add(time, rise, (time - before) / HOUR));
  else for (const [time, value] of tamed(track.cells.points())) add(time, value, 1);
  for (const [at, weight] of weights.entries()) sums[at] /= weight;
  return sums;
}

/** The channels that both periods have. All share one width of cell, or the coarser would seem the steadier. */
export function gridOf(samples: Both<Sample>, matched: readonly Matched[]): Grid {
  const compared = matched.filter((one) => isInBoth(one) && isTestable(one));
  const paces = compared.map(({ paceMs }) => paceMs).sort((a, b) => a - b);
  const least = Math.max(
    0.9 * (paces[paces.length >> 1] ?? 1),
    ...samples.map(({ from, to }) => (to - from) / MOST_CELLS),
  );
  const stepMs = 2 ** Math.ceil(Math.log2(Math.max(least, 1)));
  const channels = compared.map(({ channel: name, unit, role, tracks, figures }): Gridded => {
    const isRate = role === "total";
    const cells = both(tracks as Both<Track>, (track, side) => cellsOf(track, isRate, samples[side], stepMs));
    if (!isRate) return { name, unit, cells, figures };
    return { name, unit: `${unit ?? ""}/h`, cells, figures: both(cells, figuresIn), isRate };
  });
  return { stepMs, channels };
}

/**
 * The channels whose readings no test is made on, so that a difference in them is still shown. A tank that only fills
 * behaves as a total does, and so only one that is known to be a total is spared.
 */
export function untestedIn(
  matched: readonly Matched[],
  isKnownTotal: (name: string, unit?: string) => boolean,
): Gridded[] {
  return matched
    .filter((one) => isInBoth(one) && (one.role === "total" ? !isKnownTotal(one.channel, one.unit) : !isTestable(one)))
    .map(({ channel: name, unit, role, figures }) => ({
      ...{ name, unit, figures, cells: both(figures, () => new Float64Array()) },
      excuse: `Its level is not tested, since its role is taken to be ${role}.`,
    }));
}
