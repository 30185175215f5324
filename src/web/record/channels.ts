/** A record's tables: one row a channel, and then one row a day for each. */
import type { ChannelRecord, DayFigures, Figures, Gap, PeriodRecord } from "../../history/record/types.js";
import {
  boundOf,
  boundsOf,
  type Clock,
  counted,
  lengthOf,
  limitOf,
  nameOf,
  shortDate,
} from "../../history/record/words.js";
import { html, type Markup } from "../markup.js";
import { type NumberStyle, numberStyleOf } from "./numbers.js";
import { plotOf } from "./plot.js";

/** Half a month. Two such tables stand side by side. */
const DAYS_A_TABLE = 16;
const MARKS = { readings: "", minutes: "(m)", hours: "(h)" };
const HEADINGS = ["Least", "Mean", "Greatest", "Out of range", "Gaps"];

const headOf = (...first: string[]): Markup =>
  html`<thead><tr>${first.map((name) => html`<th scope="col" class="words">${name}</th>`)}${HEADINGS.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>`;

function cellsOf(
  figures: Figures & Pick<DayFigures, "texts">,
  { value, mean }: NumberStyle,
  isEstimated: boolean,
): Markup {
  const { count, min, max, outOfRange, gapMs, texts } = figures;
  const values =
    min === undefined
      ? html`<td colspan="3" class="soft">${texts?.join(", ") ?? (count > 0 ? counted(count, "text") : "no readings")}</td>`
      : html`<td>${value(min)}</td><td>${mean(figures.mean)}</td><td>${value(max)}</td>`;
  const outside = !outOfRange
    ? html`<td class="soft">no limit</td>`
    : outOfRange.mostMs > 0
      ? html`<td class="flag critical">${boundsOf(outOfRange)}</td>`
      : html`<td class="soft">${gapMs === 0 ? "none" : count === 0 ? "not known" : "none seen"}</td>`;
  const gaps =
    gapMs > 0
      ? html`<td class="flag warning">${isEstimated && "about "}${lengthOf(gapMs)}</td>`
      : html`<td class="soft">none</td>`;
  return html`${values}${outside}${gaps}`;
}

export function overviewOf({ channels }: PeriodRecord): Markup {
  const rows = channels.map((channel, at) => {
    const limits = [...new Set(channel.limits.map((one) => boundOf(one, undefined)))].join(", ");
    const isEstimated = channel.days.some(({ basis, gapMs }) => gapMs > 0 && basis !== "readings");
    return html`<tr><th scope="row" class="words"><a href="#channel-${at}">${nameOf(channel)}</a> <span class="soft">${channel.unit}</span></th><td class="words">${limits}</td>${cellsOf(channel, numberStyleOf(channel), isEstimated)}</tr>`;
  });
  return html`<div class="panel overview" tabindex="0" role="region" aria-label="Channels"><table>${headOf("Channel", "Limits")}<tbody>${rows}</tbody></table></div>`;
}

function gapsOf({ gaps, gapCount, gapAfterMs }: ChannelRecord, clock: Clock): string {
  const rule = `of more than ${lengthOf(gapAfterMs)}`;
  if (gapCount === 0) return `No gap ${rule}.`;
  const spell = ({ from, to, ms, estimated }: Gap): string =>
    estimated
      ? `about ${lengthOf(ms)} between ${clock(from)} and ${clock(to)}`
      : `${clock(from)} to ${clock(to)} (${lengthOf(ms)})`;
  const some = gaps.length < gapCount ? `, of which these are the longest` : "";
  return `${counted(gapCount, "gap")} ${rule}${some}: ${gaps.map(spell).join("; ")}.`;
}

export function channelSection(channel: ChannelRecord, index: number, record: PeriodRecord, clock: Clock): Markup {
  const { name, label, unit, limits, days, count } = channel;
  const style = numberStyleOf(channel);
  const rows = days.map(
    (day) =>
      html`<tr><th scope="row" class="words">${shortDate(day.date)} <span class="soft">${MARKS[day.basis]}</span></th>${cellsOf(day, style, day.basis !== "readings")}</tr>`,
  );
  const tables = Array.from(
    { length: Math.ceil(rows.length / DAYS_A_TABLE) },
    (_, at) =>
      html`<table>${headOf("Day")}<tbody>${rows.slice(at * DAYS_A_TABLE, (at + 1) * DAYS_A_TABLE)}</tbody></table>`,
  );
  const facts = [label && name, unit, `${count.toLocaleString("en")} readings`, record.gateway]
    .filter(Boolean)
    .join(" · ");
  return html`<section class="panel channel" id="channel-${index}"><header><h3>${nameOf(channel)}</h3><span class="soft">${facts}</span></header>
<p>${limits.length === 0 ? "No limit." : `Limits: ${limits.map((one) => limitOf(one, unit, record, clock)).join("; ")}.`} ${gapsOf(channel, clock)}</p>
${plotOf(channel, record)}<div class="days">${tables}</div></section>`;
}
