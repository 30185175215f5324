/** A channel's plot in a record. Its scale holds every reading and every limit. */
import type { ChannelRecord, Column, PeriodRecord } from "../../history/record/types.js";
import { nameOf, shortDate } from "../../history/record/words.js";
import { html, type Markup } from "../markup.js";

/** The drawing's own units. It is stretched to its place, and the labels are set beside it. */
const SIZE = 1000;
const MOST_DATES = 7;

/** A few round values within the range. */
function ticksOf(low: number, high: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = ([1, 2, 5].find((one) => (high - low) / (one * power) < 5) ?? 10) * power;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) =>
    Number(((first + at) * step).toPrecision(12)),
  );
}

export function plotOf(channel: ChannelRecord, { from, to, days }: PeriodRecord): Markup | undefined {
  const { plot, gaps, min, max } = channel;
  if (min === undefined || max === undefined) return undefined;
  const limits = channel.limits.filter(({ side }) => side !== "is");
  const ends = [min, max, ...limits.map(({ value }) => Number(value))];
  const margin = 0.06 * (Math.max(...ends) - Math.min(...ends) || Math.abs(max) || 1);
  const [low, high] = [Math.min(...ends) - margin, Math.max(...ends) + margin];
  const x = (time: number): number => Math.round((SIZE * (time - from)) / (to - from));
  const y = (value: number): number => Math.round((SIZE * (high - value)) / (high - low));
  const through = (columns: Column[], figure: 1 | 2 | 3): string =>
    columns.map((one) => `${x(one[0])} ${y(one[figure])}`).join(" ");
  const ticks = ticksOf(low, high);
  const dated = days.filter((_, at) => at % Math.ceil(days.length / MOST_DATES) === 0);
  const paths = {
    gap: gaps.map((gap) => `M${x(gap.from)} 0V${SIZE}H${Math.max(x(gap.to), x(gap.from) + 2)}V0Z`),
    grid: [...ticks.map((tick) => `M0 ${y(tick)}H${SIZE}`), ...dated.map((day) => `M${x(day.from)} 0V${SIZE}`)],
    spread: plot.map((columns) => `M${through(columns, 3)} ${through(columns.toReversed(), 1)}Z`),
    mean: plot.map((columns) => `M${through(columns, 2)}h0`),
    limit: limits.map((limit) => `M${x(limit.from)} ${y(Number(limit.value))}H${x(limit.to)}`),
  };
  const share = (place: number): string => `${(100 * place) / SIZE}%`;
  return html`<div class="figure"><svg role="img" aria-label="The readings of ${nameOf(channel)}">
<svg viewBox="0 0 ${SIZE} ${SIZE}" preserveAspectRatio="none">${Object.entries(paths).map(([name, parts]) => html`<path class="${name}" d="${parts.join("")}"/>`)}</svg>
${ticks.map((tick) => html`<text x="-5" y="${share(y(tick))}" dy="0.35em" text-anchor="end">${Math.abs(tick) < 1e6 ? tick : tick.toExponential()}</text>`)}
${dated.map((day) => html`<text x="${share(x(day.from))}" y="100%" dy="1.2em" text-anchor="middle">${shortDate(day.date)}</text>`)}</svg></div>`;
}
