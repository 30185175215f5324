import type { EventDetail } from "../../display/event-detail.js";
import { savedBytes } from "../../display/savings.js";
import { formatDuration } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import { formatSize } from "../../model/size.js";
import type { Snapshot } from "../../model/snapshot.js";
import { listNames } from "../../model/text.js";
import type { Trace } from "../../model/trace.js";
import type { EventPage, LiveOverview } from "../page-data.js";
import { counted } from "./dom.js";
import { type Feed, type Overview, type Said, type Tile, usualIn, watchTile } from "./feed.js";
import { Times } from "./times.js";

const TIMEOUT_MS = 60_000;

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

/** A running agent, through its API. */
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
