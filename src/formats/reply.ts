/** The number in an instrument's answer to a command. */
import { joinNumbers } from "./prose.js";
import { closeSigns, NUMBER } from "./tokens.js";

const NUMBERS = new RegExp(String.raw`(?<![\w.])0x[\da-f]+|(?:(?<![\w.])|(?=[-+]))${NUMBER}(?:-(?![\w.]))?`, "gi");
const FAILURE = /^\W*(?:err(?:or)?|fail|nak|OL|over(?:load|flow|range))(?![a-z])/i;
/** `Temp - 21.5` may be a dash or a minus, and `1,234 g` a decimal or a thousand. */
const UNCLEAR = /^[^\d]*(?:\p{L} - \.?\d|(?<![\d,])\d{1,3},\d{3} ?\p{L}[^\d]*$)/u;

export interface ReplyOptions {
  send: string;
  after?: string;
  position?: number;
}

const toNumber = (text: string): number => (text.endsWith("-") ? -Math.abs(Number(text.slice(0, -1))) : Number(text));

/** A device on a bus begins its answer with its address, as the command did, or sets it right against a signed value. */
function beginsWithAddress(text: string, first: RegExpExecArray, send: string): boolean | "unclear" {
  if (!/^\d{1,3}$/.test(first[0]) || /[^\p{P}\p{S}]/u.test(text.slice(0, first.index))) return false;
  const isEchoed = /^\W*(\d+)/.exec(send)?.[1].startsWith(first[0]);
  if (isEchoed || /[-+]/.test(text[first.index + first[0].length])) return true;
  return /^0\d$/.test(first[0]) && "unclear";
}

/** Undefined if the line holds no answer. */
export function numberInReply(line: string, { send, after, position }: ReplyOptions): number | "unclear" | undefined {
  const at = after === undefined ? 0 : line.indexOf(after);
  if (at < 0 || (after === undefined && FAILURE.test(line))) return undefined;
  const rest = line.slice(at + (after?.length ?? 0));
  const text = joinNumbers(closeSigns(/^ - \d/.test(rest) && /\p{L}$/u.test(after ?? "") ? `x${rest}` : rest.trim()));
  if (UNCLEAR.test(text)) return "unclear";
  const numbers = [...text.matchAll(NUMBERS)];
  const isGuessed = position === undefined && after === undefined && numbers.length > 1;
  const hasAddress = isGuessed && beginsWithAddress(text, numbers[0], send);
  if (hasAddress === "unclear") return hasAddress;
  const found = numbers[hasAddress ? 1 : (position ?? 1) - 1];
  return found && toNumber(found[0]);
}
