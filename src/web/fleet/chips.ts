import { TONES } from "../../display/fleet.js";
import type { Gateway } from "../../model/fleet.js";
import { html, type Markup } from "../markup.js";

export const reachChip = ({ reach }: Gateway): Markup => html`<span class="chip ${TONES[reach]}">${reach}</span>`;

/** What a gateway that is away last said is marked as that. */
export const alarmChip = ({ alarm, open, reach }: Gateway): Markup =>
  html`<span class="chip ${TONES[alarm]}">${open > 0 ? `${alarm}, ${open} open` : alarm === "none" ? "no alarm" : "alarms unknown"}</span> <span class="soft">${open > 0 && reach !== "online" && "when last heard"}</span>`;
