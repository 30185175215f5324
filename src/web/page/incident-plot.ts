import { spanOf } from "../../display/event-detail.js";
import type { IncidentDetail } from "../../display/incident-detail.js";
import { DAY } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import { MOST_POINTS } from "../page-data.js";
import { Chart, fitIn, type Scene } from "./chart.js";
import { button, type Child, element, fill } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { dressed, isNear } from "./large-plot.js";
import { hasLanes } from "./layout.js";

/** So much of a plot up to now shows how things were before. */
const BEFORE = 0.25;

function keyOf(scene: Scene, { event, explanation }: IncidentDetail): Child[] {
  const entry = (mark: string, text: string): HTMLElement => element("span", "", element("i", mark), text);
  const [{ from, to }, { usual, limits = [] }] = [spanOf(event), scene.traces[0]];
  const hasAxis = !hasLanes(scene.traces);
  return [
    entry(`span ${event.severity}`, from < to ? "from onset to detection" : "detection"),
    hasAxis && limits.length > 0 && entry("limit", "limit"),
    hasAxis && usual && entry("usual", "usual range"),
    fitIn(scene).length > 0 && entry("level", "level before and after"),
    explanation?.onsetInterval && entry("interval", "when it most likely began"),
    ...scene.traces.map(({ expensive, channel }) => expensive && entry("dot", channel)),
  ];
}

/** An incident's readings up to now, or close around one of its events. */
export class IncidentPlot {
  readonly element: HTMLElement;
  readonly #feed: Feed;
  readonly #changed: () => void;
  readonly #chart: Chart;
  readonly #choices = element("nav", "choices");
  readonly #key = element("p", "key");
  #choice = { event: "", isClose: false };
  #drawn: { detail: IncidentDetail; period: Period } | undefined;

  constructor(feed: Feed, changed: () => void) {
    this.#feed = feed;
    this.#changed = changed;
    this.#chart = new Chart(feed.times);
    this.element = element("div", "", this.#chart.element, element("div", "bar", this.#key, this.#choices));
  }

  async draw(detail: IncidentDetail, { now, sensors }: Overview): Promise<void> {
    const { event, outcome, events } = detail;
    const isRecent = outcome.state === "open" || now - Date.parse((events.at(-1) ?? event).detectedAt) < DAY;
    if (this.#choice.event !== event.id) this.#choice = { event: event.id, isClose: !isRecent || !!this.#feed.whole };
    const { isClose } = this.#choice;
    const choice = (label: string, close: boolean): HTMLElement =>
      button("", label, () => this.#choose(close), close === isClose);
    fill(this.#choices, choice(this.#feed.whole ? "To the end" : "Up to now", false), choice("Around the event", true));
    const [onset, to] = [spanOf(events[0] ?? event).from, Math.max(now, spanOf(event).to)];
    const from = Math.max(
      this.#feed.whole?.from ?? 0,
      Math.floor(Math.min(detail.from, onset - BEFORE * (to - onset))),
    );
    const period = isClose ? { from: detail.from, to: Math.min(detail.to, to) } : { from, to };
    if (this.#drawn?.detail === detail && isNear(this.#drawn.period, period, MOST_POINTS / 4)) return;
    const names = detail.traces.map(({ channel }) => channel);
    const traces = dressed(await this.#feed.traces(names, period, MOST_POINTS), sensors);
    for (const [at, trace] of traces.entries()) trace.expensive ||= detail.traces[at].expensive;
    // The limit may have been edited since.
    const { limit } = event.evidence ?? {};
    if (traces[0] && event.type === "limit" && typeof limit === "number") traces[0].limits = [limit];
    const marked = events.filter(({ channels }) => channels.length > 0);
    const scene = {
      ...period,
      traces,
      events: isClose ? [event] : marked,
      subject: detail,
      endsAt: this.#endOf(detail),
    };
    this.#drawn = { detail, period };
    this.#chart.show(scene);
    fill(this.#key, ...keyOf(scene, detail));
  }

  /** The level that an event tells of holds only until its watch has more to say. */
  #endOf({ event, events }: IncidentDetail): number | undefined {
    const next = events.find(({ seq, watch }) => seq > event.seq && watch === event.watch);
    return next && spanOf(next).from;
  }

  #choose(isClose: boolean): void {
    this.#choice.isClose = isClose;
    this.#changed();
  }
}
