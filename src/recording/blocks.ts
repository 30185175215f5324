/** A file whose rows are in order within blocks, such as days, while the blocks are not. */
import { HOUR } from "../model/duration.js";

/** A clock goes back by this much in autumn. */
const LEAST_STEP_MS = HOUR;
const MAX_BLOCKS = 10_000;
/** Blocks with more time between them than in them are those of a clock that was reset. */
const LEAST_COVER = 0.25;

export interface Block {
  /** The numbers of its first and last lines, and its earliest and latest time. */
  first: number;
  last: number;
  from: number;
  to: number;
}

export const stepsBack = (time: number, last: number): boolean => time < last - LEAST_STEP_MS;

/** The blocks, oldest first. Undefined if they overlap, as those of two devices do. */
export function orderedBlocks(rows: Iterable<[line: number, time: number]>): Block[] | undefined {
  const blocks: Block[] = [];
  let [last, usualStep] = [Number.NaN, Infinity];
  for (const [line, time] of rows) {
    const block = blocks.at(-1);
    // Another block may belong in a gap.
    const isApart = stepsBack(time, last) || time - last > Math.max(LEAST_STEP_MS, 1.5 * usualStep);
    if (block && !isApart) block.last = line;
    if (Number.isNaN(time)) continue;
    if (block && !isApart) [block.from, block.to] = [Math.min(block.from, time), Math.max(block.to, time)];
    else if (blocks.push({ first: block ? line : 0, last: line, from: time, to: time }) > MAX_BLOCKS) return undefined;
    if (time > last) usualStep = isApart || usualStep === Infinity ? Math.min(time - last, 2 * usualStep) : time - last;
    last = time;
  }
  blocks.sort((a, b) => a.from - b.from);
  const covered = blocks.reduce((sum, { from, to }) => sum + to - from, 0);
  const overlaps = blocks.some(({ from }, at) => at > 0 && from < blocks[at - 1].to);
  return overlaps || covered < LEAST_COVER * (blocks[blocks.length - 1].to - blocks[0].from) ? undefined : blocks;
}
