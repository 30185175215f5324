import type { EventBody, Severity } from "./event.js";

/** What a watch, or a check of health, has found. It does not say how much that matters: triage does. */
export interface Finding extends Omit<EventBody, "severity"> {
  /** When it began, on the steady clock that watches see. */
  onset?: number;
  /** For a trend: at its pace it will reach a limit before long. */
  limitInSight?: boolean;
}

/** A finding that triage has weighed. The journal makes an event of it. */
export interface GradedFinding extends Omit<Finding, "limitInSight"> {
  severity: Severity;
}
