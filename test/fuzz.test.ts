import { expect, it } from "vitest";
import { growthPerRound } from "./support/fuzz/growth.js";
import { FUZZERS, MOST_BYTES_PER_ROUND } from "./support/fuzz/index.js";

it.each(Object.entries(FUZZERS))("withstands cut, joined and mutated input: %s", (_, fuzz) => fuzz(700, 1));

it("keeps nothing more of endless strangers, once its tables are full", () => {
  expect(growthPerRound(10_000, 1)).toBeLessThan(MOST_BYTES_PER_ROUND);
});
