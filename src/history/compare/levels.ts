/**
 * Which channels' levels and spreads differ. Readings depend on one another, so each period is cut into a few long blocks,
 * and only the blocks are taken for observations (Ibragimov and Müller 2016).
 */
import { studentTails } from "../../math/beta.js";
import { laggedProducts, meanOf, varianceOf } from "../../math/series.js";
import { formatNumber, fromTo, withUnit } from "../../model/text.js";
import { ALPHA, type Both, both, type Difference, type Gridded, type Outcome } from "./sample.js";

const BLOCKS = 10;
const LEAST_IN_A_BLOCK = 4;
/** Smaller differences are of no interest, however sure: a share of the spread, and a ratio of spreads. */
const LEAST_SHIFT = 0.2;
const LEAST_RATIO = 1.2;

/** `cycle` is a day in cells. Blocks are whole days where there are enough, so that a daily swing does not count as doubt. */
function blocksOf(cells: Float64Array, cycle: number): number[][] {
  const days = Math.floor(cells.length / cycle + 0.05);
  const length =
    days >= BLOCKS / 2 && cycle >= LEAST_IN_A_BLOCK
      ? cycle * Math.max(1, Math.round(days / BLOCKS))
      : cells.length / BLOCKS;
  return Array.from({ length: Math.round(cells.length / length) }, (_, at) =>
    [...cells.subarray(Math.round(at * length), Math.round((at + 1) * length))].filter(Number.isFinite),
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

function test(
  channels: readonly Gridded[],
  cycle: number,
  differ: (channel: Gridded, blocks: Both<number[][]>) => Difference | undefined,
): Outcome {
  const tested = channels
    .map((channel) => ({ channel, blocks: both(channel.cells, (cells) => blocksOf(cells, cycle)) }))
    .filter(({ blocks }) => blocks.every(({ length }) => length >= BLOCKS / 2));
  if (tested.length === 0) return { needs: `${BLOCKS * LEAST_IN_A_BLOCK} readings of one channel in each period` };
  const found = tested.flatMap(({ channel, blocks }) => differ(channel, blocks) ?? []).sort((a, b) => a.p - b.p);
  // Holm's correction for the number of channels.
  const adjusted = found.map((one, rank) => ({ ...one, p: one.p * (tested.length - rank) }));
  return { differences: adjusted.filter((_, rank) => adjusted.slice(0, rank + 1).every(({ p }) => p <= ALPHA)) };
}

const spreadOf = (values: number[]): number => Math.sqrt(varianceOf(values));

export const compareLevels = (channels: readonly Gridded[], cycle: number): Outcome =>
  test(channels, cycle, ({ name, unit }, blocks) => {
    const [before, after] = blocks.map((side) => meanOf(side.flat()));
    const least = Math.max(
      LEAST_SHIFT * Math.min(...blocks.map((side) => spreadOf(side.flat()))),
      1e-9 * Math.abs(before),
    );
    if (Math.abs(after - before) <= least) return undefined;
    const sentence = `${name} is ${after > before ? "higher" : "lower"}: its mean went ${fromTo(before, after, unit)}.`;
    return { sentence, channels: [name], p: chanceOf(both(blocks, (side) => side.map((block) => meanOf(block)))) };
  });

export const compareSpreads = (channels: readonly Gridded[], cycle: number): Outcome =>
  test(channels, cycle, ({ name, unit }, blocks) => {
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
    const [before, after] = logs.map((side) => formatNumber(Math.max(Math.exp(meanOf(side)) - floor, 0)));
    const sentence = `${name} varies ${change > 0 ? "more" : "less"}: it typically strays by ${withUnit(after, unit)}, against ${before}.`;
    return { sentence, channels: [name], p: chanceOf(logs) };
  });
