/** Whether values lie outside a channel's limits. */
import type { Limit } from "../../model/limit.js";
import { isSameWord, numberOfWord } from "../../model/words.js";

/** `maybe`: some of the values are outside, or the limit has a condition that may not have held. */
export type Outside = "no" | "maybe" | "yes";

/** Judges the values from `min` to `max`. For one reading the two are the same. */
export type Judge = (min: number | string, max: number | string) => Outside;

function judgeOfOne({ side, value }: Limit, states: Record<number, string>): Judge {
  const word = String(value);
  const state = Object.entries(states).find(([, name]) => isSameWord(name, word))?.[0];
  const bound = numberOfWord(state ?? word) ?? Number.NaN;
  return (min, max) => {
    if (typeof min === "string" || typeof max === "string")
      return side === "is" && isSameWord(String(min), word) ? "yes" : "no";
    if (side === "above") return min > bound ? "yes" : max > bound ? "maybe" : "no";
    if (side === "below") return max < bound ? "yes" : min < bound ? "maybe" : "no";
    return min <= bound && bound <= max ? (min === max ? "yes" : "maybe") : "no";
  };
}

export function judgeOf(limits: readonly Limit[], states: Record<number, string> = {}): Judge {
  const judges = limits.map((limit) => ({ judge: judgeOfOne(limit, states), isSure: limit.when === undefined }));
  return (min, max) => {
    let outside: Outside = "no";
    for (const { judge, isSure } of judges) {
      const found = judge(min, max);
      if (found === "yes" && isSure) return found;
      if (found !== "no") outside = "maybe";
    }
    return outside;
  };
}
