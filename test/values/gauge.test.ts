import { expect, it } from "vitest";
import { Random } from "../../src/math/random.js";
import { ChannelState } from "../../src/pipeline/channel.js";
import { Gauge } from "../../src/values/gauge.js";

/** The places in the series at which a value is news. */
function moves(series, options = {}) {
  const gauge = new Gauge(Object.assign(new ChannelState("x"), { kind: "number", options }), 0);
  let told = null;
  return series.flatMap((value, at) => {
    gauge.take(value, at, at);
    if (!gauge.hasMovedFrom(told)) return [];
    told = gauge.value;
    return [at];
  });
}

const noisy = (length, level) => {
  const random = new Random(1);
  return Array.from({ length }, (_, at) => level(at) + random.normal());
};

it("takes few readings of a channel at rest for news", () => {
  expect(moves(noisy(10_000, () => 50)).length).toBeLessThan(200);
});

it("tells a step at once, also just after a far greater one", () => {
  const found = moves(noisy(300, (at) => (at < 200 ? 50 : at < 220 ? 5000 : 5012)));
  expect(found).toEqual(expect.arrayContaining([200, 220]));
});

it("does not learn a steady climb as noise", () => {
  expect(moves(noisy(200, (at) => 20 * at))).toHaveLength(200);
});

it("tells each change of a contact or a named state, however often it changes", () => {
  const cycle = (states) => Array.from({ length: 200 }, (_, at) => at % states);
  expect(moves(cycle(2))).toHaveLength(200);
  expect(moves(cycle(3), { states: { 0: "off", 1: "slow", 2: "fast" } })).toHaveLength(200);
});

it("tells each change with a deadband of 0", () => {
  const series = noisy(200, () => 50);
  expect(moves(series, { deadband: 0 })).toHaveLength(200);
});
