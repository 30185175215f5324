/** The gateways, a few hundred at a time. */
import { backlogOf, dayOf, heardOf, incidentsOf, TONES, talliesOf } from "../../display/fleet.js";
import type { Alarm, Gateway, Reach } from "../../model/fleet.js";
import { html, type Markup } from "../markup.js";
import { alarmChip, reachChip } from "./chips.js";
import { lineOf } from "./digest.js";

const A_PAGE = 200;
const SMALL_PLOTS = 3;
const FILTERS = ["reach", "alarm", "standing"] as const;
const HEADINGS = [
  "Gateway",
  "Connection",
  "Last heard",
  "Alarms",
  "Backlog",
  "Version",
  "Configuration",
  "Last digest",
];

/** The same view with some of its parameters changed. An empty one is left out. */
function link(query: URLSearchParams, changes: Record<string, string | number>): string {
  const all = Object.entries({ ...Object.fromEntries(query), from: "", ...changes });
  return `?${new URLSearchParams(all.filter(([, value]) => value !== "").map(([key, value]) => [key, String(value)]))}`;
}

function rowOf(one: Gateway, now: number): Markup {
  const { gateway, version, configVersion, digest, backlog, refused } = one;
  const lines =
    digest &&
    Object.entries(digest.series)
      .slice(0, SMALL_PLOTS)
      .map(([name, series]) => html`<span title="${name}">${lineOf(series, digest)}</span>`);
  return html`<tr data-key="${gateway}"><th scope="row"><a href="?${new URLSearchParams({ gateway }).toString()}">${gateway}</a></th><td>${reachChip(one)}</td><td data-label="last heard">${heardOf(one, now)}</td><td class="alarms">${alarmChip(one)} <span>${incidentsOf(one)}</span></td><td data-label="backlog">${backlog || refused ? html`<span class="chip warning">${backlogOf(one)}</span>` : backlog}</td><td data-label="version">${version}</td><td data-label="configuration">${configVersion}</td><td class="digest soft">${digest && html`<span class="lines">${lines}</span> ${dayOf(one)}`}</td></tr>`;
}

function tallyOf(
  title: string,
  key: "reach" | "alarm",
  counts: [Reach | Alarm, number][],
  query: URLSearchParams,
): Markup {
  const chips = counts.map(([word, count]) => {
    const isChosen = query.get(key) === word;
    return html`<a data-key="${word}" class="chip ${TONES[word]}" aria-current="${String(isChosen)}" href="${link(query, { [key]: isChosen ? "" : word })}">${count} ${word}</a>`;
  });
  return html`<nav class="tally" aria-label="${title}"><span class="soft">${title}</span>${chips}</nav>`;
}

export function listOf(
  all: readonly Gateway[],
  withDigest: (one: Gateway) => Gateway,
  query: URLSearchParams,
  now: number,
): Markup {
  const find = query.get("find") ?? "";
  const [part, filters] = [find.trim().toLowerCase(), FILTERS.filter((key) => query.get(key))];
  const found = all.filter(
    (one) => one.gateway.toLowerCase().includes(part) && filters.every((key) => one[key] === query.get(key)),
  );
  const first = Math.max(0, Math.min(Math.floor(Number(query.get("from"))) || 0, found.length - 1));
  const [shown, next] = [found.slice(first, first + A_PAGE), first + A_PAGE];
  const { reach, alarm } = talliesOf(all);
  const count =
    all.length === 0
      ? "No gateway has a status on this broker."
      : found.length === 0
        ? `None of the ${all.length} gateways fits.`
        : `${first + 1} to ${first + shown.length} of ${found.length}.`;
  const links = [
    first > 0 && html`<a href="${link(query, { from: Math.max(0, first - A_PAGE) })}">Previous</a> `,
    next < found.length && html`<a href="${link(query, { from: next })}">Next</a> `,
    found.length < all.length && html`<a href="?">All gateways</a>`,
  ];
  return html`<div class="bar">${tallyOf("Connection", "reach", reach, query)}${tallyOf("Alarms", "alarm", alarm, query)}
<form><input name="find" type="search" value="${find}" placeholder="Find a gateway" aria-label="Find a gateway" autocomplete="off"></form></div>
<div class="panel"><table><thead><tr>${HEADINGS.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead><tbody>${shown.map((one) => rowOf(withDigest(one), now))}</tbody></table>
<p class="empty">${count} ${links}</p></div>`;
}
