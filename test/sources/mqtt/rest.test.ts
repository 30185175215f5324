import { expect, it } from "vitest";
import { Rest } from "../../../src/sources/mqtt/rest.js";

/** The rest after three seconds of topics at these rates, in hertz. */
function restAfter(rates, rest = new Rest(), from = 0) {
  for (let ms = from; ms <= from + 3000; ms++) {
    for (const [topic, rate] of rates.entries()) if (ms % (1000 / rate) === 0) rest.heard(`t${topic}`);
    rest.review(ms);
  }
  return rest;
}

it.each([
  ["a few devices", Array(50).fill(1), 0],
  ["many slow topics", Array(500).fill(1), 50],
  ["100 topics at 10 Hz", Array(100).fill(10), 25],
  ["one quick topic among many", [500, ...Array(100).fill(10)], 0],
])("rests a quarter of the quickest topic's period, and only when busy: %s", (_, rates, ms) => {
  expect(restAfter(rates).ms).toBe(ms);
});

it("stops resting when the flood is over", () => {
  expect(restAfter([1], restAfter(Array(500).fill(1)), 3001).ms).toBe(0);
});
