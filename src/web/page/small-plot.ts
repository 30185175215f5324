import type { Sensor } from "../../display/sensors.js";
import type { Period } from "../../model/period.js";
import { gapOf, highOf, lowOf, type Point, type Trace, tameRangeOf } from "../../model/trace.js";

export const SMALL_POINTS = 48;
const [WIDTH, HEIGHT] = [100, 28];

function svgElement(tag: string, attributes: Record<string, string>): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** The last reading is newer than the trace, which is fetched seldom. */
function withLast({ points, states }: Trace, { at, value }: Sensor): Point[] {
  const last = typeof value === "number" ? value : (states?.indexOf(value ?? "") ?? -1);
  return at !== undefined && at > (points.at(-1)?.[0] ?? Infinity) && (last >= 0 || typeof value === "number")
    ? [...points, [at, last]]
    : points;
}

/** A line over the period, broken by each silence, with the range of the readings behind it. */
export function smallPlot(trace: Trace | undefined, sensor: Sensor, { from, to }: Period): SVGElement {
  const svg = svgElement("svg", {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    preserveAspectRatio: "none",
    "aria-hidden": "true",
  });
  const points = trace ? withLast(trace, sensor).filter(([time]) => time >= from && time <= to) : [];
  if (!trace || points.length === 0) return svg;
  const [tame, last, gap] = [tameRangeOf(points), points[points.length - 1][1], gapOf(trace)];
  const [low, high] = [Math.min(tame[0], last), Math.max(tame[1], last)];
  const y = (value: number): string =>
    (HEIGHT - 2 - (HEIGHT - 4) * (high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 0.5)).toFixed(
      1,
    );
  const spot = (time: number, value: number): string =>
    `${((WIDTH * (time - from)) / (to - from)).toFixed(1)} ${y(value)}`;
  const stretches: Point[][] = [];
  for (const [at, point] of points.entries())
    if (at === 0 || point[0] - points[at - 1][0] > gap) stretches.push([point]);
    else stretches[stretches.length - 1].push(point);
  const outline = (some: Point[], sideOf: (point: Point) => number): string =>
    some.map((one) => spot(one[0], sideOf(one))).join("L");
  const limits = (sensor.limits ?? []).filter((limit) => limit > low && limit < high);
  svg.append(
    svgElement("path", {
      class: "range",
      d: stretches.map((some) => `M${outline(some, highOf)}L${outline([...some].reverse(), lowOf)}Z`).join(""),
    }),
    svgElement("path", { class: "limit", d: limits.map((limit) => `M0 ${y(limit)}H${WIDTH}`).join("") }),
    svgElement("path", { d: stretches.map((some) => `M${outline(some, ([, mean]) => mean)}h0`).join("") }),
  );
  return svg;
}
