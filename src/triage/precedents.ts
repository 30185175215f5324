import { MEMORY_MS } from "../model/status.js";

/** Twice is a habit. One bad day is not. */
const HABIT = 2;
/** A change is like an earlier one up to this many times its size. */
const SLACK = 1.3;
const MOST_KEPT = 10;

/** The largest change of one sort on one occasion. */
interface Precedent {
  time: number;
  size: number;
}

export type SavedPrecedents = Map<string, Precedent[]>;

/** The changes that each channel is known to make. */
export class Precedents {
  state: SavedPrecedents = new Map();

  /**
   * Notes a change, and returns whether earlier occasions had its like. Changes within `occasionMs` of one another are
   * one occasion.
   */
  note(key: string, change: Precedent, occasionMs: number): boolean {
    const { time, size } = change;
    const all = (this.state.get(key) ?? []).filter((earlier) => time - earlier.time < MEMORY_MS);
    const current = time - (all.at(-1)?.time ?? -Infinity) < occasionMs ? all.pop() : undefined;
    const alike = all.filter((earlier) => SLACK * earlier.size >= size);
    all.push(current && current.size >= size ? current : { ...change, time: current?.time ?? time });
    // One that several later ones have matched will never be needed again.
    const needed = all.filter(
      (one, place) => all.slice(place + 1).filter(({ size }) => size >= one.size).length <= HABIT,
    );
    this.state.set(key, needed.slice(-MOST_KEPT));
    return alike.length >= HABIT;
  }

  forget(now: number): void {
    for (const [key, all] of this.state) if (now - all[all.length - 1].time > MEMORY_MS) this.state.delete(key);
  }
}
