/** A subject's recent alarms of one type, and what they make of the next one. */

import { formatDuration } from "../model/duration.js";
import type { GradedFinding } from "../model/finding.js";

/** A subject flaps when it has alarmed this often with no lull. */
const FLAP_ALARMS = 5;

export interface AlarmHistory {
  subject: string;
  source: string;
  /** The incident of its last event. */
  incident: string;
  /** Alarms since the last lull. The steps of one ramp count as one. */
  flaps: number;
  /** The times of the first alarm since the lull, and of the last finding. */
  since: number;
  last: number;
  /** The levels and the kinds that its alarms have had. */
  low: number;
  high: number;
  kinds: string[];
  /** The last move of the level: its sign, where it set out from, and how far it has been told. */
  direction: number;
  from: number;
  told: number;

  /** The last finding, if it was held back, and whether that was for flapping. */
  held?: GradedFinding;
  flapping: boolean;
}

/** `flapping` opens a summary, and `hold` waits for one. */
export type Treatment = "tell" | "flapping" | "hold";

export function beginHistory(subject: string, source: string, time: number): AlarmHistory {
  const levels = { low: Infinity, high: -Infinity, kinds: [], direction: 0, from: 0, told: 0 };
  return { subject, source, incident: "", flaps: 0, since: time, last: time, flapping: false, ...levels };
}

/** Adds a finding to the history. One that begins within `closeMs` of the last and goes the same way continues it. */
export function treat(history: AlarmHistory, finding: GradedFinding, time: number, closeMs: number): Treatment {
  const { before, after, onset = time } = finding;
  const isAlarm = finding.severity !== "info";
  const direction = finding.kind === "level" ? Math.sign((after?.mean ?? 0) - (before?.mean ?? 0)) : 0;
  const continues = direction !== 0 && direction === history.direction && onset - history.last <= closeMs;
  const isAlike = !isAlarm || widen(history, finding);
  history.last = time;
  if (continues) {
    // A ramp is told again each time that it has doubled.
    const level = after?.mean ?? 0;
    const hasDoubled = Math.abs(level - history.told) >= Math.abs(history.told - history.from);
    if (history.flapping ? isAlike : !hasDoubled) return "hold";
    history.told = level;
    return "tell";
  }
  if (direction !== 0) Object.assign(history, { direction, from: before?.mean, told: after?.mean });
  if (isAlarm && history.flaps++ === 0) history.since = time;
  // A limit's events are its state, so each is sent.
  if (!isAlike || history.flaps < FLAP_ALARMS || finding.type === "limit") return "tell";
  if (history.flapping) return "hold";
  history.flapping = true;
  return "flapping";
}

export function flappingNotice({ subject, flaps, since, last }: AlarmHistory, finding: GradedFinding): GradedFinding {
  const past = `${subject} keeps changing (${flaps} times in ${formatDuration(last - since)})`;
  return {
    ...finding,
    kind: "flapping",
    summary: `${past}, so more of the same will be summarised; now ${finding.summary}`,
  };
}

/** Ends a burst of alarms. Returns its summary, if anything was held back. */
export function lull(history: AlarmHistory): GradedFinding | undefined {
  const { subject, held, flaps, since, last, flapping } = history;
  Object.assign(history, { flaps: 0, held: undefined, flapping: false });
  if (!held) return undefined;
  const past = flapping ? `changed ${flaps} times in ${formatDuration(last - since)}` : "has stopped moving";
  const summary = `${subject} ${past}; last, ${held.summary}`;
  return { ...held, kind: "settled", severity: "info", evidence: { alarms: flaps, last: held.kind }, summary };
}

/** Returns whether the alarm is more of the same: no new kind, and no level far outside those seen. */
function widen(history: AlarmHistory, { kind, before, after }: GradedFinding): boolean {
  const level = after?.mean ?? Number.NaN;
  const margin = (history.high - history.low) / 2;
  const isAlike = history.kinds.includes(kind) && !(level > history.high + margin || level < history.low - margin);
  if (!history.kinds.includes(kind)) history.kinds.push(kind);
  // Levels are added only with news, so that a slow march away is news again in time.
  if (isAlike && history.flaps >= FLAP_ALARMS - 1) return true;
  for (const mean of [before?.mean, after?.mean]) {
    history.low = Math.min(history.low, mean ?? Infinity);
    history.high = Math.max(history.high, mean ?? -Infinity);
  }
  return isAlike;
}
