/** A comparison as one self-contained page. */

import type { Comparison } from "../history/compare/compare.js";
import type { Gridded } from "../history/compare/sample.js";
import { wordsOf } from "../history/compare/words.js";
import { meanOf, quantileOf } from "../math/series.js";
import { formatNumber, withUnit } from "../model/text.js";
import { documentOf, html, type Markup, plot } from "./markup.js";

const PLOT_POINTS = 360;

/** Both periods on one scale, from which a few wild readings are left out. */
function cardOf({ name, unit, cells }: Gridded): Markup {
  const lines = cells.map((all) => {
    const stride = Math.ceil(all.length / PLOT_POINTS);
    const means = Array.from({ length: Math.ceil(all.length / stride) }, (_, at) =>
      meanOf(all.subarray(at * stride, (at + 1) * stride).filter(Number.isFinite)),
    );
    return means
      .map((mean, at): [number, number] => [at / (means.length - 1 || 1), mean])
      .filter(([, mean]) => Number.isFinite(mean));
  });
  const [low, high] = [0.005, 0.995].map((share) =>
    quantileOf(
      lines.flat().map(([, mean]) => mean),
      share,
    ),
  );
  const scale = withUnit([low, high].map((end) => formatNumber(end, high - low || end)).join(" to "), unit);
  const placed = lines.map((line) =>
    line.map(([x, mean]): [number, number] => [x, high > low ? (mean - low) / (high - low) : 0.5]),
  );
  return html`<article class="card panel"><header><h3>${name}</h3><span class="soft">${scale}</span></header>${plot(placed)}</article>`;
}

export function comparisonPage({ answers, channels }: Comparison, [first, second]: string[]): string {
  const sections = answers.map((answer) => {
    const [title, sentences] = wordsOf(answer);
    return html`<div class="bar"><h2>${title}</h2><span class="chip ${answer.result === "differs" ? "warning" : answer.needs ? "info" : "good"}">${answer.result}</span></div>
<ul class="panel findings">${sentences.map((sentence) => html`<li>${sentence}</li>`)}</ul>`;
  });
  const body = html`${sections}<div class="bar"><h2>Readings</h2><p class="key"><span><i class="first"></i>first</span><span><i class="second"></i>second</span></p></div>
<div class="cards">${channels.map(cardOf)}</div>`;
  return documentOf("Comparison", `First: ${first}. Second: ${second}.`, body);
}
