/** The curve of a study of budgets, as SVG. Its colours are attributes, which the page's style overrules. */
import { spanOf } from "../display/budgets.js";
import type { BudgetRow, BudgetStudy } from "../model/budget-study.js";
import { DAY, HOUR, MINUTE, SECOND } from "../model/duration.js";
import { html, type Markup } from "./markup.js";

export const PANEL = { width: 400, height: 250 };
const [LEFT, RIGHT, TOP, BOTTOM] = [58, 378, 52, 208];
const MOST_STEPS = 5;
const [INK, SOFT, GRID] = ["#17212b", "#5a6775", "#e2e6eb"];
const SERIES = {
  even: { label: "evenly spaced", colour: "#6d3fd6", dashes: "5 4", radius: 5.5 },
  chosen: { label: "chosen by the watch", colour: "#0d8a80", dashes: "none", radius: 3.5 },
};

interface Measure {
  title: string;
  of(row: BudgetRow): number | undefined;
  /** Its axis is marked in round numbers of the largest of these that fits. */
  units: number[];
  label(value: number): string;
}

/** Round marks from 0 or below to the greatest value or above. */
function marksFor(values: number[], units: number[]): number[] {
  const [low, high] = [Math.min(0, ...values), Math.max(units[0], ...values)];
  const unit = units.findLast((one) => 2 * one <= high - low) ?? units[0];
  const least = Math.max((high - low) / MOST_STEPS / unit, 1);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = unit * decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

function panel({ rows, ticks }: BudgetStudy, measure: Measure): Markup {
  const drawn = rows
    .flatMap((row) => {
      const value = measure.of(row);
      return value === undefined || row.reads === 0 ? [] : { ...row, value, share: row.reads / ticks };
    })
    .sort((a, b) => a.share - b.share);
  const decades = Math.max(1, ...rows.map(({ reads }) => Math.ceil(-Math.log10((reads || ticks) / ticks))));
  const marks = marksFor(
    drawn.map(({ value }) => value),
    measure.units,
  );
  const x = (share: number): string => (RIGHT + ((RIGHT - LEFT) * Math.log10(share)) / decades).toFixed(1);
  const y = (value: number): string =>
    (BOTTOM - ((BOTTOM - TOP) * (value - marks[0])) / (marks[marks.length - 1] - marks[0])).toFixed(1);
  const shares = Array.from({ length: decades + 1 }, (_, at) => 10 ** -at);
  const series = Object.entries(SERIES).map(([spacing, { label, colour, dashes, radius }], at) => {
    const own = drawn.filter((row) => row.spacing === spacing);
    const line = [...own, ...drawn.filter((row) => row.spacing === "every")];
    const keyAt = LEFT + 165 * (1 - at);
    return html`<g class="${spacing}" stroke="${colour}" fill="${colour}">
<path d="M${keyAt} 32h22" stroke-width="2" stroke-dasharray="${dashes}"/><text x="${keyAt + 28}" y="36" stroke="none">${label}</text>
<polyline points="${line.map(({ share, value }) => `${x(share)},${y(value)}`).join(" ")}" fill="none" stroke-width="2" stroke-dasharray="${dashes}"/>
${own.map(({ share, value, budget }) => html`<circle cx="${x(share)}" cy="${y(value)}" r="${radius}"><title>Budget ${budget}, ${label}: ${measure.label(value)}</title></circle>`)}</g>`;
  });
  const every = drawn
    .filter(({ spacing }) => spacing === "every")
    .map(
      ({ share, value }) =>
        html`<circle class="ink" cx="${x(share)}" cy="${y(value)}" r="4" fill="${INK}"><title>Every time: ${measure.label(value)}</title></circle>`,
    );
  return html`<svg viewBox="0 0 ${PANEL.width} ${PANEL.height}" width="${PANEL.width}" height="${PANEL.height}" role="img" aria-label="${measure.title}, by the share of reads" font-size="12">
<text class="ink" x="${LEFT}" y="16" fill="${INK}" font-weight="600">${measure.title}</text>
<path class="grid" stroke="${GRID}" d="${marks.map((mark) => `M${LEFT} ${y(mark)}H${RIGHT}`)}${shares.map((share) => `M${x(share)} ${TOP}V${BOTTOM}`)}"/>
<g class="axis" fill="${SOFT}" text-anchor="middle">
${marks.map((mark) => html`<text x="${LEFT - 8}" y="${y(mark)}" dy="4" text-anchor="end">${measure.label(mark)}</text>`)}
${shares.map((share) => html`<text x="${x(share)}" y="${BOTTOM + 18}">${Number((100 * share).toPrecision(1))}%</text>`)}
<text x="${(LEFT + RIGHT) / 2}" y="${BOTTOM + 36}">expensive reads, of those possible</text></g>
${series}${every}</svg>`;
}

/** The changes found, and how much later, against the reads. A plain delay would flatter a row that finds only the easy ones. */
export function budgetCurve(study: BudgetStudy): Markup[] {
  const units = [SECOND, MINUTE, HOUR, DAY].map((ms) => ms / SECOND);
  return [
    panel(study, { title: `Changes found, of ${study.changes}`, of: ({ found }) => found, units: [1], label: String }),
    panel(study, {
      title: "Later than reading every time (median)",
      of: ({ laterSeconds }) => laterSeconds,
      units,
      label: spanOf,
    }),
  ];
}
