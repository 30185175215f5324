/** Which incidents are the most worth a verdict. */
import type { Ruling, Stage } from "../model/lesson.js";
import { distance } from "./signature.js";

export const MOST_REVIEWED = 200;

/** Incidents, judged or not, and how far each is from each. */
export interface Field {
  distances: number[][];
  verdicts: (Ruling | undefined)[];
}

export const closeness = (apart: number): number => Math.exp(-(apart ** 2) / (2 * 0.7 ** 2));
/** A verdict speaks for the incidents within this distance, which is a cosine of 0.8. */
const REACH = 0.63;

export function fieldOf(cases: readonly { signature: Stage[]; verdict?: Ruling }[]): Field {
  const oneWay = cases.map((a) => cases.map((b) => (a === b ? 0 : distance(a.signature, b.signature))));
  const distances = oneWay.map((row, i) => row.map((apart, j) => Math.min(apart, oneWay[j][i])));
  return { distances, verdicts: cases.map(({ verdict }) => verdict) };
}

/** How much nearer each verdict would bring the incidents to a judged one. */
export function byCoverage({ distances, verdicts }: Field): number[] {
  const known = distances.map(
    (row) => Math.max(0, ...row.map((apart, j) => (verdicts[j] ? closeness(apart) : 0))) ** 2,
  );
  return distances.map((row) => row.reduce((sum, apart, j) => sum + Math.max(closeness(apart) ** 2 - known[j], 0), 0));
}

/** How much more each is like the confirmed faults than like the rest. */
export function byLikeness({ distances, verdicts }: Field): number[] {
  return distances.map((row) => {
    const sumOf = (isReal: boolean): number =>
      row.reduce((sum, apart, j) => sum + ((verdicts[j] === "real") === isReal ? closeness(apart) : 0), 0);
    return sumOf(true) / (sumOf(false) || 1);
  });
}

/** The unjudged with the highest scores, but no two that one verdict would speak for. */
export function choose({ distances, verdicts }: Field, scores: readonly number[], count: number): number[] {
  const chosen: number[] = [];
  for (const i of [...scores.keys()].filter((one) => !verdicts[one]).sort((a, b) => scores[b] - scores[a]))
    if (chosen.length < count && chosen.every((j) => distances[i][j] > REACH)) chosen.push(i);
  return chosen;
}
