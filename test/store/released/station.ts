// The station whose database is kept for each released format. Never change it: add another beside it.
import { Random } from "../../../src/math/random.js";

export const START = Date.UTC(2026, 2, 9);
export const STORED_ROWS = 1500;

export const settings = {
  trends: false,
  watches: {
    flow: { type: "change", channel: "flow" },
    door: { type: "change", channel: "door" },
    pair: { type: "change", cheap: "cheap", expensive: "good" },
    frame: { type: "array", channels: ["a", "b", "c"] },
    low: { type: "limit", channel: "flow", below: 28 },
    creep: { type: "trend", channel: "a" },
    pulses: { type: "count", channel: "pulses" },
    mode: { type: "distribution", channel: "mode" },
    meter: { type: "relation", channel: "b", against: ["a", "c"] },
    surge: { type: "spike", channel: "c" },
  },
};

/** The flow falls at row 1000, and comes back at row 1510. */
export function* rows() {
  const random = new Random(1);
  const noisy = (level, size = 1) => Number((level + size * random.normal()).toFixed(2));
  for (let row = 0; ; row++) {
    const a = noisy(1);
    yield {
      flow: noisy(row >= 1000 && row < 1510 ? 25 : 32, 0.3),
      door: random.uniform() < 0.2,
      ...{ cheap: noisy(500, 30), good: noisy(20), a, b: noisy(2 * a), c: noisy(3) },
      pulses: random.integer(5),
      mode: ["idle", "run"][random.integer(2)],
    };
  }
}
