import type { ChannelOptions } from "../config/pipeline-schema.js";
import type { Value } from "../model/reading.js";
import { isNumeral, numberOfWord } from "../model/words.js";

const MAX_TEXT_LENGTH = 100;
const NO_READING = /^(?:|-+|[-+]?nan|[-+]?inf(?:inity)?|ovf|n\/?a|#n\/a|null|undefined|unknown|unavailable)$/i;
/** No sensor measures beyond this, and the square of such a value would overflow a detector's sums. */
const MAX_MAGNITUDE = 1e30;

/** A raw value as a channel holds it: a scaled number, a text, or NaN for no reading. Yes and no are 1 and 0. */
export function clean(raw: Value, options: ChannelOptions): number | string {
  const { missing, scale = 1, offset = 0 } = options;
  if (typeof raw === "object") return Number.NaN;
  if (typeof raw === "boolean") return Number(raw) * scale + offset;
  if (typeof raw === "number") {
    const value = raw * scale + offset;
    return missing?.includes(raw) || !(Math.abs(value) < MAX_MAGNITUDE) ? Number.NaN : value;
  }
  const text = raw.trim();
  if (missing?.includes(text)) return Number.NaN;
  if (text.length > MAX_TEXT_LENGTH) return text.slice(0, MAX_TEXT_LENGTH);
  if (isNumeral(text)) return clean(Number(text), options);
  if (NO_READING.test(text)) return Number.NaN;
  const answer = numberOfWord(text);
  return answer === undefined ? text : answer * scale + offset;
}
