/** A record as one self-contained page, laid out for paper too. */
import type { PeriodRecord } from "../../history/record/types.js";
import { caveatsOf, clockOf, findingsOf, periodName } from "../../history/record/words.js";
import { VERSION } from "../../system/version.js";
import { documentOf, html } from "../markup.js";
import { channelSection, overviewOf } from "./channels.js";
import { incidentsOf, silencesOf } from "./incidents.js";

const METHOD =
  "A reading stands until the next. The time out of range is the time for which it stood beyond a limit, however short, whether or not that raised an alarm. Nothing is known of a gap. One that follows a reading out of range counts towards the most time out of range. Such times are rounded up to the second, or from an hour on to the minute.";

export function recordPage(record: PeriodRecord, title: string = record.gateway): string {
  const { gateway, timezone, madeAt, channels } = record;
  const clock = clockOf(record);
  const body = html`<div class="record">
<ul class="panel lead">${findingsOf(record).map((line) => html`<li>${line}</li>`)}</ul>
<h2>How to read this record</h2><ul class="notes">${[METHOD, ...caveatsOf(record)].map((line) => html`<li>${line}</li>`)}</ul>
<h2>Channels</h2>${overviewOf(record)}
${incidentsOf(record, clock)}${silencesOf(record, clock)}
<div class="daily"><h2>Day by day</h2>
<p class="key"><span><i class="mean"></i>mean</span><span><i class="spread"></i>least to greatest</span><span><i class="limit"></i>limit</span><span><i class="gap"></i>gap</span></p>
${channels.map((channel, at) => channelSection(channel, at, record, clock))}</div></div>`;
  const subtitle = `Gateway ${gateway}. Days and times are those of ${timezone}. Made on ${clock(madeAt, true)} by Sentinode ${VERSION}.`;
  return documentOf(`${title}: record of ${periodName(record)}`, subtitle, body);
}
