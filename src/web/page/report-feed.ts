import { channelsOf, type EventDetail, explains, outcomeOf, spanOf, widened } from "../../display/event-detail.js";
import { formatDuration } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import { highOf, lowOf, Thinner, type Trace } from "../../model/trace.js";
import { type EventPage, MOST_POINTS, type Report } from "../page-data.js";
import { counted } from "./dom.js";
import { type Feed, type Overview, usualIn, watchTile } from "./feed.js";
import { Times } from "./times.js";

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
    const { events, eventCount, watches } = this.#report;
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
    // A report that lists only its first events may have left the resolution out.
    const isOpen = first?.page && !last && events.length === eventCount;
    const outcome = outcomeOf(event, { first, open: isOpen ? {} : undefined, resolution: () => last });
    const traces = await this.traces(channels, period);
    return { event, explanation, outcome, picture: found.picture, ...period, traces };
  }
}
