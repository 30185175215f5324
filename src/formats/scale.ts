import { decodedOf, type Line } from "./parsed.js";
import { NUMBER } from "./tokens.js";

const WEIGHING = new RegExp(
  `^((?:(?:ST|US|OL|GS|NT|TR|QT|WT|[SDGNT])[ ,]*){1,3})(${NUMBER})[ ,]*(kg|mg|g|lb|oz|t|ct|PCS?)$`,
  "i",
);

/** A scale's line: codes for its state, then the weight, as in `ST,GS,+1.250kg` and `S S 100.00 g`. */
export function parseScale(text: string): Line | undefined {
  const [, codes, weight, unit] = (text.length <= 40 && WEIGHING.exec(text)) || [];
  if (!codes) return undefined;
  const has = (code: string): boolean => new RegExp(String.raw`\b(?:${code})\b`, "i").test(codes);
  const name = has("NT|N") ? "net" : has("TR|T") ? "tare" : "weight";
  // An overloaded scale prints its largest number.
  return { format: "pairs", ...decodedOf([[name, has("OL") ? null : Number(weight), unit]]) };
}
