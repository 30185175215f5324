import { channelsOf, explains, outcomeOf, widened } from "../../display/event-detail.js";
import { type IncidentDetail, timelineOf } from "../../display/incident-detail.js";
import { IncidentLister, type IncidentPage, type IncidentQuery } from "../../display/incident-list.js";
import { sensorsOf } from "../../display/sensors.js";
import { asStates } from "../../display/state-trace.js";
import { formatDuration } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import type { LastReading } from "../../model/status.js";
import { formatNumber, withUnit } from "../../model/text.js";
import { highOf, lowOf, Thinner, type Trace, tameRangeOf } from "../../model/trace.js";
import { MOST_POINTS, type Report } from "../page-data.js";
import { counted } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { Times } from "./times.js";

/** A recording has no present, so a sensor is listed with its range. */
function rangeOf({ channel: name, unit, states, points }: Trace): LastReading {
  if (points.length === 0) return { name };
  const [low, high] = tameRangeOf(points);
  const ends = [...new Set([low, high].map((end) => formatNumber(end, high - low || end)))];
  return { name, value: states ? counted(states.length, "state") : withUnit(ends.join(" to "), unit) };
}

/** The data inside a report. */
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
    const { title, version, from, to, rows, skipped, notes, watches, roles, traces, eventCount, alertCount } =
      this.#report;
    const paged = new Set(this.#report.events.flatMap(({ event }) => (event.page ? event.channels : [])));
    const [start, end] = [from, to].map((time) => this.times.full(time).slice(0, 16));
    return {
      title,
      subtitle: `What Sentinode ${version} would have reported · times in ${this.times.zone}`,
      state: ["Replay", "info"],
      tiles: [
        [
          "Pages",
          alertCount.toLocaleString("en"),
          `would have woken someone, of ${counted(eventCount, "event")}`,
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
        [
          "Watches",
          String(watches.length),
          `${watches.filter(({ phase }) => phase === "learning").length || "none"} still learning at the end`,
        ],
      ],
      notices: notes.map((note) => [note, "info"]),
      sensors: sensorsOf(
        traces.map((trace) => rangeOf(asStates(trace, roles.find(({ name }) => name === trace.channel)?.states))),
        { channels: roles, watches },
      ).map((sensor) => ({
        ...sensor,
        trouble: paged.has(sensor.name) ? ["paged", "warning"] : undefined,
      })),
      ...{ now: to, edition: "", incidents: [], silences: [] },
    };
  }

  async incidents(query: IncidentQuery): Promise<IncidentPage> {
    const events = this.#report.events.map(({ event }) => event);
    const lister = new IncidentLister(query);
    for (const event of [...events].reverse()) if (!lister.add(event)) break;
    return lister.finish((id) => events.find((event) => event.id === id));
  }

  leftOut({ from, to }: Period): string | undefined {
    const stretches = this.#report.leftOut.filter((one) => one.to >= from && one.from <= to);
    const [events, pages] = (["events", "alerts"] as const).map((key) =>
      stretches.reduce((sum, one) => sum + one[key], 0),
    );
    if (events === 0) return undefined;
    return `This file leaves out up to ${counted(events, "event")} of this period, with ${counted(pages, "page")}. \`replay --json\` prints them all.`;
  }

  async traces(channels: string[], { from, to }: Period, most: number): Promise<Trace[]> {
    const traces = channels.flatMap((name) => this.#report.traces.find(({ channel }) => channel === name) ?? []);
    return traces.map((trace) => {
      // One point past each end carries the line to the edge.
      const points = trace.points.filter(
        (_, index, all) => (all[index + 1]?.[0] ?? Infinity) >= from && (all[index - 1]?.[0] ?? -Infinity) <= to,
      );
      if (trace.states || trace.expensive || points.length <= most) return { ...trace, points };
      const thinner = new Thinner(most);
      for (const point of points) thinner.addSummary(point[0], 1, lowOf(point), highOf(point), point[1]);
      const thinned = thinner.finish();
      return { ...trace, points: thinned.points, stepMs: Math.max(trace.stepMs, thinned.stepMs) };
    });
  }

  async detail(id: string): Promise<IncidentDetail | null> {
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
    const first = find(event.incident)?.event;
    const last = events.find((one) => one.event.resolved && one.event.incident === event.incident)?.event;
    const isOpen = first?.page && !last;
    const outcome = outcomeOf(event, { first, open: isOpen ? {} : undefined, resolution: () => last });
    const traces = await this.traces(channels, period, MOST_POINTS);
    const timeline = timelineOf(
      event.incident,
      events.map((one) => one.event),
    );
    return { event, explanation, outcome, picture: found.picture, ...period, traces, ...timeline };
  }
}
