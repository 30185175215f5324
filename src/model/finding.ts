import { EVENT_TYPES, type Event, type EventBody, type Severity } from "./event.js";
import * as is from "./state.js";

/** What a finding does to its alarm. A notice is news that leaves every alarm as it is. */
export const STEPS = ["raise", "worsen", "end", "notice"] as const;
export type Step = (typeof STEPS)[number];

/** What a watch has seen, in words and numbers. */
export interface Report extends Omit<EventBody, "severity"> {
  /** When it began, on the steady clock that watches see. */
  onset?: number;
}

/** What a watch, or a check of health, says of one of its alarms. Triage decides whether that pages. */
export interface Finding extends Report {
  step: Step;
  /** Which of its subject's alarms, if that can have several. */
  alarm?: string;
  /** In place of `warning`, unless the user has given the watch a severity. */
  severity?: Severity;
  /** For what happens once and has no end of its own: the alarm is over after so long. */
  lastsMs?: number;
  /** 1 if the channel is too high, and -1 if it is too low. */
  side?: number;
  /** How far the channel is from where it was, in standard deviations of its noise. */
  strength?: number;
  /** The readings have come back, or are on their way. */
  isReturn?: boolean;
  /** It rests on the readings of so long before now, and not on all since its onset. */
  windowMs?: number;
}

export const savedFinding: is.Field<Finding> = is.record({
  step: is.oneOf(STEPS),
  type: is.oneOf(EVENT_TYPES),
  kind: is.text,
  channels: is.list(is.text),
  summary: is.text,
});

/** A report with its severity and its fate. The journal makes an event of it. */
export interface GradedFinding
  extends Report,
    Partial<Pick<Event, "incident" | "page" | "resolved" | "reason" | "young">> {
  severity: Severity;
}

export function reportOf(finding: Finding): Report {
  const { step, alarm, severity, lastsMs, side, strength, isReturn, windowMs, ...report } = finding;
  return report;
}
