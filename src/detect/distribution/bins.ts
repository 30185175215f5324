import * as is from "../../model/state.js";
import { formatNumber } from "../../model/text.js";

export const BINS = 16;
/** Readings from which the bins are learned. */
const SAMPLE = 128;
/** Numbers with more distinct values than this are cut into this many ranges. */
const RANGES = 8;
const MOST_CODES = 10;
const OTHER = BINS - 1;

/** Sorts values into bins: one for each state, with the last for all others, or ranges that were equally filled. */
export class Bins {
  static readonly state: is.State<Bins> = {
    states: is.list(is.text),
    stateCount: is.number,
    codes: is.numbers,
    edges: is.numbers,
    edgeCount: is.number,
    sample: is.numbers,
    sampled: is.number,
    isNew: is.boolean,
  };

  /** The states, in the order in which they were first seen. */
  readonly states = Array<string>(OTHER).fill("");
  stateCount = 0;
  /** The same as numbers, if they are. */
  readonly codes = new Float64Array(OTHER);
  readonly edges = new Float64Array(RANGES - 1);
  edgeCount = 0;
  readonly sample = new Float64Array(SAMPLE);
  sampled = 0;
  /** True if the last value was a state never seen before. */
  isNew = false;

  /** The bin of a text, or of a number; -1 while numbers are still being sampled. */
  place(values: Float64Array, text: string | undefined): number {
    this.isNew = false;
    if (text !== undefined) {
      const known = this.states.indexOf(text);
      return known >= 0 ? known : this.#add(text);
    }
    const value = values[0];
    if (this.sampled < SAMPLE) {
      this.sample[this.sampled++] = value;
      if (this.sampled === SAMPLE) this.#cut();
      return -1;
    }
    let bin = 0;
    if (this.edgeCount > 0) {
      while (bin < this.edgeCount && value > this.edges[bin]) bin += 1;
      return bin;
    }
    while (bin < this.stateCount && this.codes[bin] !== value) bin += 1;
    if (bin < this.stateCount) return bin;
    if (bin < OTHER) this.codes[bin] = value;
    return this.#add(String(Number(value.toPrecision(12))));
  }

  /** Whether numbers that were taken for codes have turned out to be too many. */
  get isOverrun(): boolean {
    return this.sampled === SAMPLE && this.stateCount === OTHER;
  }

  /** Forgets the bins, to learn them anew. */
  reset(): void {
    this.states.fill("");
    this.stateCount = this.edgeCount = this.sampled = 0;
  }

  get areRanges(): boolean {
    return this.edgeCount > 0;
  }

  name(bin: number): string {
    const { edges, edgeCount } = this;
    if (edgeCount === 0) return bin === OTHER ? "(other)" : this.states[bin];
    const step = (edges[edgeCount - 1] - edges[0]) / RANGES / 4;
    const edge = (i: number): string => formatNumber(edges[i], step || edges[i]);
    if (bin === 0) return `up to ${edge(0)}`;
    return bin === edgeCount ? `above ${edge(bin - 1)}` : `${edge(bin - 1)} to ${edge(bin)}`;
  }

  #add(state: string): number {
    if (this.stateCount === OTHER) return OTHER;
    this.isNew = true;
    this.states[this.stateCount] = state;
    return this.stateCount++;
  }

  #cut(): void {
    const sorted = this.sample.sort();
    const distinct = [...new Set(sorted)];
    if (distinct.length <= MOST_CODES) {
      for (const value of distinct) this.place(Float64Array.of(value), undefined);
      this.isNew = false;
      return;
    }
    for (let range = 1; range < RANGES; range++) {
      const below = sorted[(range * SAMPLE) / RANGES - 1];
      const edge = (below + (distinct[distinct.indexOf(below) + 1] ?? distinct.at(-2))) / 2;
      if (this.edgeCount === 0 || edge > this.edges[this.edgeCount - 1]) this.edges[this.edgeCount++] = edge;
    }
  }
}
