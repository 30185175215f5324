import type { ChannelRecord } from "../../history/record/types.js";

const MOST_PLACES = 8;

export interface NumberStyle {
  /** A reading. It gets more places if rounding would put it on the other side of a limit. */
  value(value: number | undefined): string;
  mean(value: number | undefined): string;
}

/** One number of places for all of a channel: those that its readings have, up to about four digits of its range. */
export function numberStyleOf({ min = 0, max = 0, days, limits, states }: ChannelRecord): NumberStyle {
  const size = Math.min(max - min || Infinity, Math.max(Math.abs(min), Math.abs(max))) || 1;
  const finest = Math.min(MOST_PLACES, Math.max(0, 2 - Math.floor(Math.log10(size))));
  const extremes = days.flatMap((day) => [day.min ?? 0, day.max ?? 0]);
  let places = 0;
  while (places < finest && extremes.some((one) => Number(one.toFixed(places)) !== one)) places += 1;
  const bounds = limits.map(({ value }) => Number(value)).filter(Number.isFinite);
  const spell = (value: number, digits: number): string => {
    const text = value.toFixed(digits).replace(/^-(?=[0.]*$)/, "");
    const misleads = bounds.some((bound) => Math.sign(Number(text) - bound) !== Math.sign(value - bound));
    return misleads && digits < MOST_PLACES ? spell(value, digits + 1) : text;
  };
  return {
    value: (value) => (value === undefined ? "" : (states?.[value] ?? spell(value, places))),
    // The mean of named states would be their share of the messages, and not of the time.
    mean: (value) => (value === undefined || states ? "" : value.toFixed(places || finest).replace(/^-(?=[0.]*$)/, "")),
  };
}
