/** A fleet in words, for the terminal and the page. */
import type { Digest } from "../model/digest.js";
import { formatDuration, HOUR, MINUTE, SECOND } from "../model/duration.js";
import { ALARMS, type Alarm, type Gateway, REACHES, type Reach, type Standing } from "../model/fleet.js";
import { countsOf } from "./digest.js";
import type { Tone } from "./tone.js";

export const TONES: Record<Standing | Reach | Alarm, Tone> = {
  ...{ critical: "critical", offline: "critical", lost: "critical", overdue: "critical" },
  ...{ "in alarm": "warning", silenced: "warning", behind: "warning", unsure: "warning" },
  ...{ stopped: "info", unknown: "info", well: "good", online: "good", none: "good" },
};

/** The furthest east that a zone is taken to be. A day that begins at 10:00 UTC is Hawaii's, and not that of UTC+14. */
const MOST_OFFSET_MS = 13 * HOUR + 45 * MINUTE;

/** How many gateways there are of each reach, and of each alarm, that any has. */
export function talliesOf(gateways: readonly Gateway[]): { reach: [Reach, number][]; alarm: [Alarm, number][] } {
  const tally = <Word extends string>(key: "reach" | "alarm", words: readonly Word[]): [Word, number][] =>
    words
      .map((word): [Word, number] => [word, gateways.filter((one) => one[key] === word).length])
      .filter(([, count]) => count > 0);
  return { reach: tally("reach", REACHES), alarm: tally("alarm", ALARMS) };
}

/** It changes once a minute at most, so that a page keeps still. */
export function ago(time: string, now: number): string {
  const minutes = Math.floor((now - Date.parse(time)) / MINUTE);
  return minutes < 1 ? "just now" : minutes < 2 ? "1 min ago" : `${formatDuration(minutes * MINUTE)} ago`;
}

export const utc = (time: string): string => `${time.slice(0, 16).replace("T", " ")} UTC`;

export const heardOf = ({ heardAt, lostBy }: Gateway, now: number): string =>
  heardAt ? ago(heardAt, now) : lostBy ? `before ${utc(lostBy)}` : "not known";

/** Why it has its reach. */
export function reachOf({ reach, doubt, at, heartbeatSeconds }: Gateway): string {
  const heartbeat = formatDuration(heartbeatSeconds * SECOND);
  if (doubt === "clock")
    return `Its status says online, but is dated ${utc(at ?? "")}, so its age cannot be told. The next is due within ${heartbeat}.`;
  if (doubt) return "Its status says online, but it has sent none since the broker started.";
  if (reach === "lost") return "Its connection to the broker broke, and it has not come back.";
  if (reach === "stopped") return "It was stopped, and said so.";
  return `It sends a status at least every ${heartbeat}${reach === "overdue" ? ", and that has not come" : ""}.`;
}

export const incidentsOf = ({ open, incidents: [first] }: Gateway): string =>
  first ? `${first.state ? `${first.state}: ` : ""}${first.summary}${open > 1 ? ` (and ${open - 1} more)` : ""}` : "";

export const backlogOf = ({ backlog, refused }: Gateway): string =>
  `${backlog ?? ""}${refused ? `, ${refused} refused` : ""}`;

/** Releases 1 and 2 do not name the day, which is then told from when it began. */
export const dateOf = ({ day, from }: Digest): string =>
  day ?? new Date(Date.parse(from) + MOST_OFFSET_MS).toISOString().slice(0, 10);

export const dayOf = ({ digest }: Gateway): string => (digest ? `${dateOf(digest)}: ${countsOf(digest)}` : "");
