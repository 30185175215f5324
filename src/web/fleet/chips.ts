import { TONES } from "../../display/fleet.js";
import type { Gateway } from "../../model/fleet.js";
import { html, type Markup } from "../markup.js";

export const reachChip = ({ reach }: Gateway): Markup => html`<span class="chip ${TONES[reach]}">${reach}</span>`;

/** What a gateway that is away last said is marked as that. */
const WITHOUT_INCIDENT: Partial<Record<Gateway["alarm"], string>> = {
  none: "no alarm",
  silenced: "alarm silenced",
  unknown: "alarms unknown",
};

export const alarmChip = ({ alarm, open, reach }: Gateway): Markup =>
  html`<span class="chip ${TONES[alarm]}">${open > 0 ? `${alarm}, ${open} open` : WITHOUT_INCIDENT[alarm]}</span> <span class="soft">${open > 0 && reach !== "online" && "when last heard"}</span>`;
