/** `npx tsx bench/pictures/core.ts` draws the pictures of the baseline, `change`, pairs, `array` and `limit`. */
import { Random } from "../../src/math/random.js";
import { draw } from "./plot.js";

const random = new Random(3);
const series = (length: number, value: (row: number) => number): number[] =>
  Array.from({ length }, (_, row) => value(row));
const only = (watch: object, channels: object = {}): object => ({ channels, watches: { w: watch } });

draw({
  name: "change",
  config: only({ type: "change", channel: "flow" }, { flow: { unit: "L/min" } }),
  columns: {
    flow: series(
      1200,
      (t) => 32 - (t > 500 ? 0.8 : 0) + (t === 300 ? 2.5 : 0) + (t > 900 ? 0.8 : 0.2) * random.normal(),
    ),
  },
});

const hourOf = (row: number): number => (row % 288) / 12;
draw({
  name: "baseline",
  config: only({ type: "change", channel: "power" }, { power: { unit: "kW" } }),
  stepMs: 300_000,
  columns: {
    power: series(6 * 288, (t) => (hourOf(t) >= 8 && hourOf(t) < 17 && t < 5 * 288 ? 80 : 20) + 2 * random.normal()),
  },
});

const co = (t: number): number => (t > 1300 ? 1.4 : 1);
draw({
  name: "pair",
  config: only({ type: "change", cheap: "co_mox", expensive: "co_ref" }, { co_ref: { unit: "ppm" } }),
  from: 900,
  columns: {
    co_mox: series(1500, (t) => 800 + 300 * (co(t) + 0.6 * random.normal())),
    co_ref: series(1500, (t) => co(t) + 0.2 * random.normal()),
  },
});

const shared = series(1000, (t) => (t > 850 ? 1.1 * random.normal() : 0));
const loadings = { vib1: 1, vib2: 0, vib3: -1, vib4: 1, vib5: 0 };
draw({
  name: "array",
  config: only({ type: "array", channels: Object.keys(loadings) }),
  from: 650,
  label: ({ summary }) => summary.split(":")[0],
  columns: Object.fromEntries(
    Object.entries(loadings).map(([name, loading]) => [name, shared.map((part) => random.normal() + loading * part)]),
  ),
});

draw({
  name: "limit",
  config: only({ type: "limit", channel: "air", below: 2, for: "20m" }, { air: { unit: "°C" } }),
  stepMs: 60_000,
  shows: ({ type }) => type === "limit",
  columns: { air: series(900, (t) => 5 + 4 * Math.cos(t / 150) + 0.12 * random.normal()) },
});
