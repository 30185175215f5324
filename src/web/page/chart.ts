import uPlot from "uplot";
import { fitOf } from "../../display/event-detail.js";
import type { Event } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import { withUnit } from "../../model/text.js";
import { gapOf, highOf, lowOf, type Trace } from "../../model/trace.js";
import { element, linkTo } from "./dom.js";
import { colour, dataOf, formatTicks, hasLanes, labelsOf, type Placed, placeAll, rangeOf, seriesOf } from "./layout.js";
import { eventAt, Painter } from "./marks.js";
import type { Times } from "./times.js";

export interface Scene extends Period {
  traces: Trace[];
  events: Event[];
  isSmoothed?: boolean;
  /** The one event that the chart is about. */
  subject?: { event: Event; explanation?: Event };
  /** Where the level that it tells of stops holding. */
  endsAt?: number;
}

const LANE_HEIGHT = 22;
const LEAST_ZOOM_MS = 100;
const LEAST_SWIPE = 16;
const dark = matchMedia("(prefers-color-scheme: dark)");

/** Whether an event's levels are on the first trace's axis. */
function hasLevels({ traces, subject }: Scene): boolean {
  const index = traces.findIndex(({ channel }) => channel === subject?.event.channels[0]);
  return !labelsOf(traces) && placeAll(traces)[index]?.scale === "y";
}

/** A level that lies off the plot is not one of these readings, but of a rate or a residual. */
export function fitIn(scene: Scene): [number, number][] {
  if (!scene.subject || !hasLevels(scene)) return [];
  const fit = fitOf(scene.subject.event, scene.subject.explanation, { from: scene.from, to: scene.endsAt ?? scene.to });
  const [low, high] = rangeOf(placeAll(scene.traces, true), "y");
  return fit.some(([, level]) => level >= low && level <= high) ? fit : [];
}

function valueAt(trace: Trace, time: number, reachMs: number): string | undefined {
  const away = ([at]: number[]): number => Math.abs(at - time);
  const nearest = trace.points.reduce((best, point) => (away(point) < away(best) ? point : best), trace.points[0]);
  if (!nearest || away(nearest) > (trace.expensive ? reachMs : Math.max(reachMs, gapOf(trace) / 2))) return undefined;
  const [mean, low, high] = [nearest[1], lowOf(nearest), highOf(nearest)].map((value) => Number(value.toPrecision(12)));
  return trace.states?.[nearest[1]] ?? withUnit(low < high ? `${mean} (${low} to ${high})` : String(mean), trace.unit);
}

export class Chart {
  readonly element = element("div", "chart");
  readonly #readout = element("div", "readout");
  readonly #empty = element("p", "empty over", "No readings in this period");
  readonly #times: Times;
  readonly #zoom: ((period: Period) => void) | undefined;
  readonly #resizing = new ResizeObserver(() => this.#plot?.setSize(this.#size()));
  readonly #repaint = (): void => this.#plot?.redraw(true, true);
  #plot: uPlot | undefined;
  #scene!: Scene;
  #placed: Placed[] = [];
  #shape = "";

