import { namesOf, type Sensor } from "../../display/sensors.js";
import { asStates } from "../../display/state-trace.js";
import type { Event } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import { listNames } from "../../model/text.js";
import type { Trace } from "../../model/trace.js";
import { MOST_POINTS } from "../page-data.js";
import { Chart, type Scene } from "./chart.js";
import { element, fill } from "./dom.js";
import type { Feed } from "./feed.js";

/** Gives the traces what the overview knows of their sensors. */
export function dressed(traces: Trace[], sensors: readonly Sensor[]): Trace[] {
  const [first] = traces.map(({ channel }) => sensors.find(({ name }) => name === channel));
  return traces.map((trace) => {
    const { usual, limits, states } = sensors.find(({ name }) => name === trace.channel) ?? {};
    const expensive = trace.expensive || first?.expensive?.includes(trace.channel);
    return asStates({ ...trace, usual, limits, expensive }, states);
  });
}

/** A period that has moved by less than a point is not worth asking for again. */
export const isNear = (a: Period | undefined, b: Period, points: number): boolean =>
  a !== undefined && Math.max(Math.abs(a.from - b.from), Math.abs(a.to - b.to)) <= (b.to - b.from) / points;

/** One sensor with its events and what watches it. */
export class LargePlot {
  readonly element: HTMLElement;
  readonly #caption = element("p", "soft");
  readonly #chart: Chart;
  readonly #feed: Feed;
  #scene: Scene | undefined;
  #events: Event[] | undefined;

  constructor(feed: Feed, zoom: (period: Period) => void) {
    this.#feed = feed;
    this.#chart = new Chart(feed.times, zoom);
    this.element = element("div", "card", this.#chart.element, this.#caption);
  }

  async draw(sensor: Sensor, period: Period, events: Event[], isSmoothed: boolean): Promise<void> {
    const { name, watches, expensive = [] } = sensor;
    fill(this.#caption, watches.length > 0 ? `Watched by ${listNames(watches, 8)}` : "Not watched");
    const isSame = events === this.#events && this.#scene?.isSmoothed === isSmoothed;
    if (isSame && isNear(this.#scene, period, MOST_POINTS)) return;
    const traces = dressed(await this.#feed.traces([name, ...expensive], period, MOST_POINTS), [sensor]);
    const names = [...namesOf(name), ...expensive];
    const own = events.filter(({ channels }) => channels.some((one) => names.includes(one)));
    this.#events = events;
    this.#scene = { ...period, traces, isSmoothed, events: own };
    this.#chart.show(this.#scene);
  }

  destroy(): void {
    this.#chart.destroy();
    this.element.remove();
  }
}
