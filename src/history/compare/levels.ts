/**
 * Which channels' levels and spreads differ. Readings depend on one another, so each period is cut into a few long blocks,
 * and only the blocks are taken for observations (Ibragimov and Müller 2016).
 */
import { studentTails } from "../../math/beta.js";
import { laggedProducts, meanOf, varianceOf } from "../../math/series.js";
import type { Gridded } from "./grid.js";
import { moveOf } from "./numbers.js";
import { ALPHA, type Both, both, type Difference, type Outcome } from "./sample.js";

const BLOCKS = 10;
const LEAST_IN_A_BLOCK = 4;
/** Smaller differences are of no interest, however sure: a share of the spread, and a ratio of spreads. */
const LEAST_SHIFT = 0.2;
const LEAST_RATIO = 1.2;

/**
 * `cycle` is a day in cells. Blocks are whole days where there are enough, so that a daily swing does not count as doubt.
 * The last one takes what is left over.
 */
function blocksOf(cells: Float64Array, cycle: number): Float64Array[] {
  const days = Math.floor(cells.length / cycle + 0.05);
  const length =
    days >= BLOCKS / 2 && cycle >= LEAST_IN_A_BLOCK
      ? cycle * Math.max(1, Math.round(days / BLOCKS))
      : cells.length / BLOCKS;
  const count = Math.round(cells.length / length);
  return Array.from({ length: count }, (_, at) =>
    cells
      .subarray(Math.round(at * length), at === count - 1 ? undefined : Math.round((at + 1) * length))
      .filter(Number.isFinite),
  ).filter((block) => block.length >= LEAST_IN_A_BLOCK);
}

/** Welch's test, with the doubt widened by what the blocks still share with their neighbours. */
function chanceOf(sides: Both<number[]>): number {
  const centred = sides.map((values) => values.map((value) => value - meanOf(values)));
  const [lagged, squares] = [1, 0].map((lag) =>
    centred.reduce((sum, one) => sum + laggedProducts(one, one.length, lag), 0),
  );
  const correlation = Math.min(Math.max(lagged / (squares || 1) + 0.15, 0), 0.85);
  const errors = sides.map((values) => varianceOf(values) / (values.length - 1));
  const [error, gap] = [errors[0] + errors[1], meanOf(sides[1]) - meanOf(sides[0])];
  if (!(error > 0)) return gap === 0 ? 1 : 0;
  const degrees = error ** 2 / errors.reduce((sum, one, side) => sum + one ** 2 / (sides[side].length - 1), 0);
  return studentTails(gap / Math.sqrt((error * (1 + correlation)) / (1 - correlation)), degrees);
}

/** A difference that is large enough to matter, in the readings' own figures or in what is tested. */
interface Candidate {
  /** 1 if what is tested does not show it. */
  p: number;
  tell(isSure: boolean): string;
}

/** `differ` is given no blocks if there are too few to test. */
function test(
  channels: readonly Gridded[],
  cycle: number,
  differ: (channel: Gridded, blocks?: Both<Float64Array[]>) => Candidate | undefined,
): Outcome {
  let tested = 0;
  const found = channels.flatMap((channel) => {
    const blocks = both(channel.cells, (cells) => blocksOf(cells, cycle));
    const isTested = blocks.every(({ length }) => length >= BLOCKS / 2);
    tested += Number(isTested);
    const candidate = differ(channel, isTested ? blocks : undefined);
    const excuse = isTested ? undefined : (channel.excuse ?? "It has too few readings for a test.");
    return candidate ? { ...candidate, name: channel.name, excuse } : [];
  });
  const [differences, inconclusive]: Difference[][] = [[], []];
  for (const [rank, { name, excuse, tell, p: own }] of found.sort((a, b) => a.p - b.p).entries()) {
    // Holm's correction for the number of channels.
    const p = Math.min(1, own * Math.max(tested - rank, 1));
    const isSure = p <= ALPHA && inconclusive.length === 0;
    const sentence = excuse ? `${tell(isSure)} ${excuse}` : tell(isSure);
    (isSure ? differences : inconclusive).push({ sentence, channels: [name], p });
  }
  if (tested > 0) return { differences, inconclusive };
  return { needs: `${BLOCKS * LEAST_IN_A_BLOCK} readings of one channel in each period`, inconclusive };
}

