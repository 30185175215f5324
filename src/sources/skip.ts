import { explainSkip, type Skip } from "../formats/skips.js";
import type { SourceHost } from "./source.js";

/** Counts input that gave no reading. What holds no digit is a device's chatter, and not worth showing. */
export function skip(host: SourceHost, reason: Skip, input: string = ""): void {
  host.skipped(reason);
  const explanation = /\d/.test(input) ? explainSkip(reason, input) : undefined;
  if (explanation) host.unread?.(explanation);
}
