/** Where traces go on a chart: on an axis of values, on an axis of states, or in lanes one above another. */
import uPlot from "uplot";
import { noiseOf, smoothKeepingEdges } from "../../math/adaptive-smooth.js";
import { formatNumber } from "../../model/text.js";
import { gapOf, highOf, lowOf, type Point, type Trace, tameRangeOf } from "../../model/trace.js";

const LONGEST_LABEL = 16;
const FEW_POINTS = 40;
const SMOOTHING_REACH = 25;
/** The axis takes in a limit or the usual range, unless that is so many of the readings' ranges away. */
const GUIDES_WITHIN = 6;

export interface Placed {
  trace: Trace;
  scale: "y" | "other";
  /** From a value to its place on the scale. */
  place(value: number): number;
  /** The values that are shown. Wild ones beyond them are drawn at the edge, and marked. */
  tame: [low: number, high: number];
}

export const colour = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

export const hasLanes = (traces: Trace[]): boolean => traces.filter(({ expensive }) => !expensive).length > 1;

const fullRangeOf = (points: Point[]): [number, number] => [
  points.reduce((least, point) => Math.min(least, lowOf(point)), Infinity),
  points.reduce((most, point) => Math.max(most, highOf(point)), -Infinity),
];

/** With `keepsAll`, a wild reading is what the plot is about. */
export function placeAll(traces: Trace[], keepsAll: boolean = false): Placed[] {
  return traces.map((trace, index): Placed => {
    const tame = keepsAll ? fullRangeOf(trace.points) : tameRangeOf(trace.points);
    const [low, high] = tame;
    const clamped = (value: number): number => Math.min(Math.max(value, low), high);
    if (!hasLanes(traces)) {
      const isAlike = index === 0 || (trace.unit !== undefined && trace.unit === traces[0].unit);
      return { trace, scale: isAlike ? "y" : "other", tame, place: clamped };
    }
    const middle = traces.length - 1 - index;
    return {
      trace,
      scale: "y",
      tame,
      place: (value) => middle + (high > low ? 0.88 * ((clamped(value) - low) / (high - low) - 0.5) : 0),
    };
  });
}

export function dataOf(placed: Placed[], isSmoothed: boolean = false): uPlot.AlignedData {
  const tables = placed.map(({ trace, place }): uPlot.AlignedData => {
    const [times, values, gap]: [number[], (number | null)[], number] = [[], [], gapOf(trace)];
    const raw = trace.points.map(([, value]) => place(value));
    const shown =
      isSmoothed && !trace.states && !trace.expensive && raw.length > FEW_POINTS
        ? smoothKeepingEdges(raw, noiseOf(raw), SMOOTHING_REACH)
        : raw;
    for (const [at, [time]] of trace.points.entries()) {
      const last = times.at(-1);
      if (time === last) continue;
      if (last !== undefined && time - last > gap && !trace.expensive) {
        times.push(last + 0.5);
        values.push(null);
      }
      times.push(time);
      values.push(shown[at]);
    }
    return [times, values];
  });
  return tables.length > 0 ? uPlot.join(tables) : [[]];
}

/** The labels of lanes or states, from the bottom up. Undefined for an axis of values. */
export function labelsOf(traces: Trace[]): string[] | undefined {
  const labels = hasLanes(traces) ? traces.map(({ channel }) => channel).reverse() : traces[0]?.states;
  return labels?.map((label) =>
    label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 6)}…${label.slice(-5)}` : label,
  );
}

export function rangeOf(placed: Placed[], scale: Placed["scale"]): [number, number] {
  const labels = labelsOf(placed.map(({ trace }) => trace));
  if (labels) return [-0.5, labels.length - 0.5];
  const ends = placed.filter((one) => one.scale === scale && one.trace.points.length > 0).flatMap(({ tame }) => tame);
  if (ends.length === 0) return [0, 1];
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  const { limits = [], usual = [] } = scale === "y" ? placed[0].trace : {};
  const reach = most > least ? GUIDES_WITHIN * (most - least) : Infinity;
  const guides = [...limits, ...usual].filter((guide) => guide >= least - reach && guide <= most + reach);
  const [low, high] = [Math.min(least, ...guides), Math.max(most, ...guides)];
  const margin = (high - low) / 12 || Math.abs(high) / 20 || 1;
  return [low - margin, high + margin];
}

export function seriesOf({ trace, scale }: Placed, lanes: boolean): uPlot.Series {
  if (trace.expensive) {
    const fill = (): string => colour("dots");
    return {
      scale,
      paths: () => null,
      points: { show: true, size: trace.points.length > 150 ? 3.5 : 5.5, width: 0, fill },
    };
  }
  const stroke = (): string => colour("line");
  const paths = trace.states ? uPlot.paths.stepped?.({ align: 1 }) : undefined;
  return {
    scale,
    stroke,
    paths,
    width: lanes ? 1 : 1.4,
    points: { show: trace.points.length < FEW_POINTS, size: 4, fill: stroke },
  };
}

export function formatTicks(ticks: number[], step: number): string[] {
  const decimals = String(Number(step.toPrecision(3))).split(".")[1]?.length ?? 0;
  return ticks.map((tick) => (step < 1e-5 || step > 1e12 ? formatNumber(tick, step) : tick.toFixed(decimals)));
}
