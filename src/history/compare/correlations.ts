/** Pearson's correlation of each two channels, in each period. */
import { addPair, PAIR_LENGTH, pearsonOf } from "../../math/moments.js";
import type { Matched } from "./channels.js";
import type { Gridded } from "./grid.js";
import { type Both, both, type Sample } from "./sample.js";

/** Two channels share their rows if so many of the sparser one's readings have a partner at the same time. */
const LEAST_SHARE = 0.5;
const LEAST_PAIRS = 3;

export interface Correlation {
  channels: [string, string];
  /** `intervals`, that is their means, for a total's rate and for readings that were not made together or are gone. */
  of: "readings" | "intervals";
  values: Both<number>;
  /** How many pairs each was worked out from. */
  counts: Both<number>;
}

function ofCells(ones: Float64Array, others: Float64Array): ReturnType<typeof pearsonOf> {
  const sums = new Float64Array(PAIR_LENGTH);
  for (let at = 0; at < ones.length; at++)
    if (Number.isFinite(ones[at] + others[at])) addPair(sums, 0, ones[at], others[at]);
  return pearsonOf([sums]);
}

/** A pair with a constant channel has none. */
export function correlationsOf(
  samples: Both<Sample>,
  matched: readonly Matched[],
  channels: readonly Gridded[],
): Correlation[] {
  const columns = new Map(matched.map((one) => [one.channel, one.columns]));
  const isWhole = samples.every(({ summarisedUntil }) => summarisedUntil === undefined);
  const between = (a: Gridded, b: Gridded): Correlation | [] => {
    const ofRows = both(samples, ({ rows }, side) =>
      rows.correlationOf(columns.get(a.name)?.[side] ?? [], columns.get(b.name)?.[side] ?? []),
    );
    const sharesRows = ofRows.every(
      ({ count }, side) => count >= LEAST_SHARE * Math.min(a.figures[side].count, b.figures[side].count),
    );
    const of = isWhole && sharesRows && !a.isRate && !b.isRate ? "readings" : "intervals";
    const found = of === "readings" ? ofRows : both(a.cells, (cells, side) => ofCells(cells, b.cells[side]));
    if (!found.every(({ count, correlation }) => count >= LEAST_PAIRS && Number.isFinite(correlation))) return [];
    const [values, counts] = [both(found, ({ correlation }) => correlation), both(found, ({ count }) => count)];
    return { channels: [a.name, b.name], of, values, counts };
  };
  return channels.flatMap((a, at) => channels.slice(at + 1).flatMap((b) => between(a, b)));
}
