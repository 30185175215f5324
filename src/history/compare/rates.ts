/**
 * In which hours of the day two rates differ: a window slides over the day, and the largest difference is held against
 * those of relabelled data (Picard, Reynaud-Bouret and Roquain 2018, equations 7 and 8). Pulses come in bursts, so whole
 * days are relabelled, and not single pulses.
 */
import { Random } from "../../math/random.js";
import { meanOf, varianceOf } from "../../math/series.js";
import { DAY, HOUR } from "../../model/duration.js";
import { fromTo } from "../../model/text.js";
import type { ZoneOffset } from "../../model/zone.js";
import { moveOf } from "./numbers.js";
import { ALPHA, type Both, both, type Difference, type Outcome, type Sample, spreadRises } from "./sample.js";

export const SLOTS = 48;
const SLOT_MS = DAY / SLOTS;
const WINDOW = 4;
const LEAST_DAYS = 5;
const DRAWS = 999;
/** Stricter than the other tests, since one day is a little like the next. */
const LEVEL = ALPHA / 2;
/** A smaller change of a whole day's rate is shown only if it is sure. */
const LEAST_RATIO = 1.2;

/** How much happened in each half hour of each whole day. */
export interface Rate {
  name: string;
  unit?: string;
  days: Both<number[][]>;
}

/** Only days that were watched throughout count. */
function tabulate(
  offsetAt: ZoneOffset,
  fill: (add: (from: number, to: number, amount: number) => void) => void,
): number[][] {
  const days = new Map<number, { watchedMs: number; slots: number[] }>();
  fill((from, to, amount) => {
    for (let time = from + offsetAt(from), end = time + to - from; ; ) {
      const [slot, day] = [Math.floor(time / SLOT_MS), Math.floor(time / DAY)];
      const [until, row] = [
        Math.min(end, (slot + 1) * SLOT_MS),
        days.get(day) ?? { watchedMs: 0, slots: Array(SLOTS).fill(0) },
      ];
      days.set(day, row);
      row.watchedMs += until - time;
      row.slots[slot - day * SLOTS] += amount * (to > from ? (until - time) / (to - from) : 1);
      time = until;
      if (time >= end) break;
    }
  });
  return [...days.values()].filter(({ watchedMs }) => watchedMs > DAY - 1.5 * HOUR).map(({ slots }) => slots);
}

/** The rates of totals, of the channels that count pulses, and of pages. */
export function ratesOf(samples: Both<Sample>, offsetAt: ZoneOffset): Rate[] {
  const isTotal = (name: string): boolean => samples.some(({ tracks }) => tracks.get(name)?.role === "total");
  const counted = [...samples[0].tracks.values()].filter(
    ({ name }) => isTotal(name) || samples[0].pulses.includes(name),
  );
  const totals = counted.map(({ name, unit }) => ({
    name,
    unit: isTotal(name) ? `${unit ?? ""} an hour`.trim() : "a reading",
    days: both(samples, ({ tracks }) => {
      const trace = tracks.get(name)?.trace();
      if (!trace) return [];
      const amounts = isTotal(name)
        ? undefined
        : trace.points.map(([time, mean], at) => (mean * (time - (trace.points[at - 1]?.[0] ?? time))) / HOUR);
      return tabulate(offsetAt, (add) => spreadRises(trace, add, amounts));
    }),
  }));
  const pages = both(samples, ({ alarms, tracks }) =>
    tabulate(offsetAt, (add) => {
      const fullest = [...tracks.values()]
        .reduce((best, one) => (one.cells.filled > best.cells.filled ? one : best))
        .trace();
      spreadRises(
        fullest,
        add,
        fullest.points.map(() => 0),
      );
      for (const { time, isPage } of alarms) if (isPage) add(time, time, 1);
    }),
  );
  return [...totals, { name: "pages", unit: "an hour", days: pages }];
}

const clockOf = (slot: number): string => new Date(slot * SLOT_MS).toISOString().slice(11, 16);

