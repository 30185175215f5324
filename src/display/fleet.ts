import { type Gateway, STANDINGS, type Standing } from "../model/fleet.js";
import { countsOf } from "./digest.js";
import type { Tone } from "./tone.js";

export const TONES: Record<Standing, Tone> = {
  critical: "critical",
  offline: "critical",
  "in alarm": "warning",
  behind: "warning",
  stopped: "info",
  well: "good",
};

/** How many gateways there are of each standing that any has. */
export const tallyOf = (gateways: readonly Gateway[]): [standing: Standing, count: number][] =>
  STANDINGS.map((one): [Standing, number] => [one, gateways.filter(({ standing }) => standing === one).length]).filter(
    ([, count]) => count > 0,
  );

export const incidentsOf = ({ open, incidents: [first] }: Gateway): string =>
  first ? `${first.summary}${open > 1 ? ` (and ${open - 1} more)` : ""}` : "";

export const backlogOf = ({ backlog, refused }: Gateway): string =>
  `${backlog ?? ""}${refused ? `, ${refused} refused` : ""}`;

/** The day is told by its noon, which is the same date in nearly every zone. */
export const dayOf = ({ digest }: Gateway): string =>
  digest
    ? `${new Date((Date.parse(digest.from) + Date.parse(digest.to)) / 2).toISOString().slice(0, 10)}: ${countsOf(digest)}`
    : "";