  /** With `zoom`, a drag picks a period and a click opens an event. */
  constructor(times: Times, zoom?: (period: Period) => void) {
    this.#times = times;
    this.#zoom = zoom;
    this.#readout.hidden = true;
    this.#resizing.observe(this.element);
    dark.addEventListener("change", this.#repaint);
  }

  show(scene: Scene): void {
    const { traces } = scene;
    this.#scene = scene;
    this.#placed = placeAll(traces, scene.subject?.event.value !== undefined);
    const shape = JSON.stringify([
      labelsOf(traces),
      this.#placed.map((one) => [one.scale, seriesOf(one, false).points]),
    ]);
    if (shape === this.#shape) this.#plot?.setData(dataOf(this.#placed, this.#scene.isSmoothed));
    else this.#build();
    this.#shape = shape;
    this.#empty.hidden = traces.some(({ points }) => points.length > 0);
  }

  destroy(): void {
    this.#resizing.disconnect();
    dark.removeEventListener("change", this.#repaint);
    this.#plot?.destroy();
  }

  #size(): { width: number; height: number } {
    return { width: this.element.clientWidth, height: this.element.clientHeight };
  }

  #build(): void {
    const { traces } = this.#scene;
    this.#plot?.destroy();
    this.element.replaceChildren(this.#readout, this.#empty);
    this.element.style.height = `${40 + LANE_HEIGHT * (labelsOf(traces)?.length ?? 0)}px`;
    this.element.style.flexBasis = this.element.style.height;
    const valueScale = (key: Placed["scale"]): uPlot.Scale => ({ range: () => rangeOf(this.#placed, key) });
    const options: uPlot.Options = {
      ...this.#size(),
      ms: 1,
      tzDate: (time) => uPlot.tzDate(new Date(time), this.#times.zone),
      padding: [8, 28, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: this.#zoom !== undefined, setScale: false, dist: 6 } },
      scales: {
        x: { range: () => [this.#scene.from, this.#scene.to] },
        y: valueScale("y"),
        other: valueScale("other"),
      },
      axes: this.#axes(),
      series: [{}, ...this.#placed.map((one) => seriesOf(one, hasLanes(traces)))],
      hooks: {
        drawAxes: [(plot) => new Painter(plot).within((painter) => this.#paintUnder(painter))],
        draw: [(plot) => new Painter(plot).within((painter) => this.#paintOver(painter))],
        setCursor: [(plot) => this.#point(plot)],
        setSelect: [(plot) => this.#selected(plot)],
      },
    };
    const plot = new uPlot(options, dataOf(this.#placed, this.#scene.isSmoothed), this.element);
    plot.over.addEventListener("click", ({ offsetX }) => {
      const event = this.#zoom && eventAt(plot, this.#scene.events, offsetX);
      if (event) location.hash = linkTo(event.id);
    });
    if (this.#zoom) this.#followTouch(plot);
    this.#plot = plot;
  }

  /** uPlot follows only a mouse. A finger that moves up or down is left to the browser, which cancels it here. */
  #followTouch(plot: uPlot): void {
    let start: number | undefined;
    const select = (left: number, width: number, isDone: boolean): void =>
      plot.setSelect({ left, width, top: 0, height: plot.over.clientHeight }, isDone);
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"] as const) {
      plot.over.addEventListener(type, ({ pointerType, clientX }) => {
        if (pointerType !== "touch") return;
        const at = Math.min(Math.max(clientX - plot.over.getBoundingClientRect().left, 0), plot.over.clientWidth);
        if (type === "pointerdown") start = at;
        const width = type === "pointercancel" || start === undefined ? 0 : Math.abs(at - start);
        select(Math.min(at, start ?? at), width < LEAST_SWIPE ? 0 : width, type === "pointerup");
      });
    }
  }

  #axes(): uPlot.Axis[] {
    const font = `11px ${colour("font")}`;
    const common = {
      font,
      stroke: () => colour("soft"),
      ticks: { show: false },
      grid: { stroke: () => colour("grid"), width: 1 },
    };
    const size: uPlot.Axis.Size = ({ ctx }, labels) => {
      ctx.save();
      ctx.font = font;
      const widths = (labels ?? []).map((label) => ctx.measureText(label).width);
      ctx.restore();
      return Math.max(24, ...widths) + 10;
    };
    const values: uPlot.Axis = {
      ...common,
      size,
      space: 30,
      values: (_, ticks, _axis, _space, step) => formatTicks(ticks, step),
    };
    const labels = labelsOf(this.#scene.traces);
    const hasOther = this.#placed.some(({ scale }) => scale === "other");
    return [
      { ...common, size: 26, space: 78, values: (_, ticks, _axis, _space, step) => this.#times.ticks(ticks, step) },
      labels ? { ...common, size, splits: () => labels.map((_, index) => index), values: () => labels } : values,
      { ...values, show: hasOther, scale: "other", side: 1, grid: { show: false }, stroke: () => colour("dots") },
    ];
  }

  #paintUnder(painter: Painter): void {
    if (!hasLanes(this.#scene.traces) && this.#placed[0]) painter.usualRange(this.#placed[0]);
    painter.spans(this.#scene.events);
    for (const one of this.#placed) painter.envelope(one);
  }

  #paintOver(painter: Painter): void {
    const { subject } = this.#scene;
    for (const one of this.#placed) painter.wildOnes(one);
    if (!labelsOf(this.#scene.traces) && this.#placed[0]) painter.limits(this.#placed[0]);
    if (subject && hasLevels(this.#scene)) painter.levels(subject.event, fitIn(this.#scene));
    if (subject?.explanation?.onsetInterval) painter.onsetInterval(subject.explanation.onsetInterval);
  }

  #point(plot: uPlot): void {
    const { left = -1 } = plot.cursor;
    this.#readout.hidden = left < 0;
    if (left < 0) return;
    const { traces, events } = this.#scene;
    const time = plot.posToVal(left, "x");
    const event = this.#zoom && eventAt(plot, events, left);
    const values = traces.flatMap((trace) => {
      const value = valueAt(trace, time, plot.posToVal(left + 4, "x") - time);
      return value === undefined ? [] : traces.length > 1 ? `${trace.channel}: ${value}` : value;
    });
    this.#readout.textContent = [this.#times.full(time), ...values, ...(event ? [event.summary] : [])].join("\n");
    const isLeft = left > plot.over.clientWidth / 2;
    Object.assign(this.#readout.style, { left: isLeft ? `${plot.over.offsetLeft}px` : "", right: isLeft ? "" : "0" });
    plot.over.style.cursor = event ? "pointer" : "";
  }

  #selected(plot: uPlot): void {
    const { left, width } = plot.select;
    const [from, to] = [left, left + width].map((place) => Math.round(plot.posToVal(place, "x")));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (to - from >= LEAST_ZOOM_MS) this.#zoom?.({ from, to });
  }
}
