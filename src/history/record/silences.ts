/** The silences around a period, with the alarms that they held back in it. */
import { LONGEST_SILENCE_MS, OPERATOR } from "../../model/action.js";
import type { Period } from "../../model/period.js";
import type { Queries } from "../../store/queries.js";
import { entryOf } from "./entry.js";
import type { SilenceRecord } from "./types.js";

const MOST_HELD = 40;

/**
 * All from the start of the period or of its `firstIncident` on. A weekly silence has no events of its own, so it is
 * found only by what it held back.
 */
export function silencesDuring(
  queries: Queries,
  period: Period,
  firstIncident: number,
  isWanted: (channels: string[]) => boolean,
): SilenceRecord[] {
  const found = new Map<string, SilenceRecord>();
  for (const event of queries.events({ from: Math.min(period.from, firstIncident) - LONGEST_SILENCE_MS })) {
    const { watch, kind, reason, channels, evidence: { silence: id, until, incidents } = {} } = event;
    if (typeof id !== "string") continue;
    const entry = entryOf(event);
    const silence = found.get(id) ?? {
      id,
      weekly: kind !== "silenced",
      from: entry.at,
      to: entry.at,
      incidents: [],
      entries: [],
      held: [],
      heldCount: 0,
      standing: [],
    };
    const isWithin = entry.at >= period.from && entry.at < period.to;
    if (watch === OPERATOR && (isWithin || !silence.weekly)) {
      silence.to = typeof until === "string" ? Date.parse(until) : entry.at;
      silence.incidents = [...new Set([...silence.incidents, ...(Array.isArray(incidents) ? incidents : [])])];
      silence.entries.push(entry);
    } else if (reason === "silenced" && isWithin && isWanted(channels)) {
      silence.to = Math.max(silence.to, entry.at);
      if (++silence.heldCount <= MOST_HELD) silence.held.push(entry);
    } else continue;
    found.set(id, silence);
  }
  for (const { id, holding } of queries.silences()) {
    const silence = found.get(id);
    if (silence && silence.heldCount > 0) silence.standing = holding;
  }
  return [...found.values()];
}
