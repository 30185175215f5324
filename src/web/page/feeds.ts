/** The page's two sources: a running agent, and the data inside a report. */

import { channelsOf, type EventDetail, explains, spanOf, widened } from "../../display/event-detail.js";
import { savedBytes } from "../../display/savings.js";
import type { Tone } from "../../display/tone.js";
import { isInAlarm } from "../../display/watch-state.js";
import { formatDuration } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import { formatSize } from "../../model/size.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { ChannelReport, WatchReport } from "../../model/status.js";
import { listNames } from "../../model/text.js";
import { highOf, lowOf, Thinner, type Trace } from "../../model/trace.js";
import { type EventPage, type LiveOverview, MOST_POINTS, type Report } from "../feed.js";
import { counted } from "./dom.js";
import { Times } from "./times.js";

export type Tile = [label: string, value: string, detail: string, tone?: Tone];

export interface Overview {
  title: string;
  subtitle: string;
  state: [text: string, tone: Tone];
  tiles: Tile[];
  notices: [text: string, tone: Tone][];
  /** The present, or the end of the recording. */
  now: number;
  /** Changes whenever there is a new event. */
  lastSeq: number;
  watches: WatchReport[];
  channels: string[];
  usual: Map<string, ChannelReport["usual"]>;
}

export interface Said {
  event: string;
  verdict: "real" | "false" | "undo";
  name?: string;
}

export interface Feed {
  readonly times: Times;
  /** A recording's whole length. A live feed has none. */
  readonly whole?: Period;
  overview(): Promise<Overview>;
  events(period: Period, pages: boolean): Promise<EventPage>;
  traces(channels: string[], period: Period): Promise<Trace[]>;
  detail(id: string): Promise<EventDetail | null>;
  judge?(said: Said): Promise<void>;
}

const TIMEOUT_MS = 60_000;

const usualIn = (roles: ChannelReport[] = []): Overview["usual"] =>
  new Map(roles.map(({ name, usual }) => [name, usual]));

function watchTile(watches: WatchReport[]): Tile {
  const [alarmed, learning] = [watches.filter(isInAlarm), watches.filter(({ phase }) => phase === "learning")];
  const names = (some: WatchReport[]): string =>
    listNames(
      some.map(({ name }) => name),
      3,
    );
  if (alarmed.length > 0) return ["Watches", `${alarmed.length} in alarm`, names(alarmed), "critical"];
  const detail = learning.length > 0 ? `still learning: ${names(learning)}` : "none still learning";
  return ["Watches", `${watches.length - learning.length} watching`, detail];
}

function liveTiles(snapshot: Snapshot): Tile[] {
  const { sources, readings, uplink, backlog, refused, watches } = snapshot;
  const skipped = sources.flatMap(({ skipped }) => Object.values(skipped)).reduce((sum, count) => sum + count, 0);
  const waiting = `${counted(backlog, "event")} waiting${refused > 0 ? `, ${refused} refused` : ""}`;
  const from = `from ${listNames(
    sources.map(({ name }) => name),
    3,
  )}${skipped > 0 ? `; ${skipped} skipped` : ""}`;
  return [
    watchTile(watches),
    ["Readings", readings.toLocaleString("en"), from],
    uplink
      ? [
          "Broker",
          uplink.connected ? "Connected" : "Offline",
          waiting,
          uplink.connected && refused === 0 ? undefined : "warning",
        ]
      : ["Broker", "None", "events are only stored"],
    uplink
      ? ["Sent", formatSize(uplink.bytesSent), `about ${formatSize(savedBytes(snapshot))} saved`]
      : ["Sent", "Nothing", "there is no broker"],
  ];
}

export class LiveFeed implements Feed {
  readonly times = new Times();

  async overview(): Promise<Overview> {
    const { snapshot, channels, lastSeq } = await this.#get<LiveOverview>("overview");
    const { gateway, version, takenAt, startedAt, troubles, timeDoubtful, uplink, watches } = snapshot;
    const problems = troubles.map(({ summary }) => summary);
    if (uplink?.problem) problems.push(`${uplink.broker}: ${uplink.problem}`);
    if (timeDoubtful) problems.push("The gateway's clock has not been set, so these times may be wrong.");
    return {
      title: gateway,
      subtitle: `Sentinode ${version} · up ${formatDuration(Math.max(0, takenAt - startedAt))} · times in ${this.times.zone}`,
      state: problems.length > 0 ? [counted(problems.length, "problem"), "warning"] : ["Live", "good"],
      tiles: liveTiles(snapshot),
      notices: problems.map((problem) => [problem, "warning"]),
      ...{ now: Math.ceil(takenAt), lastSeq, watches, channels, usual: usualIn(snapshot.channels) },
    };
  }

