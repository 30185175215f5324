/** A day's traces and events as its digest. */
import { quantileOf } from "../../math/series.js";
import type { Digest, DigestSeries } from "../../model/digest.js";
import { SECOND } from "../../model/duration.js";
import type { Event } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import type { Role } from "../../model/status.js";
import { highOf, lowOf, type Trace } from "../../model/trace.js";
import { risesOf } from "../totals.js";
import { cyclesOf } from "./cycles.js";
import { knotsOf } from "./knots.js";

export const DAY_POINTS = 1600;
const MOST_STATES = 4;

/** To about a thousandth of the range. */
function rounder(range: number): (value: number) => number {
  const places = range > 0 ? Math.ceil(2.5 - Math.log10(range)) : 12;
  return (value) => Number(Number(places > 20 ? value : value.toFixed(Math.max(places, 0))).toPrecision(14)) + 0;
}

function seriesOf({ points, unit }: Trace, from: number, role: Role | undefined, before?: number): DigestSeries {
  const [seconds, values] = [points.map(([time]) => (time - from) / SECOND), points.map(([, value]) => value)];
  const [min, max] = [Math.min(...points.map(lowOf)), Math.max(...points.map(highOf))];
  // One wild reading must not cost the others their digits.
  const round = rounder(quantileOf(values, 0.98) - quantileOf(values, 0.02) || max - min);
  const fitted = knotsOf(seconds, values, max - min).map(([time, value]): [number, number] => [
    Math.floor(time),
    round(Math.min(Math.max(value, min), max)),
  ]);
  const knots = fitted.filter(([time], at) => time !== fitted[at + 1]?.[0]);
  const series = { knots, min: Number(min.toPrecision(12)), max: Number(max.toPrecision(12)), unit };
  if (role === "total")
    return {
      ...series,
      used: Number(
        risesOf(points, before)
          .reduce((a, b) => a + b)
          .toPrecision(7),
      ),
    };
  return role === "measurement" || role === undefined ? { ...series, ...cyclesOf(seconds, values) } : series;
}

function sharesOf({ points, states = [] }: Trace): Record<string, number> {
  const shares = states.map((state, index): [string, number] => [
    state,
    Math.round((100 * points.filter(([, value]) => value === index).length) / points.length) / 100,
  ]);
  return Object.fromEntries(shares.sort((a, b) => b[1] - a[1]).slice(0, MOST_STATES));
}

export class DigestMaker {
  readonly day: Period;
  readonly #series: [string, DigestSeries][] = [];
  readonly #states: [string, Record<string, number>][] = [];
  #pages = 0;
  #familiar = 0;

  constructor(day: Period) {
    this.day = day;
  }

  /** `before` is a total's last value of the day before. */
  addTrace(trace: Trace, role: Role | undefined, before?: number): void {
    if (trace.points.length === 0) return;
    if (trace.states) this.#states.push([trace.channel, sharesOf(trace)]);
    else this.#series.push([trace.channel, seriesOf(trace, this.day.from, role, before)]);
  }

  addEvent({ page, familiar, evidence }: Event): void {
    if (page) this.#pages += 1;
    if (familiar) this.#familiar += 1 + Number(evidence?.untold ?? 0);
  }

  /** Undefined for a day without readings. */
  finish(): Digest | undefined {
    if (this.#series.length + this.#states.length === 0) return undefined;
    const [from, to] = [this.day.from, this.day.to].map((time) => new Date(time).toISOString());
    const states = this.#states.length > 0 ? Object.fromEntries(this.#states) : undefined;
    return {
      type: "digest",
      v: 1,
      from,
      to,
      series: Object.fromEntries(this.#series),
      states,
      pages: this.#pages,
      familiar: this.#familiar,
    };
  }
}
