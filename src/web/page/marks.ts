/** What is painted on a chart beside its lines. */
import type uPlot from "uplot";
import { spanOf } from "../../display/event-detail.js";
import type { Event } from "../../model/event.js";
import { gapOf, highOf, lowOf, type Point } from "../../model/trace.js";
import { colour, type Placed } from "./layout.js";

/** How near a click must be, in CSS pixels. */
const REACH = 10;

export function eventAt(plot: uPlot, events: Event[], left: number): Event | undefined {
  const distance = (event: Event): number => {
    const [from, to] = [spanOf(event).from, spanOf(event).to].map((time) => plot.valToPos(time, "x"));
    return left >= from && left <= to
      ? Math.min(REACH - 1, to - left)
      : Math.min(Math.abs(left - from), Math.abs(left - to));
  };
  return events.filter((event) => distance(event) < REACH).sort((a, b) => distance(a) - distance(b))[0];
}

export class Painter {
  readonly #plot: uPlot;
  readonly #pen: CanvasRenderingContext2D;
  readonly #pixel = devicePixelRatio;

  constructor(plot: uPlot) {
    this.#plot = plot;
    this.#pen = plot.ctx;
  }

  within(paint: (painter: Painter) => void): void {
    const { left, top, width, height } = this.#plot.bbox;
    this.#pen.save();
    this.#pen.beginPath();
    this.#pen.rect(left, top, width + 1, height);
    this.#pen.clip();
    paint(this);
    this.#pen.restore();
  }

  /** The extremes of thinned readings. */
  envelope({ trace, scale, place }: Placed): void {
    if (trace.expensive) return;
    const gap = gapOf(trace);
    const stretches: Point[][] = [];
    for (const [index, point] of trace.points.entries()) {
      if (index === 0 || point[0] - trace.points[index - 1][0] > gap) stretches.push([]);
      stretches.at(-1)?.push(point);
    }
    const pen = this.#pen;
    pen.fillStyle = colour("band");
    for (const points of stretches) {
      pen.beginPath();
      for (const point of points) pen.lineTo(this.#x(point[0]), this.#y(place(highOf(point)), scale));
      for (const point of points.reverse()) pen.lineTo(this.#x(point[0]), this.#y(place(lowOf(point)), scale));
      pen.fill();
      // A reading between two silences has no line to show it.
      if (points.length === 1) pen.fillRect(this.#x(points[0][0]) - 2, this.#y(place(points[0][1]), scale) - 2, 5, 5);
    }
  }

  usualRange({ trace: { usual }, scale }: Placed): void {
    if (!usual) return;
    const [bottom, top] = usual.map((end) => this.#y(end, scale));
    this.#pen.fillStyle = colour("usual");
    this.#pen.fillRect(this.#plot.bbox.left, top, this.#plot.bbox.width, bottom - top);
  }

  limits({ trace: { limits = [] }, scale }: Placed): void {
    const [pen, { left, width }] = [this.#pen, this.#plot.bbox];
    Object.assign(pen, { strokeStyle: colour("critical"), lineWidth: 1.5 * this.#pixel });
    pen.setLineDash([2 * this.#pixel, 3 * this.#pixel]);
    pen.beginPath();
    for (const limit of limits) {
      pen.moveTo(left, this.#y(limit, scale));
      pen.lineTo(left + width, this.#y(limit, scale));
    }
    pen.stroke();
  }

  /** An arrow at the edge for each reading that is off the plot. */
  wildOnes({ trace, scale, place, tame: [low, high] }: Placed): void {
    const [pen, size] = [this.#pen, 4.5 * this.#pixel];
    pen.fillStyle = colour("dots");
    for (const point of trace.points) {
      for (const up of [...(highOf(point) > high ? [1] : []), ...(lowOf(point) < low ? [-1] : [])]) {
        const [x, y] = [this.#x(point[0]), this.#y(place(up > 0 ? high : low), scale)];
        pen.beginPath();
        for (const [right, rise] of [
          [-1, 0],
          [1, 0],
          [0, 1.6],
        ])
          pen.lineTo(x + right * size, y - up * rise * size);
        pen.fill();
      }
    }
  }

  /** Spans that overlap are filled once, so that a busy stretch does not turn solid. */
  spans(events: Event[]): void {
    const { top, height } = this.#plot.bbox;
    const pen = this.#pen;
    for (const severity of ["info", "warning", "critical"]) {
      const spans = events.filter((event) => event.severity === severity).map(spanOf);
      pen.fillStyle = colour(`${severity}-tint`);
      pen.beginPath();
      for (const { from, to } of spans) pen.rect(this.#x(from), top, this.#x(to) - this.#x(from), height);
      pen.fill();
      pen.fillStyle = colour(severity);
      for (const { to } of spans) {
        const x = Math.round(this.#x(to));
        pen.globalAlpha = severity === "info" || spans.length > 20 ? 0.4 : 0.9;
        pen.fillRect(x - this.#pixel / 2, top, this.#pixel, height);
        pen.globalAlpha = 1;
        pen.beginPath();
        for (const [right, down] of [
          [-4, 0],
          [4, 0],
          [0, 6],
        ])
          pen.lineTo(x + right * this.#pixel, top + down * this.#pixel);
        pen.fill();
      }
    }
  }

  /** The fitted level, and the reading that raised the alarm. */
  levels(event: Event, fit: [number, number][]): void {
    const { from, to } = spanOf(event);
    const pen = this.#pen;
    pen.lineWidth = 1.5 * this.#pixel;
    pen.strokeStyle = colour("ink");
    pen.setLineDash([5 * this.#pixel, 4 * this.#pixel]);
    pen.beginPath();
    for (const [time, level] of fit) pen.lineTo(this.#x(time), this.#y(level, "y"));
    pen.stroke();
    if (typeof event.value !== "number") return;
    pen.setLineDash([]);
    pen.strokeStyle = colour(event.severity);
    pen.beginPath();
    pen.arc(this.#x(event.type === "spike" ? from : to), this.#y(event.value, "y"), 5 * this.#pixel, 0, 2 * Math.PI);
    pen.stroke();
  }

  onsetInterval(interval: [string, string]): void {
    const { top, height } = this.#plot.bbox;
    const [from, to] = interval.map((time) => this.#x(Date.parse(time)));
    const pixel = this.#pixel;
    this.#pen.fillStyle = colour("interval");
    this.#pen.fillRect(from, top + height - 8 * pixel, to - from, 4 * pixel);
    for (const x of [from, to]) this.#pen.fillRect(x - pixel, top + height - 12 * pixel, 2 * pixel, 12 * pixel);
  }

  #x(time: number): number {
    return this.#plot.valToPos(time, "x", true);
  }

  #y(value: number, scale: string): number {
    return this.#plot.valToPos(value, scale, true);
  }
}
