/** A comparison's answers in words, for the terminal and the report alike. */
import type { Answer } from "./compare.js";

const TITLES: Record<string, string> = {
  levels: "Levels",
  spreads: "Spreads",
  rates: "Rates, by the hour",
  coupling: "Coupling",
  regions: "Regions of frames and maps",
  zones: "Zones that respond alike",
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
  const verdict =
    result === "differs" || (test === "zones" && !needs)
      ? []
      : [needs ? `Too little data: it needs ${needs}.` : "No difference."];
  return [TITLES[test] ?? test, [...verdict, ...[...differences, ...alike].map(({ sentence }) => sentence)]];
}
