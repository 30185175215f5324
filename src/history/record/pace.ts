/** How often each channel is read, from its counts by the hour. */
import { quantileOf } from "../../math/series.js";
import { HOUR } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import type { Hours } from "../../store/hours.js";

/** The starts of the hours that a period touches. */
export function* hoursOf({ from, to }: Period): Generator<number> {
  for (let start = Math.floor(from / HOUR) * HOUR; start < to; start += HOUR) yield start;
}

/** The usual time between readings, or undefined for a channel that has no numbers. */
export function pacesOf(hours: Hours, channels: number, period: Period): (number | undefined)[] {
  const paces = Array.from({ length: channels }, (): number[] => []);
  const lastHour = new Array<number | undefined>(channels);
  for (const start of hoursOf(period)) {
    for (const [channel, [count]] of hours.summaries(start)) {
      // A lone reading stands for the hours since the one before it.
      paces[channel].push(count > 1 ? HOUR / count : start - (lastHour[channel] ?? start - HOUR));
      lastHour[channel] = start;
    }
  }
  return paces.map((all) => (all.length > 0 ? quantileOf(all, 0.5) : undefined));
}
