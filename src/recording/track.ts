/** One channel of a report: an outline of the whole, with close-ups where they were asked for. */
import type { Period } from "../model/period.js";
import { highOf, lowOf, type Point, paceOf, Thinner, type Trace } from "../model/trace.js";
import type { CloseUp, CloseUps, Sample } from "./close-ups.js";

/** How many readings a close-up can reach back from its event, and on past it. */
const REACH = 600;
const RING = 2 * REACH + 1;

/** The stretches that some close-up covers, in order. */
function coverOf(closeUps: readonly CloseUp[]): Period[] {
  const cover: Period[] = [];
  const spans = closeUps.map(({ readings }) => ({ from: readings[0][0], to: readings[readings.length - 1][0] }));
  for (const span of spans.sort((a, b) => a.from - b.from)) {
    const last = cover.at(-1);
    if (last && span.from <= last.to) last.to = Math.max(last.to, span.to);
    else cover.push(span);
  }
  return cover;
}

/**
 * Within a close-up, a point of the outline would blur a step. It stays only where its step of time has no reading, lest
 * that look like a silence, and it moves out of the close-up if it holds an extreme from beside it.
 */
function joined(outline: Point[], stepMs: number, closeUps: readonly CloseUp[]): Point[] {
  const cover = coverOf(closeUps);
  const readings = closeUps
    .flatMap((closeUp) => closeUp.readings)
    .sort((a, b) => a[0] - b[0])
    .filter(([time, value], at, all) => time !== all[at - 1]?.[0] || value !== all[at - 1][1]);
  const ranges = new Map<number, [low: number, high: number]>();
  for (const [time, value] of readings) {
    const [low, high] = ranges.get(Math.floor(time / stepMs)) ?? [value, value];
    ranges.set(Math.floor(time / stepMs), [Math.min(low, value), Math.max(high, value)]);
  }
  const kept = outline.flatMap((point): Point[] => {
    const step = Math.floor(point[0] / stepMs);
    const range = ranges.get(step);
    const at = cover.findIndex(({ from, to }) => point[0] >= from && point[0] <= to);
    if (at < 0 || !range) return [point];
    if (lowOf(point) >= range[0] && highOf(point) <= range[1]) return [];
    const [before, after] = [
      [Math.max(step * stepMs, cover[at - 1]?.to ?? -Infinity), cover[at].from],
      [cover[at].to, Math.min((step + 1) * stepMs, cover[at + 1]?.from ?? Infinity)],
    ];
    const [from, to] = before[1] - before[0] > after[1] - after[0] ? before : after;
    return to > from ? [point.with(0, Math.round((from + to) / 2)) as Point] : [];
  });
  return [...kept, ...readings].sort((a, b) => a[0] - b[0]);
}

export class Track {
  readonly #outline: Thinner;
  /** Times and values by turns, in a ring. */
  readonly #recent = new Float64Array(2 * RING);
  #seen = 0;
  /** Each close-up, with the budget that it is paid from. */
  readonly #closeUps = new Map<CloseUp, CloseUps>();
  /** Those whose period has yet to go by, oldest first, with the count of readings at their event. */
  readonly #waiting = new Map<CloseUp, number>();

  constructor(outlinePoints: number) {
    this.#outline = new Thinner(outlinePoints);
  }

  add(time: number, value: number | string): void {
    const at = 2 * (this.#seen++ % RING);
    this.#recent[at] = time;
    this.#recent[at + 1] = this.#outline.add(time, value);
    if (this.#waiting.size === 0) return;
    for (const [closeUp, seen] of this.#waiting) {
      if (time <= closeUp.to && this.#seen < seen + REACH) break;
      this.#fill(closeUp, seen);
    }
  }

  paceMs(): number | undefined {
    const count = Math.min(this.#seen, 21);
    return paceOf(Array.from({ length: count }, (_, index) => this.#sample(this.#seen - count + index)[0]));
  }

  /** Returns what gives the close-up up again. */
  closeUp(period: Period, budget: CloseUps): () => void {
    const closeUp: CloseUp = { ...period, readings: [] };
    this.#closeUps.set(closeUp, budget);
    this.#waiting.set(closeUp, this.#seen);
    return () => {
      this.#closeUps.delete(closeUp);
      this.#waiting.delete(closeUp);
      budget.release(closeUp);
    };
  }

  /** No more readings will come, so the close-ups that wait take what there is. */
  end(): void {
    for (const [closeUp, seen] of this.#waiting) this.#fill(closeUp, seen);
  }

  trace(outlinePoints: number): Pick<Trace, "states" | "stepMs" | "points"> {
    this.#outline.limit(outlinePoints);
    const { points, ...rest } = this.#outline.finish();
    const closeUps = [...this.#closeUps.keys()].filter(({ readings }) => readings.length > 0);
    return { ...rest, points: joined(points, rest.stepMs, closeUps) };
  }

  #sample(index: number): Sample {
    const at = 2 * (index % RING);
    return [Math.round(this.#recent[at]), this.#recent[at + 1]];
  }

  #fill(closeUp: CloseUp, seen: number): void {
    const readings: Sample[] = [];
    for (let index = Math.max(0, seen - REACH); index < this.#seen; index++) {
      const time = this.#recent[2 * (index % RING)];
      if (time >= closeUp.from && time <= closeUp.to) readings.push(this.#sample(index));
    }
    this.#waiting.delete(closeUp);
    this.#closeUps.get(closeUp)?.fill(
      closeUp,
      readings.sort((a, b) => a[0] - b[0]),
    );
  }
}
