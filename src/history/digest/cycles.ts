/** How often a machine ran, and for how long. */
import { meanOf, quantileOf, type Series, varianceOf } from "../../math/series.js";

/** A swing counts from this share of the usual range, and from so many of the small steps between readings. */
const SWING = 0.4;
const NOISE_STEPS = 20;
/** A machine is either on or off if so many of its readings are near one end of its range. */
const NEAR_AN_END = 0.85;
/** Weather turns a few times a day too. */
const LEAST_CYCLES = 4;
/** A wandering reading turns too, but at no steady pace. */
const MOST_IRREGULAR = 0.35;

/**
 * The lows and highs at which a trader who knew the future would buy and sell, for a fee on each deal (Graf Plessen 2019,
 * equations 1 and 2). The series is the logarithm of the price, so that its offset does not matter. O(n).
 */
export function turningPoints(values: Series, fee: number): number[] {
  const switches = new Uint8Array(values.length);
  let [cash, stock] = [0, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < values.length; i++) {
    const [sold, bought] = [stock + values[i] - fee, cash - values[i] - fee];
    switches[i] = Number(sold > cash) | (Number(bought > stock) << 1);
    [cash, stock] = [Math.max(cash, sold), Math.max(stock, bought)];
  }
  const turns: number[] = [];
  for (let i = values.length - 1; i >= 0; i--) if (switches[i] & (1 << (turns.length % 2))) turns.push(i);
  return turns.reverse();
}

function isRegular(turns: number[]): boolean {
  const lengths = turns.slice(2).map((turn, at) => turn - turns[at]);
  return Math.sqrt(varianceOf(lengths)) < MOST_IRREGULAR * meanOf(lengths);
}

/** `seconds` are the values' times. */
export function cyclesOf(seconds: Series, values: readonly number[]): { cycles?: number; ranFor?: number } {
  const ends = Math.min(0.01, 3 / values.length);
  const [low, high] = [quantileOf(values, ends), quantileOf(values, 1 - ends)];
  const steps = values.slice(1).map((value, i) => Math.abs(value - values[i]));
  if (!(high > low) || high - low < NOISE_STEPS * quantileOf(steps, 0.3)) return {};
  const shares = values.map((value) => Math.min(Math.max((value - low) / (high - low), 0), 1));
  const turns = turningPoints(shares, SWING / 2);
  const cycles = turns.length / 2;
  // A single rise may as well be a step, or a total.
  if (turningPoints(shares.toReversed(), SWING / 2).length === 0) return {};
  const isAtEnd = (share: number): boolean => share < 0.1 || share > 0.7;
  const jumps = shares.filter((share, i) => Math.abs(share - shares[Math.max(i - 2, 0)]) > SWING).length;
  if (shares.filter(isAtEnd).length < NEAR_AN_END * shares.length || jumps < cycles || cycles === 0)
    return cycles >= LEAST_CYCLES && isRegular(turns.map((turn) => seconds[turn])) ? { cycles } : {};
  // A reading that is not at an end is the mean of a minute in which the machine started or stopped.
  const ran = steps.map(
    (_, i) => (seconds[i + 1] - seconds[i]) * (isAtEnd(shares[i]) ? Math.round(shares[i]) : shares[i]),
  );
  return { cycles, ranFor: Math.round(ran.reduce((a, b) => a + b)) };
}
