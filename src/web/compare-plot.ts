/** A channel's two periods on one scale, each over its own time axis. It needs no script. */
import type { Both } from "../history/compare/sample.js";
import { SIDES } from "../history/compare/words.js";
import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";
import type { Period } from "../model/period.js";
import { formatNumber } from "../model/text.js";
import { gapOf, highOf, lowOf, type Point, type Trace } from "../model/trace.js";
import type { ZoneOffset } from "../model/zone.js";
import { html, type Markup } from "./markup.js";

/** So many labels fit a phone. */
const MOST_TICKS = 5;
const TICK_STEPS = [
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 4, 7, 14].map((days) => days * DAY),
];
/** A label nearer than this share of the width to an end is not centred on its tick. */
const END_SHARE = 0.05;
/** A line may pass the end of the scale by this share of a step, which spares a whole step more. */
const OVERHANG = 0.05;

export interface Tick {
  /** Its place, as a share of the period. */
  share: number;
  label: string;
}

/** Round times on the zone's clock. A date is given in place of midnight. */
export function ticksOf({ from, to }: Period, offsetAt: ZoneOffset): Tick[] {
  const [start, end] = [from, to].map((time) => time + offsetAt(time));
  const stepMs = TICK_STEPS.find((step) => (end - start) / step < MOST_TICKS);
  const months = Math.ceil((end - start) / MOST_TICKS / (30 * DAY));
  const first = new Date(start);
  const localAt = (index: number): number => {
    if (stepMs === undefined) return Date.UTC(first.getUTCFullYear(), first.getUTCMonth() + index * months);
    const unit = Math.min(stepMs, DAY);
    return Math.ceil(start / unit) * unit + index * stepMs;
  };
  const locals = Array.from({ length: MOST_TICKS + 1 }, (_, index) => localAt(index));
  return locals
    .filter((local) => local >= start && local <= end)
    .map((local) => {
      const text = new Date(local).toISOString();
      const day = new Date(local).toUTCString().slice(5, 11).replace(/^0/, "");
      const clock = text.slice(11, stepMs !== undefined && stepMs < MINUTE ? 19 : 16);
      return {
        share: (local - offsetAt(local - offsetAt(local)) - from) / (to - from || 1),
        label: stepMs === undefined ? text.slice(0, 7) : local % DAY === 0 ? day : clock,
      };
    });
}

/** Round values that enclose the range, from the bottom up. */
function levelsOf(low: number, high: number): { value: number; label: string }[] {
  const rough = (high - low || Math.abs(high) || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(low / step + OVERHANG);
  return Array.from({ length: Math.max(2, Math.ceil(high / step - OVERHANG) - first + 1) }, (_, at) => {
    const value = (first + at) * step;
    return { value, label: String(Number(formatNumber(value, step))) };
  });
}

/** The stretches without a silence. */
function runsOf(trace: Trace): Point[][] {
  const [gapMs, runs]: [number, Point[][]] = [gapOf(trace), []];
  for (const [at, point] of trace.points.entries()) {
    if (at === 0 || point[0] - trace.points[at - 1][0] > gapMs) runs.push([]);
    runs[runs.length - 1].push(point);
  }
  return runs;
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function axisOf(ticks: Tick[], side: number): Markup {
  const marks = ticks.map(({ share, label }) => {
    const [x, anchor] = [percent(share), share < END_SHARE ? "start" : share > 1 - END_SHARE ? "end" : "middle"];
    return html`<line x1="${x}" x2="${x}" y2="4"/><text x="${x}" y="15" text-anchor="${anchor}">${label}</text>`;
  });
  return html`<span class="${SIDES[side]}">${SIDES[side]}</span><svg class="axis ${SIDES[side]}"><line x2="100%"/>${marks}</svg>`;
}

/** A line of means, in a band from the least reading to the greatest. */
export function plotOf(title: string, traces: Both<Trace>, periods: Both<Period>, ticks: Both<Tick[]>): Markup | false {
  const all = traces.flatMap(({ points }) => points);
  if (all.length === 0) return false;
  const levels = levelsOf(Math.min(...all.map(lowOf)), Math.max(...all.map(highOf)));
  const [bottom, top] = [levels[0].value, levels[levels.length - 1].value];
  const depthOf = (value: number): number => (top - value) / (top - bottom);
  const shapes = traces.map((trace, side) => {
    const { from, to } = periods[side];
    const pathOf = (points: Point[], read: (point: Point) => number): string =>
      points
        .map(
          (point) =>
            `${Math.round((1000 * (point[0] - from)) / (to - from || 1))} ${Math.round(500 * depthOf(read(point)))}`,
        )
        .join(" ");
    const runs = runsOf(trace);
    const band = runs.map((run) => `M${pathOf(run, highOf)} ${pathOf(run.toReversed(), lowOf)}Z`).join("");
    // The step of no length makes a lone point a dot.
    const line = runs.map((run) => `M${pathOf(run, (point) => point[1])}h0`).join("");
    return html`<g class="${SIDES[side]}"><path class="range" d="${band}"/><path class="means" d="${line}"/></g>`;
  });
  const rules = levels.map(({ value }) => html`<path class="rule" d="M0 ${Math.round(500 * depthOf(value))}h1000"/>`);
  return html`<div class="overlay" role="img" aria-label="${title} in both periods">
<div class="levels">${levels.toReversed().map(({ label }) => html`<span>${label}</span>`)}</div>
<svg class="lines" viewBox="0 0 1000 500" preserveAspectRatio="none">${rules}${shapes}</svg>${ticks.map(axisOf)}</div>`;
}