/** Each day's content of each window, in standard deviations over the days. The root tames a burst. */
function standardised({ days }: Rate, stride: number): number[][] {
  return Array.from({ length: SLOTS / stride }, (_, at) => {
    const sums = days
      .flat()
      .map((slots) => Math.sqrt(meanOf(Array.from({ length: WINDOW }, (_, k) => slots[(at * stride + k) % SLOTS]))));
    const [mean, deviation] = [meanOf(sums), Math.sqrt(varianceOf(sums))];
    return sums.map((sum) => (deviation > 1e-6 * mean ? (sum - mean) / deviation : 0));
  });
}

function describe({ name, unit, days }: Rate, signs: number[], stride: number, p: number): Difference[] {
  const count = signs.length;
  const isAllDay = signs.every((sign) => sign === signs[0]);
  return signs.flatMap((sign, start) => {
    if (sign === 0 || (isAllDay ? start > 0 : signs.at(start - 1) === sign)) return [];
    let run = 1;
    while (run < count && signs[(start + run) % count] === sign) run += 1;
    const [first, length] = [start * stride, Math.min((run - 1) * stride + WINDOW, SLOTS)];
    const perHour = (side: number[][]): number =>
      (HOUR / SLOT_MS) * meanOf(side.flatMap((slots) => Array.from({ length }, (_, k) => slots[(first + k) % SLOTS])));
    const when = length === SLOTS ? "all day" : `between ${clockOf(first)} and ${clockOf(first + length)}`;
    const sentence = `The rate of ${name} is ${sign > 0 ? "higher" : "lower"} ${when}: it went ${fromTo(perHour(days[0]), perHour(days[1]), unit)}.`;
    return { sentence, channels: [name], p };
  });
}

/** The change of the whole day's rate, if it is large. */
function doubtOf({ name, unit, days }: Rate, p: number): Difference[] {
  const [before, after] = days.map((side) => (HOUR / SLOT_MS) * meanOf(side.flat()));
  if (!(Math.max(before, after) > LEAST_RATIO * Math.min(before, after))) return [];
  const sentence = `The rate of ${name} went ${moveOf([before, after], unit)}, over ${days[0].length} and ${days[1].length} whole days.`;
  return [{ sentence, channels: [name], p: Math.min(p, 1) }];
}

/** With a `stride` as long as the window, these are fixed bins. */
export function compareRates(rates: readonly Rate[], stride: number = 1): Outcome {
  const tested = rates.filter(({ days }) => days.every(({ length }) => length >= LEAST_DAYS));
  const inconclusive = rates.flatMap((rate) => (tested.includes(rate) ? [] : doubtOf(rate, 1)));
  if (tested.length === 0) return { needs: `${LEAST_DAYS} whole days in each period`, inconclusive };
  const active = tested.filter(({ days }) => days.flat(2).some(Boolean));
  const differences = active.flatMap((rate) => {
    const [windows, random, draws] = [standardised(rate, stride), new Random(1), DRAWS * Math.min(active.length, 8)];
    const all = rate.days.flat().map((_, day) => day);
    const scoresOf = (days: number[]): number[] =>
      windows.map((window) => days.reduce((sum, day) => sum + window[day], 0));
    const scores = scoresOf(all.slice(rate.days[0].length));
    const maxima = Array.from({ length: draws }, () =>
      Math.max(...scoresOf(random.shuffled(all).slice(rate.days[0].length)).map(Math.abs)),
    );
    const chances = scores.map(
      (score) => (active.length * (1 + maxima.filter((most) => most >= Math.abs(score) - 1e-9).length)) / (draws + 1),
    );
    if (Math.min(...chances) > LEVEL) inconclusive.push(...doubtOf(rate, Math.min(...chances)));
    return describe(
      rate,
      scores.map((score, at) => (chances[at] <= LEVEL ? Math.sign(score) : 0)),
      stride,
      Math.min(...chances),
    );
  });
  return { differences, inconclusive };
}
