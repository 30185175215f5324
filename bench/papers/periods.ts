/** Seeded pairs of periods, with correlated and bursty noise, with and without a planted difference. */
import { compareCoupling } from "../../src/history/compare/coupling.js";
import { figuresIn, type Gridded } from "../../src/history/compare/grid.js";
import { compareLevels, compareSpreads } from "../../src/history/compare/levels.js";
import { compareRates, type Rate, SLOTS } from "../../src/history/compare/rates.js";
import { type Alarm, type Both, both, type Outcome } from "../../src/history/compare/sample.js";
import { type Alarmed, compareSequels } from "../../src/history/compare/sequels.js";
import type { Random } from "../../src/math/random.js";
import { DAY, HOUR, MINUTE } from "../../src/model/duration.js";
import { repeat } from "./faults.js";

const [CELLS, A_DAY] = [1344, 96];
export const WITHIN_MS = 30 * MINUTE;

interface Planted {
  shift?: number;
  scale?: number;
  /** The share of channel 0's innovation in that of each channel, as the period goes from 0 to 1. */
  coupling?(channel: number, progress: number): number;
}

/** A fortnight: a daily swing, AR(0.9) noise of unit variance, and bursts in which all channels are three times as loud. */
function period(
  random: Random,
  count: number,
  { shift = 0, scale = 1, coupling = (channel) => (channel === 1 ? 0.5 : 0) }: Planted,
): Float64Array[] {
  const [cells, levels] = [repeat(count, () => new Float64Array(CELLS)), repeat(count, () => random.normal())];
  for (let t = 0, isLoud = false; t < CELLS; t++) {
    isLoud = random.uniform() < (isLoud ? 0.9 : 0.005);
    const shared = random.normal();
    for (let channel = 0; channel < count; channel++) {
      const share = channel === 0 ? 1 : coupling(channel, t / CELLS);
      levels[channel] =
        0.9 * levels[channel] + 0.4 * (isLoud ? 3 : 1) * (share * shared + Math.sqrt(1 - share ** 2) * random.normal());
      cells[channel][t] =
        0.5 * Math.sin((2 * Math.PI * t) / A_DAY) + (channel === 0 ? shift + scale * levels[0] : levels[channel]);
    }
  }
  return cells;
}

export function channelsOf(random: Random, planted: Planted, count: number = 4): Gridded[] {
  const [first, second] = [period(random, count, {}), period(random, count, planted)];
  return first.map((own, channel) => {
    const cells: Both<Float64Array> = [own, second[channel]];
    return { name: `c${channel}`, cells, figures: both(cells, figuresIn) };
  });
}

/** 240 pulses a day in bursts of five, more by day, on busy and idle days; and `extra` within some two hours. */
export function pulsesOf(random: Random, extra: number): Rate[] {
  const start = 22 * random.uniform();
  const days = both([0, extra], (more) => {
    let mood = random.normal();
    return repeat(14, () => {
      mood = 0.3 * mood + random.normal();
      const slots = repeat(SLOTS, () => 0);
      const burst = (hour: number): void => {
        slots[Math.floor((hour * SLOTS) / 24)] += 1 + random.integer(9);
      };
      repeat(Math.round(48 * Math.exp(0.15 * mood)), () =>
        burst(random.uniform() < 0.5 ? 24 * random.uniform() : 7 + 12 * random.uniform()),
      );
      repeat(more / 5, () => burst(start + 2 * random.uniform()));
      return slots;
    });
  });
  return [{ name: "pulses", days }];
}

/** A month of four kinds of alarm, two a day in bursts, and more in the working day. `chance` is that of b after a, and of c after b. */
export function alarmsOf(random: Random, chance: number): Alarmed {
  const alarms: Alarm[] = [];
  const raise = (kind: number, time: number): void => {
    repeat(1 + random.integer(4), (i) =>
      alarms.push({ watch: "abcd"[kind], time: time + 2 * i * MINUTE, isPage: false }),
    );
    if (kind < 2 && random.uniform() < chance) raise(kind + 1, time + (10 + 10 * random.uniform()) * MINUTE);
  };
  const when = (): number =>
    random.integer(30) * DAY + (random.uniform() < 0.7 ? 24 * random.uniform() : 7 + 12 * random.uniform()) * HOUR;
  for (let kind = 0; kind < 4; kind++) repeat(60, () => raise(kind, when()));
  return { from: 0, to: 30 * DAY, alarms };
}

/** Each test, its planted difference, and a run with or without that. */
export const TESTS: [
  name: string,
  planted: string,
  run: (random: Random, isPlanted: boolean) => Outcome & { alike?: unknown[] },
][] = [
  [
    "levels",
    "a shift of 2 σ",
    (random, isPlanted) => compareLevels(channelsOf(random, { shift: isPlanted ? 2 : 0 }), A_DAY),
  ],
  [
    "spreads",
    "3 × the noise",
    (random, isPlanted) => compareSpreads(channelsOf(random, { scale: isPlanted ? 3 : 1 }), A_DAY),
  ],
  ["rates", "40 more pulses a day, on 240", (random, isPlanted) => compareRates(pulsesOf(random, isPlanted ? 40 : 0))],
  [
    "coupling",
    "a correlation of 0.5 that is lost",
    (random, isPlanted) => compareCoupling(channelsOf(random, isPlanted ? { coupling: () => 0 } : {})),
  ],
  [
    "coupling",
    "one that drifts from 0.9 to 0.1",
    (random, isPlanted) =>
      compareCoupling(
        channelsOf(
          random,
          isPlanted ? { coupling: (channel, progress) => (channel === 1 ? 0.9 - 0.8 * progress : 0) } : {},
        ),
      ),
  ],
  [
    "sequels",
    "half of a's alarms are followed by b's",
    (random, isPlanted) => compareSequels([alarmsOf(random, 0), alarmsOf(random, isPlanted ? 0.5 : 0)], WITHIN_MS),
  ],
];
