/**
 * The onset of a step, from a reading and a count of one machine together (Chu 2017, chapter 3, with the single change of
 * equation 3.30). Both sides' laws are fitted, in place of the thesis's hidden level.
 */
import { laggedProducts, meanOf, varianceOf } from "../math/series.js";

const LEAST_SIDE = 8;
/** The count must show the change by this much, as a log-likelihood ratio. */
const LEAST_EVIDENCE = 8;
const COVERAGE = 0.97;

export type Timed = readonly (readonly [time: number, value: number])[];

/** How much likelier each value is after the change than before it, as a logarithm. Bursts and memory count for less. */
function oddsOf(series: Timed, from: number, to: number, isCount: boolean): number[] | undefined {
  const sides = [series.filter(([time]) => time < from), series.filter(([time]) => time > to)].map((side) =>
    side.map(([, value]) => value),
  );
  if (sides.some(({ length }) => length < LEAST_SIDE)) return undefined;
  const means = sides.map((side) => meanOf(side) + (isCount ? 0.5 / side.length : 0));
  const errors = sides.flatMap((side, which) =>
    side.map((value) => (value - means[which]) / (isCount ? Math.sqrt(means[which]) : 1)),
  );
  const variance = Math.max(varianceOf(errors), isCount ? 1 : 1e-12);
  const memory = Math.min(Math.max(laggedProducts(errors, errors.length, 1) / (variance * errors.length), 0), 0.95);
  const [[before, after], worth] = [means, (1 - memory) / (1 + memory) / variance];
  return series.map(
    ([, value]) =>
      worth *
      (isCount ? value * Math.log(after / before) - after + before : (after - before) * (value - (before + after) / 2)),
  );
}

/** A narrower interval than the reading's own; undefined if the count does not tell. */
export function jointOnset(readings: Timed, counts: Timed, [from, to]: [number, number]): [number, number] | undefined {
  const [own, counted] = [oddsOf(readings, from, to, false), oddsOf(counts, from, to, true)];
  const after = (series: Timed, odds: number[], onset: number): number =>
    series.reduce((sum, [time], at) => sum + (time >= onset ? odds[at] : 0), 0);
  if (!own || !counted || after(counts, counted, to) < LEAST_EVIDENCE) return undefined;
  const onsets = readings.map(([time]) => Math.round(time)).filter((time) => time >= from - 1 && time <= to + 1);
  const logs = onsets.map((onset) => after(readings, own, onset - 1) + after(counts, counted, onset - 1));
  // A count that changed at another time is of another cause.
  const best = Math.max(...counts.map(([time]) => after(counts, counted, time)));
  if (!(Math.max(...onsets.map((onset) => after(counts, counted, onset - 1))) > best - 3)) return undefined;
  const chances = logs.map((log) => Math.exp(log - Math.max(...logs)));
  const tail = (chances.reduce((a, b) => a + b) * (1 - COVERAGE)) / 2;
  const isInside = (part: number[]): boolean => part.reduce((a, b) => a + b) > tail;
  const inside = onsets.filter((_, at) => isInside(chances.slice(0, at + 1)) && isInside(chances.slice(at)));
  const narrower: [number, number] = [
    Math.max(from, onsets[onsets.indexOf(inside[0]) - 1] ?? from),
    Math.min(to, inside[inside.length - 1]),
  ];
  return narrower[1] - narrower[0] < to - from ? narrower : undefined;
}
