import type { IncidentDetail } from "../../display/incident-detail.js";
import type { IncidentPage, IncidentQuery } from "../../display/incident-list.js";
import { savedBytes } from "../../display/savings.js";
import type { Tone } from "../../display/tone.js";
import type { ActionRequest } from "../../model/action.js";
import { formatDuration, MINUTE, SECOND } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import { formatSize } from "../../model/size.js";
import { listNames } from "../../model/text.js";
import type { Trace } from "../../model/trace.js";
import type { LiveOverview } from "../page-data.js";
import { counted } from "./dom.js";
import type { Feed, Overview, Remark, Said, Tile } from "./feed.js";
import { Times } from "./times.js";

const TIMEOUT_MS = { overview: 15 * SECOND, other: MINUTE };

function tilesOf({ snapshot, sensors }: LiveOverview): Tile[] {
  const { sources, readings, uplink, backlog, refused } = snapshot;
  const skipped = sources.flatMap(({ skipped }) => Object.values(skipped)).reduce((sum, count) => sum + count, 0);
  const waiting = `${counted(backlog, "event")} waiting${refused > 0 ? `, ${refused} refused` : ""}`;
  const names = sources.map(({ name }) => name);
  const from = `from ${listNames(names, 3)}${skipped > 0 ? `; ${skipped} skipped` : ""}`;
  const learning = sensors.filter((sensor) => sensor.learning).length;
  const tone = uplink?.connected && refused === 0 ? undefined : "warning";
  return [
    ["Sensors", sensors.length.toLocaleString("en"), `${learning || "none"} with a watch that is still learning`],
    ["Readings", readings.toLocaleString("en"), from],
    uplink
      ? ["Broker", uplink.connected ? "Connected" : "Offline", waiting, tone]
      : ["Broker", "None", "events are only stored"],
    uplink
      ? ["Sent", formatSize(uplink.bytesSent), `about ${formatSize(savedBytes(snapshot))} saved`]
      : ["Sent", "Nothing", "there is no broker"],
  ];
}

/** What is wrong, and is in no incident. */
function problemsOf({
  troubles,
  incidents = [],
  silences = [],
  uplink,
  refused,
  timeDoubtful,
}: LiveOverview["snapshot"]): string[] {
  const told = new Set(incidents.flatMap(({ alarms }) => alarms.map(({ watch, kind }) => `${watch} ${kind}`)));
  const isHeld = (subject: string): boolean =>
    silences.some(({ holding }) => holding.some((one) => one.startsWith(`${subject} `)));
  return [
    ...troubles
      .filter(({ subject, kind }) => !told.has(`${subject} ${kind}`) && !isHeld(subject))
      .map(({ summary }) => summary),
    uplink?.connected === false &&
      `Pages cannot be sent, as ${uplink.broker} is not connected${uplink.problem ? `: ${uplink.problem}` : "."}`,
    refused > 0 && `The broker has refused ${counted(refused, "event")}; \`sentinode status\` says why.`,
    timeDoubtful && "The gateway's clock has not been set, so these times may be wrong.",
  ].filter((one) => one !== false);
}

function stateOf({ snapshot: { incidents = [], silences = [] }, sensors }: LiveOverview, problems: string[]): Remark {
  const troubled = sensors.filter(({ trouble }) => trouble).length;
  if (incidents.length > 0) return [counted(incidents.length, "open incident"), incidents[0].severity as Tone];
  if (problems.length > 0) return [counted(problems.length, "problem"), "warning"];
  if (silences.some(({ holding }) => holding.length > 0)) return ["Alarm silenced", "warning"];
  if (sensors.every(({ at }) => at === undefined)) return ["No readings yet", "info"];
  if (troubled > 0) return [`${counted(troubled, "sensor")} to look at`, "info"];
  return ["All well", "good"];
}

/** A running agent, through its API. Its errors are in words for whoever looks at the dashboard. */
export class LiveFeed implements Feed {
  readonly times = new Times();

  async overview(): Promise<Overview> {
    const live = await this.#fetch<LiveOverview>("overview", {}, TIMEOUT_MS.overview);
    const { snapshot, ...rest } = live;
    const { gateway, version, takenAt, startedAt, incidents = [], silences = [] } = snapshot;
    const problems = problemsOf(snapshot);
    return {
      title: gateway,
      subtitle: `Times in ${this.times.zone} · up ${formatDuration(Math.max(0, takenAt - startedAt))} · Sentinode ${version}`,
      state: stateOf(live, problems),
      tiles: tilesOf(live),
      notices: problems.map((problem) => [problem, "warning"]),
      ...{ ...rest, now: Math.ceil(takenAt), incidents, silences },
    };
  }

  incidents(query: IncidentQuery): Promise<IncidentPage> {
    return this.#get("incidents", query);
  }

  traces(channels: string[], { from, to }: Period, most: number): Promise<Trace[]> {
    return this.#get("traces", { from, to, most }, ...channels.map((name) => ["channel", name]));
  }

  detail(id: string): Promise<IncidentDetail | null> {
    return this.#get("incident", { id });
  }

  judge(said: Said): Promise<unknown> {
    return this.#post("verdict", said);
  }

  act(action: ActionRequest): Promise<unknown> {
    return this.#post("action", action);
  }

  #post(what: string, body: object): Promise<unknown> {
    return this.#fetch(what, { method: "POST", headers: { "X-Sentinode": "1" }, body: JSON.stringify(body) });
  }

  #get<Answer>(what: string, query: object, ...more: string[][]): Promise<Answer> {
    const pairs = Object.entries(query).map(([key, value]) => [key, String(value)]);
    return this.#fetch(`${what}?${new URLSearchParams([...pairs, ...more])}`);
  }

  async #fetch<Answer>(path: string, request?: RequestInit, timeoutMs: number = TIMEOUT_MS.other): Promise<Answer> {
    // A browser refuses to fetch from an address that holds a login, which a relative one would inherit.
    const url = new URL(`api/${path}`, location.origin + location.pathname);
    const unanswered = (): never => {
      throw new Error("The gateway does not answer.");
    };
    const response = await fetch(url, { ...request, signal: AbortSignal.timeout?.(timeoutMs) }).catch(unanswered);
    if (response.ok) return response.json().catch(unanswered);
    // A proxy in front of the agent answers with markup of its own.
    if (!response.headers.get("content-type")?.startsWith("text/plain")) unanswered();
    throw new Error((await response.text().catch(unanswered)).trim());
  }
}
