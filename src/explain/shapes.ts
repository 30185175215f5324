/** The shapes that a change can have, each fitted by least squares. */
import { meanOf } from "../math/series.js";

/** The series leaves its level at `start`. A ramp is level again, and a transient is over, at `end`. */
export interface Shape {
  kind: "step" | "ramp" | "transient";
  start: number;
  end: number;
  /** A transient that returns gradually, not at once. */
  fades?: boolean;
}

/** Points on either side of a change, and in a ramp, without which there is no telling. */
export const MARGIN = 3;
const LEAST_RAMP = 4;

/** The shape as a series of height 1. */
export function outline({ kind, start, end, fades }: Shape, count: number): Float64Array {
  const line = new Float64Array(count);
  for (let i = start; i < count; i++) {
    if (kind === "step") line[i] = 1;
    else if (kind === "ramp") line[i] = Math.min((i - start + 1) / (end - start), 1);
    else if (i < end) line[i] = fades ? (end - i) / (end - start) : 1;
  }
  return line;
}

/** Running sums, from which the squares that any shape explains come in constant time. */
export class ShapeFitter {
  readonly #count: number;
  readonly #sums: Float64Array;
  readonly #moments: Float64Array;

  constructor(values: Float64Array) {
    const mean = meanOf(values);
    this.#count = values.length;
    this.#sums = new Float64Array(values.length + 1);
    this.#moments = new Float64Array(values.length + 1);
    for (let i = 0; i < values.length; i++) {
      this.#sums[i + 1] = this.#sums[i] + values[i] - mean;
      this.#moments[i + 1] = this.#moments[i] + i * (values[i] - mean);
    }
  }

  /** The least-squares break in a level (Bai 1997). */
  step(margin: number = MARGIN): Shape {
    const n = this.#count;
    let [start, most] = [margin, -1];
    for (let at = margin; at <= n - margin; at++) {
      const explained = this.#sums[at] ** 2 / (at * (n - at));
      if (explained > most) [start, most] = [at, explained];
    }
    return { kind: "step", start, end: start };
  }

  /** The best ramp or transient, on a grid of at most 100 by 100 and then point by point around its best. */
  best(kind: "ramp" | "transient", fades: boolean = false): Shape {
    const n = this.#count;
    const last = kind === "ramp" ? n : n - MARGIN;
    const least = kind === "ramp" || fades ? LEAST_RAMP : MARGIN;
    const shape = { kind, start: MARGIN, end: Math.min(MARGIN + least, n), fades };
    let most = -1;
    const search = (from: number, to: number, endFrom: number, endTo: number, stride: number): void => {
      for (let start = Math.max(from, MARGIN); start <= to; start += stride) {
        for (let end = Math.min(endTo, last); end >= Math.max(endFrom, start + least); end -= stride) {
          const explained = this.explained(kind, start, end, fades);
          if (explained <= most) continue;
          most = explained;
          shape.start = start;
          shape.end = end;
        }
      }
    };
    const stride = Math.ceil(n / 100);
    search(0, n, 0, n, stride);
    search(shape.start - 2 * stride, shape.start + 2 * stride, shape.end - 2 * stride, shape.end + 2 * stride, 1);
    return shape;
  }

  /** The fall in the sum of squares that this shape brings. */
  explained(kind: "ramp" | "transient", start: number, end: number, fades: boolean = false): number {
    const length = end - start;
    const sum = this.#sums[end] - this.#sums[start];
    if (kind === "transient" && !fades) return sum ** 2 / (length - length ** 2 / this.#count);
    const moment = this.#moments[end] - this.#moments[start];
    const rest = fades ? 0 : this.#count - end;
    const along = fades ? (end * sum - moment) / length : (moment - (start - 1) * sum) / length - this.#sums[end];
    const total = (length + 1) / 2 + rest;
    const squares = ((length + 1) * (2 * length + 1)) / (6 * length) + rest;
    return along ** 2 / (squares - total ** 2 / this.#count);
  }
}
