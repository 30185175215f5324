import { finderOf } from "../../display/incident-list.js";
import type { Sensor } from "../../display/sensors.js";
import { asStates } from "../../display/state-trace.js";
import { SECOND } from "../../model/duration.js";
import type { Event } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import { MOST_TRACES } from "../page-data.js";
import { arrange, button, byId, element, fill } from "./dom.js";
import type { Feed, Overview } from "./feed.js";
import { isNear, LargePlot } from "./large-plot.js";
import { SensorRow } from "./sensor-row.js";
import { SMALL_POINTS } from "./small-plot.js";

/** So many sensors are listed at first, and with each request for more. */
const A_PAGE = 200;
/** A device with more takes the whole width. A report with no more shows all its large plots, and so prints well. */
const FEW = 8;
const MOST_MARKED = 300;
const SMALL_KEEPS_MS = 30 * SECOND;
const RANKS = { critical: 3, warning: 2, info: 1, good: 0 };

const input = (id: string): HTMLInputElement => byId(id) as HTMLInputElement;
const rankOf = ({ trouble }: Sensor): number => (trouble ? RANKS[trouble[1]] : 0);
const byName = new Intl.Collator("en", { numeric: true }).compare;

/** By device. Devices in trouble come first, and in one that has many, so do its sensors in trouble. */
function grouped(sensors: Sensor[]): [device: string, sensors: Sensor[]][] {
  const groups = new Map<string, Sensor[]>();
  for (const sensor of sensors) if (!groups.get(sensor.group)?.push(sensor)) groups.set(sensor.group, [sensor]);
  for (const own of groups.values()) if (own.length > FEW) own.sort((a, b) => rankOf(b) - rankOf(a));
  const worst = new Map([...groups].map(([device, own]) => [device, Math.max(...own.map(rankOf))]));
  return [...groups].sort(([a], [b]) => Number(worst.get(b)) - Number(worst.get(a)) || byName(a, b));
}

/** Every device's sensors. Only those on the screen are plotted, so two thousand cost little more than twenty. */
export class SensorList {
  readonly #feed: Feed;
  readonly #zoom: (period: Period) => void;
  readonly #redraw: () => void;
  readonly #rows = new Map<string, SensorRow>();
  readonly #panels = new Map<string, HTMLElement>();
  readonly #sight: IntersectionObserver;
  #overview: Overview | undefined;
  #most = A_PAGE;
  #marks: { edition: string; period?: Period; events: Event[] } = { edition: "", events: [] };

  constructor(feed: Feed, zoom: (period: Period) => void, redraw: () => void) {
    this.#feed = feed;
    this.#zoom = zoom;
    this.#redraw = redraw;
    const look = (entries: IntersectionObserverEntry[]): void => {
      const sights = new Map(entries.map(({ target, isIntersecting }) => [target, isIntersecting]));
      for (const row of this.#rows.values()) row.isVisible = sights.get(row.element) ?? row.isVisible;
      redraw();
    };
    this.#sight = new IntersectionObserver(look, { rootMargin: "300px" });
    for (const id of ["find", "trouble"]) byId(id).addEventListener("input", () => this.#list(A_PAGE));
    byId("smooth").addEventListener("change", redraw);
  }

  show(overview: Overview): void {
    const isFirst = this.#overview === undefined;
    this.#overview = overview;
    this.#list(this.#most);
    if (!isFirst || !this.#feed.whole || overview.sensors.length > FEW) return;
    const expensive = overview.sensors.flatMap((sensor) => sensor.expensive ?? []);
    for (const [name, row] of this.#rows) if (!expensive.includes(name)) row.toggle();
  }

  async draw({ edition }: Overview, period: Period): Promise<void> {
    const due = [...this.#rows.values()].filter(({ isVisible }) => isVisible || this.#feed.whole);
    const open = due.filter(({ large }) => large);
    byId("legend").hidden = ![...this.#rows.values()].some(({ large }) => large);
    if (open.length > 0 && (edition !== this.#marks.edition || !isNear(this.#marks.period, period, 4))) {
      const { rows } = await this.#feed.incidents({ ...period, filter: "all", find: "", most: MOST_MARKED });
      this.#marks = { edition, period, events: rows.flatMap(({ events }) => events) };
    }
    for (const { large, sensor } of open)
      await large?.draw(sensor, period, this.#marks.events, input("smooth").checked);
    const old = due.filter(
      ({ small }) => !small || !isNear(small.period, period, SMALL_POINTS) || Date.now() - small.at > SMALL_KEEPS_MS,
    );
    for (let first = 0; first < old.length; first += MOST_TRACES) {
      const rows = old.slice(first, first + MOST_TRACES);
      const traces = await this.#feed.traces(
        rows.map(({ sensor }) => sensor.name),
        period,
        SMALL_POINTS,
      );
      for (const [at, row] of rows.entries())
        row.small = { trace: asStates(traces[at], row.sensor.states), period, at: Date.now() };
    }
    for (const row of due) row.drawSmall(period);
  }

  #list(most: number): void {
    this.#most = most;
    const { sensors = [], now = 0 } = this.#overview ?? {};
    const [finds, onlyTrouble] = [finderOf(input("find").value), input("trouble").checked];
    const found = sensors.filter(
      ({ name, label, group, trouble }) => (trouble || !onlyTrouble) && finds([name, label, group]),
    );
    const listed = new Set<string>();
    const panels = grouped(found).flatMap(([device, own]) => {
      const rows = own.slice(0, most - listed.size).map((sensor) => this.#rowOf(sensor, now));
      for (const { sensor } of rows) listed.add(sensor.name);
      return rows.length > 0 ? this.#panelOf(device, rows) : [];
    });
    arrange(byId("devices"), panels);
    for (const [device, panel] of this.#panels) if (!panel.isConnected) this.#panels.delete(device);
    for (const [name, row] of this.#rows) {
      if (listed.has(name)) continue;
      row.large?.destroy();
      this.#sight.unobserve(row.element);
      this.#rows.delete(name);
    }
    const left = found.length - listed.size;
    const none =
      sensors.length === 0
        ? "No sensor has given a reading yet."
        : onlyTrouble && input("find").value === ""
          ? "No sensor is in trouble."
          : "No sensor fits that.";
    fill(
      byId("more-sensors"),
      found.length === 0 && element("p", "empty", none),
      left > 0 &&
        button("more", `Show more, of ${left.toLocaleString("en")} left`, () => this.#list(this.#most + A_PAGE)),
    );
  }

  #rowOf(sensor: Sensor, now: number): SensorRow {
    let row = this.#rows.get(sensor.name);
    if (!row) {
      row = new SensorRow(() => new LargePlot(this.#feed, this.#zoom), this.#redraw);
      this.#rows.set(sensor.name, row);
      this.#sight.observe(row.element);
    }
    row.show(sensor, now);
    return row;
  }

  #panelOf(device: string, rows: SensorRow[]): HTMLElement {
    const panel =
      this.#panels.get(device) ?? element("section", "device panel", element("h3", "", device), element("ul"));
    this.#panels.set(device, panel);
    panel.classList.toggle("wide", rows.length > FEW);
    arrange(
      panel.lastElementChild as HTMLElement,
      rows.map((row) => row.element),
    );
    return panel;
  }
}
