/** What a report keeps of a replay, in flat memory: an outline of each channel, and every reading near an event. */

import { channelsOf, periodAround, spanOf } from "../display/event-detail.js";
import type { Event } from "../model/event.js";
import type { Period } from "../model/period.js";
import type { Picture } from "../model/picture.js";
import type { Channel } from "../model/reading.js";
import { highOf, lowOf, type Point, paceOf, Thinner, type Trace } from "../model/trace.js";

const OUTLINE_POINTS = 2000;
/** With many channels, their outlines share this many points. */
const ALL_OUTLINE_POINTS = 40_000;
const LEAST_OUTLINE_POINTS = 60;
/** How far detail can reach back from an event, and on past it. */
const RECENT_READINGS = 600;
export const MOST_DETAIL = 80_000;
export const MOST_LISTED = 2000;
const MOST_PICTURES = 100;

class Track {
  readonly outline: Thinner;
  /** Times and values by turns, in a ring. */
  readonly #recent = new Float64Array(2 * RECENT_READINGS);
  readonly #stretches: Point[][] = [];
  #seen = 0;
  /** The count of readings seen when the last was kept, and how far to go on keeping them. */
  #kept = 0;
  #keep = { until: Number.NEGATIVE_INFINITY, count: 0 };

  constructor(outlinePoints: number) {
    this.outline = new Thinner(outlinePoints);
  }

  /** Returns how many readings it kept in full. */
  add(time: number, value: number | string): number {
    const at = 2 * (this.#seen++ % RECENT_READINGS);
    this.#recent[at] = time;
    this.#recent[at + 1] = this.outline.add(time, value);
    return time <= this.#keep.until && this.#seen <= this.#keep.count ? this.#keepFrom(this.#seen - 1) : 0;
  }

  paceMs(): number | undefined {
    const count = Math.min(this.#seen, 21);
    return paceOf(Array.from({ length: count }, (_, index) => this.#point(this.#seen - count + index)[0]));
  }

  /** Returns how many readings it kept in full. */
  keep({ from, to }: Period): number {
    let first = Math.max(this.#kept, this.#seen - RECENT_READINGS);
    while (first < this.#seen && this.#point(first)[0] < from) first += 1;
    this.#keep = { until: Math.max(to, this.#keep.until), count: this.#seen + RECENT_READINGS };
    return this.#keepFrom(first);
  }

  stopKeeping(): void {
    this.#keep.count = 0;
  }

  /** The outline, with the readings themselves wherever they were kept. */
  finish(outlinePoints: number): Pick<Trace, "states" | "stepMs" | "points"> {
    this.outline.limit(outlinePoints);
    const { points, ...rest } = this.outline.finish();
    const detail = this.#stretches.flat();
    // A point that reaches past the detail stays if it holds an extreme that the detail lacks.
    const isCovered = (point: Point): boolean =>
      this.#stretches.some((stretch) => {
        if (point[0] < stretch[0][0] || point[0] > stretch[stretch.length - 1][0]) return false;
        return (
          stretch.some(([, value]) => value <= lowOf(point)) && stretch.some(([, value]) => value >= highOf(point))
        );
      });
    return { ...rest, points: [...points.filter((point) => !isCovered(point)), ...detail].sort((a, b) => a[0] - b[0]) };
  }

  #point(index: number): Point {
    const at = 2 * (index % RECENT_READINGS);
    return [Math.round(this.#recent[at]), this.#recent[at + 1]];
  }

  #keepFrom(first: number): number {
    if (first === this.#seen) return 0;
    if (first > this.#kept || this.#stretches.length === 0) this.#stretches.push([]);
    for (let index = first; index < this.#seen; index++) this.#stretches.at(-1)?.push(this.#point(index));
    this.#kept = this.#seen;
    return this.#seen - first;
  }
}

export class Recorder {
  readonly events: { event: Event; around: Period; picture?: Picture }[] = [];
  eventCount = 0;
  alertCount = 0;
  /** When detail ran out, if it did. */
  detailEndedAt: number | undefined;
  readonly #tracks = new Map<string, Track>();
  readonly #expensive: string[] = [];
  readonly #pictures = new Map<number, Picture>();
  #detail = 0;

  picture(seq: number, { layout, before, after }: Picture): void {
    if (!this.#pictures.has(seq) && this.#pictures.size >= MOST_PICTURES) return;
    const short = (pixels: number[]): number[] => pixels.map((pixel) => Number(pixel.toPrecision(5)));
    this.#pictures.set(
      seq,
      Object.assign(this.#pictures.get(seq) ?? {}, { layout, before: short(before), after: short(after) }),
    );
  }

  sample({ name, onDemand }: Channel, time: number, value: number | string): void {
    let track = this.#tracks.get(name);
    if (!track) {
      track = new Track(this.#outlinePoints());
      this.#tracks.set(name, track);
      if (onDemand) this.#expensive.push(name);
    }
    this.#spend(track.add(time, value), time);
  }

  event(event: Event): void {
    this.eventCount += 1;
    if (event.page) this.alertCount += 1;
    if (this.events.length === MOST_LISTED) return;
    const names = channelsOf(event);
    const paces = names.map((name) => this.#tracks.get(name)?.paceMs() ?? Infinity);
    const around = periodAround(event, Math.min(...paces) < Infinity ? Math.min(...paces) : undefined);
    this.events.push({ event, around, picture: this.#pictures.get(event.seq) });
    if (event.type === "explanation") return;
    for (const name of [...names, ...this.#expensive]) {
      if (this.detailEndedAt === undefined) this.#spend(this.#tracks.get(name)?.keep(around) ?? 0, spanOf(event).to);
    }
  }

  traces(channels: readonly Channel[]): Trace[] {
    return channels.map(({ name, unit, onDemand }) => ({
      ...{ channel: name, unit, expensive: onDemand || undefined },
      ...(this.#tracks.get(name)?.finish(this.#outlinePoints()) ?? { stepMs: 1, points: [] }),
    }));
  }

  #outlinePoints(): number {
    const share = Math.floor(ALL_OUTLINE_POINTS / (this.#tracks.size || 1));
    return Math.max(LEAST_OUTLINE_POINTS, Math.min(OUTLINE_POINTS, share));
  }

  #spend(points: number, time: number): void {
    this.#detail += points;
    if (this.#detail < MOST_DETAIL || this.detailEndedAt !== undefined) return;
    this.detailEndedAt = time;
    for (const track of this.#tracks.values()) track.stopKeeping();
  }
}
