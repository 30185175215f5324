/** Plots in a terminal, in Braille characters of two by four dots. */

import { type EventDetail, spanOf } from "../../display/event-detail.js";
import type { Period } from "../../model/period.js";
import { formatNumber } from "../../model/text.js";
import { gapOf, highOf, lowOf, type Trace } from "../../model/trace.js";
import { type Cell, type Colour, SEVERITY_COLOURS, widthOf } from "../table.js";
import { formatTime } from "../terminal.js";

const BLANK = 0x2800;
/** The bit of each dot, by column and then by row from the top. */
const DOTS = [
  [1, 2, 4, 64],
  [8, 16, 32, 128],
];
const MARGIN = 12;

function inMargin(label: string): string {
  const short = widthOf(label) > MARGIN - 2 ? `${[...label].slice(0, MARGIN - 3).join("")}…` : label;
  return `${" ".repeat(Math.max(0, MARGIN - 2 - widthOf(short)))}${short} `;
}

/** An event's traces, one above another, on one axis of time. */
export class TerminalPlot {
  readonly #detail: EventDetail;
  readonly #columns: number;
  readonly #period: Period;

  constructor(detail: EventDetail, width: number) {
    this.#detail = detail;
    this.#columns = Math.max(20, width - MARGIN - 1);
    const { from, to } = spanOf(detail.event);
    const times = detail.traces.flatMap(({ points }) => points.map(([time]) => time));
    this.#period = { from: Math.min(from, ...times), to: Math.max(from + 1, to, ...times) };
  }

  lines(): Cell[][] {
    const traces = this.#detail.traces.filter(({ points }) => points.length > 0);
    if (traces.length === 0) return [];
    const rows = traces.length === 1 ? 10 : traces.length === 2 ? 6 : 3;
    const plots = traces.flatMap((trace): Cell[][] => {
      const details = [trace.unit, trace.expensive && "expensive reads"].filter(Boolean).join(", ");
      const title: Cell[] = [" ".repeat(MARGIN), [trace.channel, "bold"], [details && ` (${details})`, "dim"]];
      return [title, ...(trace.states ? this.#strips(trace, trace.states) : this.#curve(trace, rows))];
    });
    return [...plots, ...this.#axis()];
  }

  /** In dots. */
  #x(time: number): number {
    const { from, to } = this.#period;
    return Math.round(Math.min(1, Math.max(0, (time - from) / (to - from))) * (2 * this.#columns - 1));
  }

  #column(time: number): number {
    return this.#x(time) >> 1;
  }

  #curve(trace: Trace, rows: number): Cell[][] {
    const { points } = trace;
    const [low, high] = [Math.min(...points.map(lowOf)), Math.max(...points.map(highOf))];
    const yOf = (value: number): number =>
      high > low ? Math.round(((high - value) / (high - low)) * (4 * rows - 1)) : 2 * rows;
    const grid = Array.from({ length: rows }, () => new Uint8Array(this.#columns));
    const stroke = (x: number, one: number, other: number): void => {
      for (let y = Math.min(one, other); y <= Math.max(one, other); y++) grid[y >> 2][x >> 1] |= DOTS[x & 1][y & 3];
    };
    const gap = gapOf(trace);
    for (const [index, point] of points.entries()) {
      const [x, y] = [this.#x(point[0]), yOf(point[1])];
      stroke(x, yOf(highOf(point)), yOf(lowOf(point)));
      const last = points[index - 1];
      if (trace.expensive || !last || point[0] - last[0] > gap) continue;
      const [lastX, lastY] = [this.#x(last[0]), yOf(last[1])];
      const along = (at: number): number => Math.round(lastY + ((y - lastY) * (at - lastX)) / (x - lastX));
      if (x === lastX) stroke(x, lastY, y);
      for (let at = lastX + 1; at <= x; at++) stroke(at, along(at - 1), along(at));
    }
    return grid.map((cells, row) => {
      const value = row === 0 ? high : row === rows - 1 ? low : undefined;
      const marks = [...cells].map((bits) => (bits ? String.fromCharCode(BLANK + bits) : " "));
      return this.#row(value === undefined ? "" : formatNumber(value, high - low || value), marks);
    });
  }

  #strips(trace: Trace, states: string[]): Cell[][] {
    const { points } = trace;
    const gap = gapOf(trace);
    const strips = states.map(() => Array<string>(this.#columns).fill(" "));
    for (const [index, [time, state]] of points.entries()) {
      const next = points[index + 1]?.[0] ?? time;
      const start = this.#column(time);
      strips[state].fill("█", start, Math.max(start + 1, next - time > gap ? 0 : this.#column(next)));
    }
    return strips.map((marks, index) => this.#row(states[index], marks));
  }

  #row(label: string, marks: string[]): Cell[] {
    const { event } = this.#detail;
    const span = spanOf(event);
    const [onset, detection] = [this.#column(span.from), this.#column(span.to)];
    const part = (from: number, to: number, colour: Colour): Cell => [marks.slice(from, to).join(""), colour];
    for (const column of [onset, detection]) if (marks[column] === " ") marks[column] = "┊";
    return [
      [`${inMargin(label)}${label ? "┤" : "│"}`, "dim"],
      part(0, onset, "cyan"),
      part(onset, detection + 1, SEVERITY_COLOURS[event.severity]),
      part(detection + 1, marks.length, "cyan"),
    ];
  }

  #axis(): Cell[][] {
    const { event, explanation } = this.#detail;
    const { from, to } = spanOf(event);
    const rule = Array<string>(this.#columns).fill("─");
    const interval = explanation?.onsetInterval?.map((time) => this.#column(Date.parse(time)));
    if (interval) rule.fill("═", interval[0], interval[1] + 1);
    rule[this.#column(from)] = "△";
    rule[this.#column(to)] = "▲";
    const [start, end] = [formatTime(this.#period.from), formatTime(this.#period.to)];
    const key = [rule.includes("△") && "△ began", "▲ detected", rule.includes("═") && "═ onset, 95%"];
    const indent = " ".repeat(MARGIN);
    return [
      [`${indent.slice(1)}└${rule.join("")}`],
      [[`${indent}${start} ${end.padStart(this.#columns - start.length - 1)}`, "dim"]],
      [[`${indent}${key.filter(Boolean).join("   ")}`, "dim"]],
    ];
  }
}
