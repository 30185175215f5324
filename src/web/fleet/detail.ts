/** One gateway, with its open incidents and its digest. */
import { ago, backlogOf, heardOf, reachOf, utc } from "../../display/fleet.js";
import type { Gateway } from "../../model/fleet.js";
import { html, type Markup } from "../markup.js";
import { alarmChip, reachChip } from "./chips.js";
import { digestOf } from "./digest.js";

function incidentsOf({ gateway, incidents, open }: Gateway, now: number): Markup {
  const items = incidents.map(
    ({ id, severity, since, summary, state }) =>
      html`<li data-key="${id}" class="${severity === "critical" ? severity : "warning"}"><b>${summary}</b><p>${severity}${state && `, ${state}`}; since ${utc(since)}, <span>${ago(since, now)}</span>; <span>${id}</span></p></li>`,
  );
  const unnamed = open - incidents.length;
  return html`<ul class="incidents">${items}${unnamed > 0 && html`<li class="warning"><b>${unnamed} more ${unnamed === 1 ? "is" : "are"} open.</b><p>Its status names only the gravest. <code>sentinode incidents ${gateway}</code> lists them all.</p></li>`}</ul>`;
}

export function detailOf(one: Gateway | undefined, now: number): Markup {
  if (!one) return html`<p class="empty">That gateway has no status on the broker. <a href="?">All gateways</a></p>`;
  const { version, configVersion, heardAt } = one;
  const facts = {
    Connection: html`${reachChip(one)} ${reachOf(one)}`,
    "Last heard": html`${heardOf(one, now)} <span class="soft">${heardAt && utc(heardAt)}</span>`,
    Alarms: alarmChip(one),
    Backlog: backlogOf(one),
    Version: [version, configVersion && `configuration ${configVersion}`].filter(Boolean).join(", "),
  };
  return html`<div class="bar"><a href="?">All gateways</a></div>
<dl class="panel about">${Object.entries(facts).map(([name, value]) => html`<dt class="soft">${name}</dt><dd>${value || "not known"}</dd>`)}</dl>
${incidentsOf(one, now)}${digestOf(one)}`;
}
