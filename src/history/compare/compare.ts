/** All the tests of two periods. */
import { DAY } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import type { ZoneOffset } from "../../model/zone.js";
import { compareCoupling } from "./coupling.js";
import { compareLevels, compareSpreads } from "./levels.js";
import { compareRates, ratesOf } from "./rates.js";
import { type Both, both, type Difference, type Gridded, griddedOf, type Outcome, type Sample } from "./sample.js";
import { compareSequels } from "./sequels.js";

export interface Answer extends Outcome {
  test: string;
  result: "differs" | "no difference" | "too little data";
  alike?: Difference[];
}

export interface Comparison {
  periods: Both<Period>;
  answers: Answer[];
  channels: Gridded[];
  /** The channels that only one of the periods has. */
  unmatched: string[];
}

export function answerOf(test: string, outcome: Outcome): Answer {
  const { differences } = outcome;
  return {
    test,
    result: !differences ? "too little data" : differences.length > 0 ? "differs" : "no difference",
    ...outcome,
  };
}

export function compare(samples: Both<Sample>, offsetAt: ZoneOffset, withinMs: number): Comparison {
  const { stepMs, channels } = griddedOf(samples);
  const [first, second] = samples.map(
    ({ traces }) => new Set(traces.filter(({ points }) => points.length > 0).map(({ channel }) => channel)),
  );
  const outcomes = {
    levels: compareLevels(channels, DAY / stepMs),
    spreads: compareSpreads(channels, DAY / stepMs),
    rates: compareRates(ratesOf(samples, offsetAt)),
    coupling: compareCoupling(channels),
    sequels: compareSequels(samples, withinMs),
  };
  return {
    periods: both(samples, ({ from, to }) => ({ from, to })),
    answers: Object.entries(outcomes).map(([test, outcome]) => answerOf(test, outcome)),
    channels,
    unmatched: [...first, ...second].filter((name) => !(first.has(name) && second.has(name))),
  };
}

const TITLES: Record<string, string> = {
  levels: "Levels",
  spreads: "Spreads",
  rates: "Rates, by the hour",
  coupling: "Coupling",
  sequels: "Alarms that follow others",
};

/** A heading, and the sentences under it. */
export function wordsOf({
  test,
  result,
  needs,
  differences = [],
  alike = [],
}: Answer): [title: string, sentences: string[]] {
  const verdict = result === "differs" ? [] : [needs ? `Too little data: it needs ${needs}.` : "No difference."];
  return [TITLES[test] ?? test, [...verdict, ...[...differences, ...alike].map(({ sentence }) => sentence)]];
}
