/** A study of budgets, as a part of a replay's report. */
import { notesOf, tableOf, titleOf } from "../display/budgets.js";
import type { BudgetStudy } from "../model/budget-study.js";
import { budgetCurve } from "./budget-curve.js";
import { html, type Markup } from "./markup.js";

export function budgetSection(study: BudgetStudy): Markup {
  const [titles, ...rows] = tableOf(study);
  return html`<section class="budgets"><div class="bar"><h2>${titleOf(study)}</h2></div><div class="panel">
${study.changes > 0 && html`<div class="curve">${budgetCurve(study)}</div>`}
<div class="rows"><table><thead><tr>${titles.map((title) => html`<th>${title}</th>`)}</tr></thead>
<tbody>${rows.map((cells) => html`<tr>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`)}</tbody></table></div>
<p class="soft">${notesOf(study).join(" ")}</p></div></section>`;
}
