/** A record's incidents and silences, each with what happened in order. */
import type { Entry, IncidentRecord, PeriodRecord, SilenceRecord } from "../../history/record/types.js";
import { type Clock, counted, lengthOf } from "../../history/record/words.js";
import { html, type Markup } from "../markup.js";

const ACTIONS = new Set(["acknowledged", "silenced"]);
const VERDICTS = { real: "a real fault", false: "a false alarm" };

function entriesOf(entries: readonly Entry[], clock: Clock): Markup {
  const items = entries.map(({ at, kind, summary, page, timeDoubtful, by, note }) => {
    const who = by ? `By ${by}.` : ACTIONS.has(kind) && "No name was given.";
    return html`<li><time>${clock(at)}${timeDoubtful && " (clock in doubt)"}</time><p>${page && html`<b>Alert:</b> `}${summary}. ${who && html`<b>${who}</b>`} ${note && html`Note: <q>${note}</q>`}</p></li>`;
  });
  return html`<ul class="entries">${items}</ul>`;
}

function courseOf(
  { from, to, state, entries, omitted, verdict }: IncidentRecord,
  record: PeriodRecord,
  clock: Clock,
): string {
  const end =
    to !== undefined
      ? `It ended on ${clock(to)}${to >= record.to ? ", after this period" : ""}, and lasted ${lengthOf(Math.max(0, to - from), Math.round)}.`
      : state === "open"
        ? "It was still open when this record was made."
        : "Its end was not recorded.";
  return [
    `It began on ${clock(from)}${from < record.from ? ", before this period" : ""}.`,
    end,
    !entries.some(({ kind }) => kind === "acknowledged") && "No acknowledgement is recorded.",
    verdict && `It was judged ${VERDICTS[verdict.verdict]}${verdict.name ? `: ${verdict.name}` : ""}.`,
    omitted > 0 && `${counted(omitted, "further event")} of it cannot be listed here.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function incidentsOf(record: PeriodRecord, clock: Clock): Markup {
  const articles = record.incidents.map((incident) => {
    const { id, severity, summary, state } = incident;
    const entries = [
      ...incident.entries,
      ...record.silences.flatMap((one) => (one.incidents.includes(id) ? one.entries : [])),
    ];
    return html`<article class="panel incident"><header><h3>${summary}</h3><span class="chip ${severity}">${severity}</span>${state === "open" && html`<span class="chip critical">still open</span>`}</header>
<p>${courseOf(incident, record, clock)} <span class="soft">${id}</span></p>${entriesOf(
      entries.sort((a, b) => a.at - b.at),
      clock,
    )}</article>`;
  });
  return html`<h2>Incidents</h2>${articles.length > 0 ? articles : html`<p>No incident is stored of this period.</p>`}`;
}

function silenceOf(
  { id, weekly, from, to, entries, held, heldCount, standing }: SilenceRecord,
  madeAt: number,
  clock: Clock,
): Markup {
  const some = heldCount > held.length ? `, of which the first ${held.length} are listed` : "";
  return html`<article class="panel incident"><header><h3>${weekly ? `The weekly silence ${id}` : `${clock(from)} to ${clock(to)}`}</h3></header>
<p>${heldCount === 0 ? "No alarm" : counted(heldCount, "alarm")} began in it${some}. ${to > madeAt && "It was still in force when this record was made."} ${standing.length > 0 && html`<b>Still standing: ${standing.join("; ")}.</b>`}</p>${entriesOf(
    [...entries, ...held].sort((a, b) => a.at - b.at),
    clock,
  )}</article>`;
}

export function silencesOf({ silences, madeAt }: PeriodRecord, clock: Clock): Markup | undefined {
  if (silences.length === 0) return undefined;
  return html`<h2>Silences</h2><p class="intro">During a silence the gateway sends no alerts for some channels. It stores their readings, which count in this record like any others.</p>
${silences.map((one) => silenceOf(one, madeAt, clock))}`;
}
