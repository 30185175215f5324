/** `npx tsx bench/pictures/watches.ts` draws the pictures of explanations and of the five watches beyond levels. */
import { Random } from "../../src/math/random.js";
import { bursts, correlated, states } from "../detectors/signals.js";
import { draw } from "./plot.js";

const random = new Random(5);
const series = (length: number, value: (row: number) => number): number[] =>
  Array.from({ length }, (_, row) => value(row));
const only = (watch: object): object => ({ trends: false, watches: { w: watch } });

draw({
  name: "explanation",
  config: only({ type: "change", channel: "flow" }),
  shows: ({ type }) => type === "explanation",
  columns: {
    flow: series(1300, (t) => {
      const faults =
        -2 * Number(t >= 300) + 2.5 * Number(t >= 560 && t < 590) + Math.max(0, Math.min(t - 850, 120)) / 30;
      return 32 + faults + 0.25 * random.normal();
    }),
  },
});

draw({
  name: "trend",
  config: { channels: { cold: { unit: "°C" } }, watches: { warm: { type: "limit", channel: "cold", above: 8 } } },
  stepMs: 1_200_000,
  columns: {
    cold: series(
      14 * 72,
      (t) => 3 + 0.4 * Math.sin((2 * Math.PI * t) / 72) + 0.25 * Math.max(t / 72 - 8, 0) + 0.15 * random.normal(),
    ),
  },
});

const pulses = bursts(random, 4);
draw({
  name: "count",
  config: only({ type: "count", channel: "pulses" }),
  columns: { pulses: series(1000, (t) => pulses([t < 750 ? 3 : 9, 0.3, 0.2])) },
});

const mode = states(random, 2);
draw({
  name: "distribution",
  config: only({ type: "distribution", channel: "speed" }),
  from: 1700,
  columns: { speed: series(2300, (t) => mode(t < 2000 ? [0.75, 0.2, 0.05] : [0.1, 0.2, 0.7])) },
});

const load = correlated(random, 0.95);
const current = series(1000, () => 10 + load());
draw({
  name: "relation",
  config: only({ type: "relation", channel: "flow", against: ["current"] }),
  columns: { flow: current.map((amps, t) => 3 * amps - Math.max(t - 700, 0) / 200 + 0.3 * random.normal()), current },
});

const ripple = correlated(random, 0.6);
draw({
  name: "spike",
  config: only({ type: "spike", channel: "supply" }),
  columns: {
    supply: series(
      1200,
      (t) => 230 + ripple() + 9 * (Number(t === 450) + Number(t > 700) - Number(t === 950 || t === 951)),
    ),
  },
});
