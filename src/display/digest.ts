/** A digest in words and small plots. */
import type { DigestSeries } from "../model/digest.js";
import { formatDuration, SECOND } from "../model/duration.js";
import { formatNumber, withUnit } from "../model/text.js";

const BARS = "▁▂▃▄▅▆▇█";

/** The joined lines at one time; undefined outside them. */
function levelAt(knots: DigestSeries["knots"], seconds: number): number | undefined {
  const next = knots.findIndex(([time]) => time >= seconds);
  if (next < 0 || (next === 0 && knots[0][0] > seconds)) return undefined;
  const [[from, a], [to, b]] = [knots[Math.max(next - 1, 0)], knots[next]];
  return a + ((b - a) * (seconds - from)) / (to - from || 1);
}

export function sparkline({ knots }: DigestSeries, daySeconds: number, width: number = 24): string {
  const [first, last] = [knots[0][0], knots[knots.length - 1][0]];
  const [low, high] = [Math.min(...knots.map(([, value]) => value)), Math.max(...knots.map(([, value]) => value))];
  return Array.from({ length: width }, (_, at) => {
    const [from, to] = [at, at + 1].map((edge) => (edge * daySeconds) / width);
    const level =
      to <= first || from > last ? undefined : levelAt(knots, Math.min(Math.max((from + to) / 2, first), last));
    return level === undefined ? " " : BARS[Math.round((7 * (level - low)) / (high - low || 1))];
  }).join("");
}

export function extremesOf({ min, max, unit }: DigestSeries): string {
  const [low, high] = [min, max].map((value) => formatNumber(value, Math.min(max - min, Math.abs(value)) || value));
  return withUnit(min === max ? low : `${low} to ${high}`, unit);
}

export function workOf({ used, cycles, ranFor, unit }: DigestSeries): string {
  if (used !== undefined) return `used ${withUnit(formatNumber(used), unit)}`;
  if (cycles === undefined) return "";
  return ranFor === undefined
    ? `${cycles} cycles`
    : `ran ${cycles === 1 ? "once" : `${cycles} times`}, for ${formatDuration(ranFor * SECOND)}`;
}

export const countsOf = ({ pages, familiar }: { pages: number; familiar: number }): string =>
  `${pages} ${pages === 1 ? "page" : "pages"}, ${familiar} familiar ${familiar === 1 ? "change" : "changes"}`;

/** A text channel's commonest states: `run 90%, idle 10%`. */
export const sharesOf = (shares: Record<string, number>): string =>
  Object.entries(shares)
    .map(([state, share]) => `${state} ${Math.round(100 * share)}%`)
    .join(", ");
