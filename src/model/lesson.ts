/** Incidents as they are remembered, and what an operator has said of them. */

/**
 * How one channel moved. `level` is in units of its usual spread; `spread` and `roughness` are logarithms of ratios.
 * `size` is its distance from its usual level, in its own unit.
 */
export type Move = [channel: string, level: number, spread: number, roughness: number, size: number];

/** The channels that had moved, so many readings into an incident. */
export interface Stage {
  readings: number;
  /** `end` for the last few readings alone. Any other sort is that of a finding which the readings do not show. */
  sort?: string;
  moves: Move[];
}

export interface Case {
  /** The first event of the incident. */
  id: string;
  watch: string;
  summary: string;
  signature: Stage[];
}

export const RULINGS = ["real", "false"] as const;
export type Ruling = (typeof RULINGS)[number];

export interface Lesson extends Case {
  v: 1;
  verdict: Ruling;
  name?: string;
}

export interface Resemblance {
  name?: string;
  verdict: Ruling;
  /** From 0 to 1. */
  similarity: number;
  /** The id of the incident that was judged. */
  lesson: string;
}

/** A case as the pipeline reports it, each time that its signature has grown. */
export interface SignedIncident extends Case {
  /** The `seq` of each alarm that came during it, its own first. */
  incidents: number[];
  /** It has had an alarm that was not familiar. */
  isStrange: boolean;
  /** It began so soon after another that its signature is measured against that one, and not against the usual. */
  isInWake: boolean;
}
