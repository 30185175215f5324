/** How common each named fault is at this site, from the names given here and the lessons' own confusions. */
import type { Lesson } from "../model/lesson.js";
import { groupBy, type Methods } from "./lessons.js";
import { distance } from "./signature.js";

const ROUNDS = 200;
/** Examples of a name that are looked at, which bounds the cost. */
const MOST_EXAMPLES = 10;

export interface Confusion {
  names: string[];
  /** `named[i][j]`: how often an example of fault i is nearest to another of fault j. */
  named: number[][];
  /** The mean distance between the examples of two faults. */
  distances: number[][];
  shares: number[];
}

/** The share of each fault, given how often each name was given. */
export type MixMethod = (confusion: Confusion, given: readonly number[]) => number[];

export const normalised = (values: readonly number[]): number[] => {
  const sum = values.reduce((a, b) => a + b, 0);
  return values.map((value) => value / sum);
};

export function confusionOf(lessons: readonly Lesson[]): Confusion {
  const real = lessons.filter(({ verdict, name }) => verdict === "real" && name !== undefined);
  const byName = groupBy(real, ({ name = "" }) => name);
  const groups = [...byName.values()].map((group) => group.slice(-MOST_EXAMPLES));
  const apart = groups.map((own) =>
    own.map((one) =>
      groups.map((group) =>
        group.filter((other) => other !== one).map((other) => distance(one.signature, other.signature)),
      ),
    ),
  );
  const named = apart.map((examples, i) => {
    // A lone example has no other of its kind to be nearest to.
    const nearest = examples
      .map((to) => to.map((all) => Math.min(...all)))
      .map((to) => (examples.length > 1 ? to.indexOf(Math.min(...to)) : i));
    return groups.map((_, j) => nearest.filter((one) => one === j).length);
  });
  const mean = (values: number[]): number => values.reduce((a, b) => a + b, 0) / (values.length || 1);
  const distances = apart.map((examples) => groups.map((_, j) => mean(examples.flatMap((to) => to[j]))));
  return { names: [...byName.keys()], named, distances, shares: normalised(groups.map(({ length }) => length)) };
}

/** Expectation-maximisation, with half a count for each fault. */
export const byEm: MixMethod = ({ named }, given) => {
  const rates = named.map((row) => normalised(row.map((count) => count + 0.1)));
  let mix = normalised(given.map(() => 1));
  for (let round = 0; round < ROUNDS; round++) {
    const expected = given.map((_, j) => mix.reduce((sum, share, i) => sum + share * rates[i][j], 0));
    mix = normalised(
      mix.map(
        (share, i) => 0.5 + share * given.reduce((sum, count, j) => sum + (count * rates[i][j]) / expected[j], 0),
      ),
    );
  }
  return mix;
};

/** The weights are worked out again only when the lessons or the counts have changed. */
export function reweigher(method: MixMethod): NonNullable<Methods["reweigh"]> {
  let known:
    | { lessons: readonly Lesson[]; confusion: Confusion; key?: string; weights?: Map<string, number> }
    | undefined;
  return (lessons, counts) => {
    if (known?.lessons !== lessons) known = { lessons, confusion: confusionOf(lessons) };
    const { confusion } = known;
    const given = confusion.names.map((name) => counts.get(name) ?? 0);
    if (known.weights && known.key === given.join()) return known.weights;
    const mix = given.some(Boolean) ? method(confusion, given) : confusion.shares;
    known.key = given.join();
    known.weights = new Map(confusion.names.map((name, i) => [name, mix[i] / confusion.shares[i]]));
    return known.weights;
  };
}
