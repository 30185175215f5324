import { InputError } from "../model/errors.js";
import { formatSize } from "../model/size.js";

const MAX_DEPTH = 12;

/** Parses a JSON object from the network. Size and nesting are checked first, in one pass. */
export function parseRequest(payload: Buffer | string, maxBytes: number): Record<string, unknown> {
  const bytes = Buffer.byteLength(payload);
  if (bytes > maxBytes)
    throw new InputError(`the message is ${formatSize(bytes)}; the limit is ${formatSize(maxBytes)}`);
  const text = payload.toString().replace(/^\ufeff/, "");
  for (let i = 0, depth = 0, quoted = false; i < text.length; i++) {
    const character = text[i];
    if (character === '"') quoted = !quoted;
    else if (quoted) i += character === "\\" ? 1 : 0;
    else if (character === "]" || character === "}") depth -= 1;
    else if ((character === "[" || character === "{") && ++depth > MAX_DEPTH) {
      throw new InputError(`the message is nested more than ${MAX_DEPTH} deep`);
    }
  }
  try {
    const value = JSON.parse(text);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  } catch {
    // Told below, without the parser's quotation of the text.
  }
  throw new InputError("the message is not a JSON object");
}
