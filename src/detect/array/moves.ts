/** How far, and which way, the sensors of an array have moved, in figures and in words. */
import { formatNumber, listNames, withUnit } from "../../model/text.js";
import type { ChannelLabel } from "../watch.js";

export type Moves = {
  movement: "shift" | "rattle";
  /**
   * For each sensor, in its own unit. A shift's is its change of level. A rattle's is the standard deviation that it
   * has gained, negative if it swings against the first sensor.
   */
  moves: number[];
};

/** The sentence has room for this many sensors. */
const MOST_TOLD = 4;

export const movesOf = (isShift: boolean, moves: readonly number[]): Moves => ({
  movement: isShift ? "shift" : "rattle",
  moves: moves.map((move) => Number(move.toPrecision(3)) || 0),
});

/** A clause such as `a rose by 0.31 bar and b fell by 2.0 °C`; empty if nothing has moved. */
export function describeMoves({ movement, moves }: Moves, labels: readonly ChannelLabel[]): string {
  const told = [...moves.keys()].filter((i) => moves[i] !== 0).slice(0, moves.length > MOST_TOLD ? 3 : MOST_TOLD);
  const phrases = told.map((i) => {
    const { name, unit } = labels[i];
    const amount = withUnit(formatNumber(Math.abs(moves[i])), unit);
    if (movement === "shift") return `${name} ${moves[i] > 0 ? "rose" : "fell"} by ${amount}`;
    if (i === told[0]) return `${name} swings by an extra ±${amount}`;
    return `${name} ${moves[i] * moves[told[0]] > 0 ? "with" : "against"} it by ±${amount}`;
  });
  return listNames(phrases);
}
