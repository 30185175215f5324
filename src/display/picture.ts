/** A picture as panels of shades, for the terminal and the page alike. */
import { boundsOf, nearestIn, type Picture, type Place } from "../model/picture.js";
import { formatNumber } from "../model/text.js";

export interface Panel {
  title: string;
  /** Row by row, from 0 to 1, or NaN. */
  shades: number[];
}

/** Before and after share a scale, from which a dead pixel or two are left out. */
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
    const [low = 0, high = 0] = [sorted[few], sorted.at(-1 - few)];
    const shades = indexes.map((at) =>
      Math.min(Math.max(((values[at] ?? Number.NaN) - low) / (high - low || 1), 0), 1),
    );
    return { title: `${name}, ${formatNumber(low, high - low)} to ${formatNumber(high, high - low)}`, shades };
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
