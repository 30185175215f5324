/** The readings around events, within a budget that they share equally. */
import type { Period } from "../model/period.js";

export type Sample = [time: number, value: number];

/** One channel around one event. It has no readings until its period has gone by. */
export interface CloseUp extends Period {
  readings: Sample[];
}

/** The two ends, and the two corners of a step. */
const LEAST_READINGS = 4;

/**
 * The `most` readings that give the shape: from the two ends on, always the one that is furthest from the line so far
 * (Douglas and Peucker 1973). Unlike means, these keep a step a step and a spike a spike.
 */
export function cornersOf(readings: Sample[], most: number): Sample[] {
  if (readings.length <= most) return readings;
  const stretchOf = (from: number, to: number): { from: number; to: number; corner: number; distance: number } => {
    const [[start, level], [end, last]] = [readings[from], readings[to]];
    const [slope, stretch] = [(last - level) / (end - start || 1), { from, to, corner: from, distance: -1 }];
    for (let at = from + 1; at < to; at++) {
      const distance = Math.abs(readings[at][1] - level - slope * (readings[at][0] - start));
      if (distance <= stretch.distance) continue;
      stretch.corner = at;
      stretch.distance = distance;
    }
    return stretch;
  };
  const stretches = [stretchOf(0, readings.length - 1)];
  while (stretches.length < most - 1) {
    let worst = 0;
    for (let at = 1; at < stretches.length; at++) if (stretches[at].distance > stretches[worst].distance) worst = at;
    const { from, corner, to } = stretches[worst];
    stretches.splice(worst, 1, stretchOf(from, corner), stretchOf(corner, to));
  }
  return [readings[0], ...stretches.map(({ to }) => readings[to])];
}

export class CloseUps {
  /** The most readings that each may have. It is lowered for all of them when the budget is spent. */
  share = Number.POSITIVE_INFINITY;
  readonly #budget: number;
  readonly #filled = new Set<CloseUp>();
  #spent = 0;

  constructor(budget: number) {
    this.#budget = budget;
  }

  fill(closeUp: CloseUp, readings: Sample[]): void {
    this.#filled.add(closeUp);
    this.#set(closeUp, readings);
    while (this.#spent > this.#budget && this.share > LEAST_READINGS) {
      const longest = [...this.#filled].reduce((most, one) => Math.max(most, one.readings.length), 0);
      this.share = Math.max(LEAST_READINGS, Math.floor(0.75 * longest));
      for (const one of this.#filled) this.#set(one, one.readings);
    }
  }

  release(closeUp: CloseUp): void {
    if (this.#filled.delete(closeUp)) this.#spent -= closeUp.readings.length;
  }

  #set(closeUp: CloseUp, readings: Sample[]): void {
    const kept = cornersOf(readings, this.share);
    this.#spent += kept.length - closeUp.readings.length;
    closeUp.readings = kept;
  }
}