export const compareLevels = (channels: readonly Gridded[], cycle: number): Outcome =>
  test(channels, cycle, ({ name, unit, cells, figures, isRate }, blocks) => {
    const known = both(cells, (all) => all.filter(Number.isFinite));
    const [means, ofCells] = [both(figures, ({ mean = Number.NaN }) => mean), both(known, (all) => meanOf(all))];
    const spreads = known.map((all) => Math.sqrt(varianceOf(all)) || 0);
    const isLarge = ([before, after]: Both<number>, spread: number): boolean =>
      Math.abs(after - before) > Math.max(LEAST_SHIFT * spread, 1e-9 * Math.abs(before));
    const isShown = isLarge(ofCells, Math.min(...spreads));
    if (!isShown && !isLarge(means, Math.min(...figures.map(({ deviation }, side) => deviation ?? spreads[side]))))
      return undefined;
    const [shift, testedShift] = [means, ofCells].map(([before, after]) => after - before);
    const isSwayed = isShown && Math.abs(shift - testedShift) > Math.abs(testedShift) / 2;
    const [{ min: low = 0, max: high = 0 }, { min: laterLow = 0, max: laterHigh = 0 }] = figures;
    const how = (isSwayed ? testedShift : shift) > 0 ? "higher" : "lower";
    const own = `${isRate ? "mean rate" : "mean"} went ${moveOf(means, unit)}`;
    const size = isSwayed
      ? `by time and without wild readings it went ${moveOf(ofCells, unit)}, while its plain ${own}.`
      : `its ${own}.${!isRate && (laterLow > high || laterHigh < low) ? " The readings of the two periods do not overlap." : ""}`;
    return {
      p: blocks && isShown ? chanceOf(both(blocks, (side) => side.map((block) => meanOf(block)))) : 1,
      tell: (isSure) => `${name} ${isSure ? "is" : "reads"} ${how}: ${size}`,
    };
  });

/** How far the cells stray from their block's mean, if that has changed, and the chance of that. */
function scatterOf(blocks: Both<Float64Array[]>): { strays: Both<number>; p: number } | undefined {
  // The mean distance, which one burst sways less than it does the variance.
  const scatter = both(blocks, (side) =>
    side.map((block) => {
      const mean = meanOf(block);
      return meanOf(block.map((value) => Math.abs(value - mean)));
    }),
  );
  const floor = meanOf(scatter.flat()) / 20;
  const logs = both(scatter, (side) => side.map((one) => Math.log(one + floor)));
  const change = meanOf(logs[1]) - meanOf(logs[0]);
  if (!(Math.abs(change) > Math.log(LEAST_RATIO)) || floor < 1e-12 * Math.abs(blocks[0][0][0])) return undefined;
  return { strays: both(logs, (side) => Math.max(Math.exp(meanOf(side)) - floor, 0)), p: chanceOf(logs) };
}

export const compareSpreads = (channels: readonly Gridded[], cycle: number): Outcome =>
  test(channels, cycle, ({ name, unit, figures, isRate }, blocks) => {
    const deviations = both(figures, ({ deviation = Number.NaN }) => deviation);
    const [least, most] = [Math.min(...deviations), Math.max(...deviations)];
    const isLarge = most > Math.max(LEAST_RATIO * least, 1e-9 * Math.abs(figures[0].mean ?? 0));
    const scatter = blocks && scatterOf(blocks);
    if (!scatter && !isLarge) return undefined;
    const [before, after] = scatter?.strays ?? deviations;
    const sizes = [
      !Number.isNaN(most) && `${isRate ? "its rate's" : "its"} standard deviation went ${moveOf(deviations, unit)}`,
      scatter && `its typical distance from a block's mean went ${moveOf(scatter.strays, unit)}`,
    ].filter(Boolean);
    const how = `${after > before ? "more" : "less"}${scatter ? " within blocks" : ""}`;
    return {
      p: scatter?.p ?? 1,
      tell: (isSure) => `${name} ${isSure ? "varies" : "seems to vary"} ${how}: ${sizes.join(", and ")}.`,
    };
  });
