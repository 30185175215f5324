/** A limit's sentences about a state that has a name. */
import { formatDuration } from "../../model/duration.js";
import type { Finding } from "../../model/finding.js";
import type { ChannelLabel } from "../watch.js";

export function enteredState({ name }: ChannelLabel, state: string, lastedMs: number): Omit<Finding, "kind"> {
  const summary = lastedMs > 0 ? `${name} has been ${state} for ${formatDuration(lastedMs)}` : `${name} is ${state}`;
  return { type: "limit", step: "raise", channels: [name], summary };
}

export function leftState(
  { name }: ChannelLabel,
  present: string,
  lastedMs: number,
  figures: Pick<Finding, "value" | "evidence">,
): Finding {
  const summary = `${name} is now ${present}, after ${formatDuration(lastedMs)}`;
  return { type: "limit", kind: "cleared", step: "end", isReturn: true, channels: [name], summary, ...figures };
}
