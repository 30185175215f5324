import type { Period } from "../../model/period.js";
import { type Judge, judgeOf } from "./range.js";
import { BASES, type Basis, type Day, type DayFigures, type Figures, type RecordLimit } from "./types.js";

const MOST_TEXTS = 4;

/** A part of one day, in which the limits stay the same. */
export interface Slot extends Period {
  day: DayFigures;
  judge: Judge;
}

const coarser = (a: Basis, b: Basis): Basis => (BASES.indexOf(a) > BASES.indexOf(b) ? a : b);

export function addValues(into: Figures, count: number, min: number, max: number, mean: number): void {
  into.count += count;
  if (into.min === undefined || min < into.min) into.min = min;
  if (into.max === undefined || max > into.max) into.max = max;
  into.mean = (into.mean ?? 0) + ((mean - (into.mean ?? 0)) * count) / into.count;
}

export function addText(into: DayFigures, text: string): void {
  into.count += 1;
  into.texts ??= [];
  if (into.texts.length < MOST_TEXTS && !into.texts.includes(text)) into.texts.push(text);
}

export function addBasis(into: Figures, basis: Basis): void {
  into.basis = coarser(into.basis, basis);
}

/** One channel's days, cut at each change of its limits. */
export class Calendar {
  readonly days: DayFigures[] = [];
  readonly #slots: Slot[] = [];
  /** Readings come in order, so the next is mostly in the slot of the last. */
  #at = 0;

  constructor(days: readonly Day[], limits: readonly RecordLimit[], states: Record<number, string> | undefined) {
    const changes = [...new Set(limits.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
    const judges = new Map<string, Judge>();
    for (const { date, from, to } of days) {
      const day: DayFigures = { date, count: 0, gapMs: 0, basis: "readings" };
      const edges = [from, ...changes.filter((time) => time > from && time < to), to];
      for (const [at, end] of edges.slice(1).entries()) {
        const inForce = limits.filter((one) => one.from <= edges[at] && edges[at] < one.to);
        if (inForce.length > 0) day.outOfRange ??= { leastMs: 0, mostMs: 0 };
        const key = inForce.map((one) => limits.indexOf(one)).join();
        const judge = judges.get(key) ?? judgeOf(inForce, states);
        judges.set(key, judge);
        this.#slots.push({ from: edges[at], to: end, day, judge });
      }
      this.days.push(day);
    }
  }

  slotAt(time: number): Slot | undefined {
    const slot = this.#slots[this.#seek(time)];
    return time >= slot.from && time < slot.to ? slot : undefined;
  }

  /** Calls `see` with each slot that a time touches, and how much of the time lies in it. */
  share(from: number, to: number, see: (slot: Slot, ms: number) => void): void {
    for (let at = this.#seek(from); at < this.#slots.length && this.#slots[at].from < to; at++) {
      const slot = this.#slots[at];
      const ms = Math.min(to, slot.to) - Math.max(from, slot.from);
      if (ms > 0) see(slot, ms);
    }
  }

  /** Rounds the days' estimates to whole numbers, and adds them up. */
  close(): Figures {
    const total: Figures = { count: 0, gapMs: 0, basis: "readings" };
    for (const day of this.days) {
      const { count, min, max, mean, outOfRange } = day;
      if (min === undefined || max === undefined || mean === undefined) total.count += count;
      else addValues(total, count, min, max, mean);
      Object.assign(day, { count: Math.round(count), gapMs: Math.round(day.gapMs) });
      total.gapMs += day.gapMs;
      addBasis(total, day.basis);
      if (!outOfRange) continue;
      total.outOfRange ??= { leastMs: 0, mostMs: 0 };
      for (const end of ["leastMs", "mostMs"] as const) {
        outOfRange[end] = Math.round(outOfRange[end]);
        total.outOfRange[end] += outOfRange[end];
      }
    }
    return { ...total, count: Math.round(total.count) };
  }

  #seek(time: number): number {
    while (this.#at > 0 && time < this.#slots[this.#at].from) this.#at -= 1;
    while (this.#at < this.#slots.length - 1 && time >= this.#slots[this.#at].to) this.#at += 1;
    return this.#at;
  }
}
