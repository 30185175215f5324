/** A comparison as one self-contained page. */
import type { Matched } from "../history/compare/channels.js";
import type { Answer, Comparison } from "../history/compare/compare.js";
import type { Correlation } from "../history/compare/correlations.js";
import { correlationText, countOf } from "../history/compare/numbers.js";
import { outlinesOf } from "../history/compare/outlines.js";
import { type Both, both } from "../history/compare/sample.js";
import { FIGURE_NAMES, figureTexts, INCONCLUSIVE, remarksOn, SIDES, wordsOf } from "../history/compare/words.js";
import type { Period } from "../model/period.js";
import type { ZoneOffset } from "../model/zone.js";
import { plotOf, type Tick, ticksOf } from "./compare-plot.js";
import { documentOf, html, type Markup } from "./markup.js";

export interface Context {
  /** Each period's file or gateway, and its times. */
  labels: Both<string>;
  zone: string;
  offsetAt: ZoneOffset;
  notes: string[];
}

const TONES: Record<Answer["result"], string> = {
  differs: "warning",
  inconclusive: "verdict",
  "no difference": "good",
  "too little data": "info",
};

const listOf = (sentences: string[]): Markup | false =>
  sentences.length > 0 && html`<ul>${sentences.map((sentence) => html`<li>${sentence}</li>`)}</ul>`;

const SIDE_HEADS = SIDES.map((side) => html`<th scope="col" class="${side}">${side}</th>`);

function correlationTable(correlations: Correlation[]): Markup | false {
  const rows = correlations.map(({ channels, of, values, counts }) => {
    const cells = values.map(
      (value, side) => html`<td>${correlationText(value)} <small>of ${countOf(counts[side])}</small></td>`,
    );
    return html`<tr><th scope="row">${channels.join(" and ")}${of === "intervals" && ", by the means of intervals"}</th>${cells}</tr>`;
  });
  return (
    rows.length > 0 &&
    html`<details><summary>Pearson's correlation of each pair of channels (${countOf(rows.length)})</summary>
<table class="figures"><thead><tr><td></td>${SIDE_HEADS}</tr></thead><tbody>${rows}</tbody></table></details>`
  );
}

function sectionOf(answer: Answer): Markup {
  const { title, sentences, doubts } = wordsOf(answer);
  return html`<section class="panel" id="${answer.test}"><header><h2>${title}</h2><span class="chip ${TONES[answer.result]}">${answer.result}</span></header>
${listOf(sentences)}${doubts.length > 0 && html`<h3>${INCONCLUSIVE}</h3>${listOf(doubts)}`}
${!answer.needs && html`<p class="soft">${answer.basis}</p>`}${correlationTable(answer.correlations ?? [])}</section>`;
}

function cardOf(channel: Matched, periods: Both<Period>, ticks: Both<Tick[]>): Markup {
  const [traces, texts] = [outlinesOf(channel), figureTexts(channel)];
  const rows = FIGURE_NAMES.map(
    (name, at) => html`<tr><th scope="row">${name}</th>${texts.map((side) => html`<td>${side[at]}</td>`)}</tr>`,
  );
  return html`<article class="panel"><header><h3>${channel.channel}</h3><span class="soft">${channel.used && "plotted in "}${traces[0].unit}</span></header>
${plotOf(channel.channel, traces, periods, ticks)}
<table class="figures"><thead><tr><td>${channel.unit}</td>${SIDE_HEADS}</tr></thead><tbody>${rows}</tbody></table>
${remarksOn(channel).map((remark) => html`<p class="soft">${remark}</p>`)}</article>`;
}

export function comparisonPage({ answers, figures, periods }: Comparison, context: Context): string {
  const { labels, zone, offsetAt, notes } = context;
  const ticks = both(periods, (period) => ticksOf(period, offsetAt));
  const body = html`<div class="compare">
<dl class="panel">${labels.map((label, side) => html`<dt class="${SIDES[side]}">${SIDES[side]}</dt><dd>${label}</dd>`)}</dl>
${answers.map(sectionOf)}
${notes.length > 0 && html`<section class="panel" id="notes"><h2>Notes</h2>${listOf(notes)}</section>`}
<h2>Readings</h2><p class="soft">A line joins means, and its band reaches from the least reading to the greatest. Each period has its own time axis.</p>
<div class="channels">${figures.map((channel) => cardOf(channel, periods, ticks))}</div></div>`;
  return documentOf("Comparison", `Two periods, with times in ${zone}`, body);
}