  events(period: Period, pages: boolean): Promise<EventPage> {
    return this.#get("events", period, ...(pages ? [["pages", "1"]] : []));
  }

  traces(channels: string[], period: Period): Promise<Trace[]> {
    return this.#get("traces", period, ...channels.map((name) => ["channel", name]));
  }

  detail(id: string): Promise<EventDetail | null> {
    return this.#get("story", undefined, ["id", id]);
  }

  judge(said: Said): Promise<void> {
    return this.#fetch("verdict", { method: "POST", headers: { "X-Sentinode": "1" }, body: JSON.stringify(said) });
  }

  #get<Answer>(what: string, period?: Period, ...pairs: string[][]): Promise<Answer> {
    if (period) pairs.push(["from", String(period.from)], ["to", String(period.to)]);
    return this.#fetch(`${what}?${new URLSearchParams(pairs)}`);
  }

  async #fetch<Answer>(path: string, request?: RequestInit): Promise<Answer> {
    // A browser refuses to fetch from an address that holds a login, which a relative one would inherit.
    const url = new URL(`api/${path}`, location.origin + location.pathname);
    const response = await fetch(url, { ...request, signal: AbortSignal.timeout?.(TIMEOUT_MS) });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  }
}

export class ReportFeed implements Feed {
  readonly times: Times;
  readonly whole: Period;
  readonly #report: Report;

  constructor(report: Report) {
    this.#report = report;
    this.times = new Times(report.timezone);
    this.whole = { from: report.from, to: Math.max(report.to, report.from + 1000) };
  }

  async overview(): Promise<Overview> {
    const { title, version, from, to, rows, skipped, notes, watches, traces, eventCount, alertCount } = this.#report;
    const [start, end] = [from, to].map((time) => this.times.full(time).slice(0, 16));
    return {
      title,
      subtitle: `What Sentinode ${version} would have reported · times in ${this.times.zone}`,
      state: ["Replay", "info"],
      tiles: [
        [
          "Alerts",
          alertCount.toLocaleString("en"),
          `from ${counted(eventCount, "event")}`,
          alertCount > 0 ? "warning" : "good",
        ],
        [
          "Period",
          formatDuration(Math.max(0, to - from)),
          `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end}`,
        ],
        [
          "Rows",
          rows.toLocaleString("en"),
          `${counted(traces.length, "channel")}${skipped > 0 ? `; ${skipped} skipped` : ""}`,
        ],
        watchTile(watches),
      ],
      notices: notes.map((note) => [note, "info"]),
      ...{ now: to, lastSeq: eventCount, watches, channels: traces.map(({ channel }) => channel) },
      usual: usualIn(this.#report.roles),
    };
  }

  async events({ from, to }: Period): Promise<EventPage> {
    const events = this.#report.events.map(({ event }) => event);
    return {
      events: events.filter((event) => spanOf(event).to >= from && spanOf(event).from <= to).reverse(),
      hasMore: false,
    };
  }

  async traces(channels: string[], { from, to }: Period): Promise<Trace[]> {
    const traces = channels.flatMap((name) => this.#report.traces.find(({ channel }) => channel === name) ?? []);
    return traces.map((trace) => {
      // One point past each end carries the line to the edge.
      const points = trace.points.filter(
        (_, index, all) => (all[index + 1]?.[0] ?? Infinity) >= from && (all[index - 1]?.[0] ?? -Infinity) <= to,
      );
      if (trace.states || trace.expensive || points.length <= MOST_POINTS) return { ...trace, points };
      const thinner = new Thinner(MOST_POINTS);
      for (const point of points) thinner.addSummary(point[0], 1, lowOf(point), highOf(point), point[1]);
      const thinned = thinner.finish();
      return { ...trace, points: thinned.points, stepMs: Math.max(trace.stepMs, thinned.stepMs) };
    });
  }

  async detail(id: string): Promise<EventDetail | null> {
    const { events, watches } = this.#report;
    const find = (wanted?: string): Report["events"][number] | undefined =>
      events.find(({ event }) => event.id === wanted);
    const found = find(find(id)?.event.about) ?? find(id);
    if (!found) return null;
    const { event } = found;
    const explanation = events.find((later) => explains(later.event, event))?.event;
    const around = widened(found.around, explanation);
    const period = { from: Math.max(around.from, this.whole.from), to: Math.min(around.to, this.whole.to) };
    const channels = channelsOf(
      event,
      watches.find(({ name }) => name === event.watch),
    );
    return { event, explanation, picture: found.picture, ...period, traces: await this.traces(channels, period) };
  }
}
