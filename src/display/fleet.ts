import { type Gateway, STANDINGS } from "../model/fleet.js";
import { countsOf } from "./digest.js";

export const tallyOf = (gateways: readonly Gateway[]): [standing: Gateway["standing"], count: number][] =>
  STANDINGS.map((one) => [one, gateways.filter(({ standing }) => standing === one).length]);

export const incidentsOf = ({ open, incidents: [first] }: Gateway): string =>
  first ? `${first.summary}${open > 1 ? ` (and ${open - 1} more)` : ""}` : "";

export const backlogOf = ({ backlog, refused }: Gateway): string =>
  `${backlog ?? ""}${refused ? `, ${refused} refused` : ""}`;

/** The day is told by its noon, which is the same date in nearly every zone. */
export const dayOf = ({ digest }: Gateway): string =>
  digest
    ? `${new Date((Date.parse(digest.from) + Date.parse(digest.to)) / 2).toISOString().slice(0, 10)}: ${countsOf(digest)}`
    : "";
