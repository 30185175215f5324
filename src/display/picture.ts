/** A picture as panels of shades, for the terminal and the page alike. */
import { boundsOf, nearestIn, type Picture, type Place } from "../model/picture.js";
import { formatNumber } from "../model/text.js";

export interface Panel {
  name: string;
  /** With its least and its greatest value. */
  title: string;
  /** What the shades span, and whether some values lie beyond. */
  scale: string;
  isClipped: boolean;
  /** Row by row, from 0 to 1, or NaN. */
  shades: number[];
}

/** A scale reaches so far beyond all but a few pixels, as a share of their range. */
const REACH = 0.25;

/** Before and after share a scale. A few pixels far beyond the rest are clipped, since they would leave it all one shade. */
export function panelsOf({ layout, before, after }: Picture, columns: number, rows: number): Panel[] {
  const { left, top, width, height } = boundsOf(layout);
  const indexes = Array.from({ length: columns * rows }, (_, at) =>
    nearestIn(layout, [
      left + (((at % columns) + 0.5) * width) / columns,
      top + ((Math.floor(at / columns) + 0.5) * height) / rows,
    ]),
  );
  const change = after.map((value, at) => (value ?? Number.NaN) - (before[at] ?? Number.NaN));
  const panel = (name: string, values: number[], scale: number[]): Panel => {
    const sorted = scale.filter(Number.isFinite).sort((a, b) => a - b);
    const few = Math.floor(sorted.length / 300);
    const [innerLow = 0, innerHigh = 0] = [sorted[few], sorted.at(-1 - few)];
    const reach = REACH * (innerHigh - innerLow) || Infinity;
    const low = sorted.find((value) => value >= innerLow - reach) ?? 0;
    const high = sorted.findLast((value) => value <= innerHigh + reach) ?? 0;
    const shades = indexes.map((at) =>
      Math.min(Math.max(((values[at] ?? Number.NaN) - low) / (high - low || 1), 0), 1),
    );
    const known = values.filter(Number.isFinite);
    const [least, most] = known.length > 0 ? [Math.min(...known), Math.max(...known)] : [low, high];
    const text = (value: number): string => formatNumber(value, high - low || value);
    const isClipped = least < low || most > high;
    return {
      ...{ name, shades, isClipped },
      title: known.length > 0 ? `${name}, ${text(least)} to ${text(most)}` : `${name}, no readings`,
      scale: `scale ${text(low)} to ${text(high)}${isClipped ? ", clipped" : ""}`,
    };
  };
  return [
    panel("before", before, [...before, ...after]),
    panel("after", after, [...before, ...after]),
    panel("change", change, change),
  ];
}

/** The outline's corners on a panel of that size. */
export function cornersOn({ layout }: Picture, outline: readonly Place[], columns: number, rows: number): Place[] {
  const { left, top, width, height } = boundsOf(layout);
  return outline.map(([x, y]) => [((x - left) * columns) / width, ((y - top) * rows) / height]);
}

export function aspectOf({ layout }: Picture): number {
  const { width, height } = boundsOf(layout);
  return Math.min(Math.max(height / width, 0.15), 1.5);
}
