/** The fleet, a few hundred gateways at a time, and one gateway with its digest. */
import { extremesOf, workOf } from "../display/digest.js";
import { backlogOf, dayOf, incidentsOf, TONES, tallyOf } from "../display/fleet.js";
import type { Digest, DigestSeries } from "../model/digest.js";
import { SECOND } from "../model/duration.js";
import type { Gateway } from "../model/fleet.js";
import { documentOf, html, type Markup, plot } from "./markup.js";

const A_PAGE = 200;
const REFRESH_SECONDS = 15;

export interface FleetView {
  broker: string;
  /** Why what is shown may be out of date. */
  problem(): string | undefined;
  list(): readonly Gateway[];
  withDigest(gateway: Gateway): Gateway;
}

const link = (query: Record<string, string | number>): string =>
  `?${new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]))}`;
const chip = ({ standing }: Gateway): Markup => html`<span class="chip ${TONES[standing]}">${standing}</span>`;

function lineOf({ knots }: DigestSeries, { from, to }: Digest): Markup {
  const [low, high] = [Math.min(...knots.map(([, value]) => value)), Math.max(...knots.map(([, value]) => value))];
  const seconds = (Date.parse(to) - Date.parse(from)) / SECOND || 1;
  return plot([knots.map(([time, value]) => [time / seconds, high > low ? (value - low) / (high - low) : 0.5])]);
}

function rowOf(one: Gateway): Markup {
  const { gateway, version, configVersion, digest } = one;
  const lines =
    digest &&
    Object.entries(digest.series)
      .slice(0, 3)
      .map(([name, series]) => html`<span title="${name}">${lineOf(series, digest)}</span>`);
  return html`<tr><th scope="row"><a href="${link({ gateway })}">${gateway}</a></th><td>${chip(one)}</td><td class="wide">${incidentsOf(one)}</td>
<td data-label="version">${version}</td><td data-label="configuration">${configVersion}</td><td data-label="backlog">${backlogOf(one)}</td>
<td class="wide soft">${digest && html`<span class="lines">${lines}</span>${dayOf(one)}`}</td></tr>`;
}

function listOf(view: FleetView, query: URLSearchParams): Markup {
  const [all, find, standing] = [view.list(), query.get("find") ?? "", query.get("standing") ?? ""];
  const found = all.filter(
    (one) => one.gateway.toLowerCase().includes(find.trim().toLowerCase()) && (!standing || one.standing === standing),
  );
  const first = Math.min(Math.max(Math.floor(Number(query.get("from"))) || 0, 0), found.length);
  const [shown, next] = [found.slice(first, first + A_PAGE), first + A_PAGE];
  const tally = tallyOf(all).map(
    ([one, count]) => html`<a class="chip ${TONES[one]}" href="${link({ standing: one })}">${count} ${one}</a>`,
  );
  const headings = ["Gateway", "State", "Open incidents", "Version", "Configuration", "Backlog", "Last digest"];
  return html`<div class="bar"><nav class="tally"><a class="chip" href="?">all ${all.length}</a>${tally}</nav>
<form><input name="find" type="search" value="${find}" placeholder="Find a gateway" aria-label="Find a gateway"></form></div>
<div class="panel"><table><thead><tr>${headings.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
<tbody>${shown.map((one) => rowOf(view.withDigest(one)))}</tbody></table>
${shown.length === 0 && html`<p class="empty">No gateway here has a status on the broker.</p>`}
${next < found.length && html`<p class="empty"><a href="${link({ find, standing, from: next })}">The next ${Math.min(A_PAGE, found.length - next)} of ${found.length}</a></p>`}</div>`;
}

function detailOf(one: Gateway | undefined): Markup {
  if (!one) return html`<p class="empty">That gateway has no status on the broker. <a href="?">All gateways</a></p>`;
  const { digest, incidents, version, configVersion, at } = one;
  const facts = [
    version && `version ${version}`,
    configVersion && `configuration ${configVersion}`,
    at && `status of ${at.slice(0, 16).replace("T", " ")} UTC`,
  ];
  const cards =
    digest &&
    Object.entries(digest.series).map(
      ([name, series]) =>
        html`<article class="card panel"><header><h3>${name}</h3><span class="soft">${extremesOf(series)}</span></header>${lineOf(series, digest)}<p class="soft">${workOf(series)}</p></article>`,
    );
  return html`<div class="bar"><p>${chip(one)} <span class="soft">${facts.filter(Boolean).join(" · ")}</span></p><a href="?">All gateways</a></div>
<ul id="notices">${incidents.map(({ severity, since, summary }) => html`<li class="${severity === "critical" ? severity : "warning"}">${since.slice(0, 16).replace("T", " ")} UTC: ${summary}</li>`)}</ul>
<div class="bar"><h2>${dayOf(one) || "No digest; mqtt.digest turns it on."}</h2></div><div class="cards">${cards}</div>`;
}

export function fleetPage(view: FleetView, query: URLSearchParams): string {
  const [name, problem] = [query.get("gateway"), view.problem()];
  const one = view.list().find(({ gateway }) => gateway === name);
  const body = html`${problem && html`<ul id="notices"><li class="critical">What is shown may be out of date: ${problem}</li></ul>`}
${name === null ? listOf(view, query) : detailOf(one && view.withDigest(one))}`;
  return documentOf(one?.gateway ?? "Fleet", view.broker, body, REFRESH_SECONDS);
}
